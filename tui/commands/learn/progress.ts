// The lessons that a learner has finished, as one line of JSON each:
//
//   {"version":1,"lesson":"echo","mispredicted":[1,3]}
//
// Lines are only ever appended. So two processes need no lock, and neither a
// crash nor a damaged line can cost more than that line.

import { dirname, isAbsolute, join } from "node:path";
import { messageOf } from "../../../internal/attempt.ts";

const VERSION = 1;
/** Far more than a lifetime of lessons. A longer file is not read. */
const MAX_BYTES = 1 << 20;

/** Returns the path of the progress file, or null if the user has no state folder. */
export function progressPath(): string | null {
  const [state, home] = ["XDG_STATE_HOME", "HOME"].map((name) => {
    const value = Deno.env.get(name);
    return value && isAbsolute(value) ? value : undefined;
  });
  const folder = state ?? (home && join(home, ".local", "state"));
  return folder ? join(folder, "ptyscope", "progress.jsonl") : null;
}

/** A learner's progress. An error with its file never stops a lesson. */
export class Progress {
  readonly #path: string | null;
  readonly #finished = new Map<string, readonly number[]>();

  /** Reads the file at `path`. With null, progress lasts until the process ends. */
  constructor(path: string | null) {
    this.#path = path;
    try {
      if (path !== null) this.#load(path);
    } catch {
      // finish() reports the error, when there is something to save.
    }
  }

  /** Returns a lesson's mispredicted experiments, or undefined if it is unfinished. */
  get(lesson: string): readonly number[] | undefined {
    return this.#finished.get(lesson);
  }

  /** Records a finished lesson. Returns the reason if it could not be saved. */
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
      return messageOf(error);
    } finally {
      this.#finished.set(lesson, mispredicted);
    }
  }

  /** Loads the valid records, and returns the text. Throws if it must not be appended to. */
  #load(path: string): string {
    const text = read(path);
    for (const line of text.split("\n")) {
      const { version, lesson, mispredicted } = parse(line);
      if (
        version === VERSION && typeof lesson === "string" &&
        Array.isArray(mispredicted) && mispredicted.every(Number.isInteger)
      ) this.#finished.set(lesson, mispredicted);
    }
    // A later version may use another format, which an appended line would corrupt.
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
    if (isFile && size <= MAX_BYTES) return Deno.readTextFileSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return "";
    throw error;
  }
  throw new Error(`${path} is not a progress file`);
}

function parse(line: string): Record<string, unknown> {
  try {
    return JSON.parse(line) ?? {};
  } catch {
    return {};
  }
}
