import { setTimeout as sleep } from "node:timers/promises";
import { attempt } from "../../internal/attempt.ts";
import { decode, encode } from "../../internal/strings.ts";
import { posix, type WindowSize } from "../../mod.ts";
import type { LocalFacts } from "./facts.ts";

// Save the cursor, move it as far as it goes, ask where it is, and put it back.
const QUESTION = "\x1b7\x1b[9999;9999H\x1b[6n\x1b8";
// deno-lint-ignore no-control-regex
const ANSWER = /\x1b\[(\d+);(\d+)R/;
const TIMEOUT_MS = 1000;
/** So that the answer is readable and unseen, and no key ends us meanwhile. */
const QUIET = { ICANON: false, ECHO: false, ISIG: false, VMIN: 1, VTIME: 0 };

/** What can be learned from inside this process's controlling terminal. */
export async function readLocalFacts(
  { ask }: { ask: boolean },
): Promise<LocalFacts> {
  const count = (name: string): number | undefined => {
    const value = Deno.env.get(name) ?? "";
    return /^[1-9]\d{0,3}$/.test(value) ? Number(value) : undefined;
  };
  const speaks = (Deno.env.get("TERM") || "dumb") !== "dumb";
  return {
    emulator: ask && speaks ? await askEmulator() : null,
    environment: { columns: count("COLUMNS"), rows: count("LINES") },
  };
}

async function askEmulator(): Promise<WindowSize | null> {
  const { O_CLOEXEC, O_NONBLOCK, O_RDWR, TCSANOW } = posix;
  const flags = O_RDWR | O_NONBLOCK | O_CLOEXEC;
  const fd = attempt(() => posix.open("/dev/tty", flags));
  if (fd === null) return null;
  const saved = posix.tcgetattr(fd);
  try {
    posix.tcsetattr(fd, TCSANOW, QUIET);
    // To reach the answer, we would have to take what was typed ahead.
    if (posix.readableBytes(fd) > 0) return null;
    if (attempt(() => posix.write(fd, encode(QUESTION))) === null) return null;
    const match = await readAnswer(fd);
    const [, rows = 0, columns = 0] = match?.map(Number) ?? [];
    // An emulator that ignored the move would give the cursor's old place.
    const plausible = columns > 1 && columns < 9999 && rows > 0 && rows < 9999;
    return plausible ? { columns, rows } : null;
  } finally {
    attempt(() => posix.tcsetattr(fd, TCSANOW, saved));
    posix.close(fd);
  }
}

/** Reads byte by byte, so as to leave what is typed after the answer. */
async function readAnswer(fd: number): Promise<RegExpExecArray | null> {
  const byte = new Uint8Array(1);
  const end = performance.now() + TIMEOUT_MS;
  let seen = "";
  while (!ANSWER.test(seen) && performance.now() < end) {
    if (attempt(() => posix.read(fd, byte))) seen += decode(byte);
    else await sleep(2);
  }
  return ANSWER.exec(seen);
}
