// The lessons that a learner has finished, as one line of JSON each:
//
//   {"version":1,"lesson":"echo","mispredicted":[1,3]}
//
// Lines are only ever appended. So two processes need no lock, and neither a
// crash nor a damaged line can cost more than that line.

import { dirname, isAbsolute, join } from "node:path";

const VERSION = 1;
/** Far more than a lifetime of lessons. A longer file is not ours to read. */
const MOST_BYTES = 1 << 20;

/** Where progress is kept, or null if the user has no state folder. */
export function progressPath(): string | null {
  const [state, home] = ["XDG_STATE_HOME", "HOME"].map((name) => {
    const value = Deno.env.get(name);
    return value && isAbsolute(value) ? value : undefined;
  });
  const folder = state ?? (home && join(home, ".local", "state"));
  return folder ? join(folder, "ptyscope", "progress.jsonl") : null;
}

/** A learner's progress. Trouble with its file never stops a lesson. */
export class Progress {
  readonly #path: string | null;
  readonly #finished = new Map<string, readonly number[]>();

  /** Reads the file at `path`. With null, progress lasts until the process ends. */
  constructor(path: string | null) {
    this.#path = path;
    try {
      if (path !== null) this.#load(path);
    } catch {
      // Saving will give the reason, when there is something to lose.
    }
  }

  /** The experiments last mispredicted in a lesson, or undefined if it is unfinished. */
  get(lesson: string): readonly number[] | undefined {
    return this.#finished.get(lesson);
  }

  /** Notes a finished lesson. Gives the reason if that could not be saved. */
  finish(lesson: string, mispredicted: readonly number[]): string | undefined {
    const path = this.#path;
    try {
      if (path === null) throw new Error("there is no state folder");
      const text = this.#load(path);
      const record = JSON.stringify({ version: VERSION, lesson, mispredicted });
      const line = `${/[^\n]$/.test(text) ? "\n" : ""}${record}\n`;
      Deno.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      Deno.writeTextFileSync(path, line, { append: true });
      return undefined;
    } catch (error) {
      return (error as Error).message;
    } finally {
      this.#finished.set(lesson, mispredicted);
    }
  }

  /** Takes in the records that it knows, and throws unless it may add one. */
  #load(path: string): string {
    const text = read(path);
    for (const line of text.split("\n")) {
      const { version, lesson, mispredicted } = parse(line);
      if (
        version === VERSION && typeof lesson === "string" &&
        Array.isArray(mispredicted) && mispredicted.every(Number.isInteger)
      ) this.#finished.set(lesson, mispredicted);
    }
    // A later version may lay the file out in another way, which a line would spoil.
    const versions = text.matchAll(/"version"\s*:\s*(\d+)/g);
    if (versions.some(([, version]) => Number(version) > VERSION)) {
      throw new Error(`${path} is from a newer ptyscope`);
    }
    return text;
  }
}

function read(path: string): string {
  // Deno's prompt for a permission would be drawn over the lesson.
  for (const name of ["read", "write"] as const) {
    const { state } = Deno.permissions.querySync({ name, path: dirname(path) });
    if (state !== "granted") throw new Error(`it needs --allow-${name}`);
  }
  try {
    // Reading a named pipe would never return.
    const { isFile, size } = Deno.statSync(path);
    if (isFile && size <= MOST_BYTES) return Deno.readTextFileSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return "";
    throw error;
  }
  throw new Error(`${path} is not a file of progress`);
}

function parse(line: string): Record<string, unknown> {
  try {
    return JSON.parse(line) ?? {};
  } catch {
    return {};
  }
}
