import type { Termios } from "../../mod.ts";
import type { InputEffect, InputRole } from "../explain/input.ts";
import { erasedBy, LINE_ENDS } from "./discipline.ts";
import type { Range, Transfer } from "./entries.ts";
import type { History } from "./history.ts";

/** Masking every occurrence of a shorter password would reveal it. */
const MIN_LENGTH = 3;
/** No line discipline keeps a longer line. */
const MAX_LENGTH = 4096;
const MAX_REMEMBERED = 32;
/** How many entries back a password may have started. */
const LOOK_BACK = 256;
/** How long the start of a password is kept out of a trace, to see if the rest follows. */
const HOLD_SECONDS = 10;
const UNMASKED: readonly InputRole[] = ["signal", "flow", ...LINE_ENDS];

/** Masks input that may be a password, and masks it again wherever it reappears. */
export class PasswordMask {
  readonly #history: History;
  #remembered: string[] = [];
  #line = "";
  /** Whether the input queue may hold a password. */
  #queued = false;

  constructor(history: History) {
    this.#history = history;
  }

  /** Masks `entry` if it was typed under ICANON without ECHO. */
  typed(entry: Transfer, effects: readonly InputEffect[]): void {
    const { modes, hidden } = entry;
    if (!isForPassword(modes)) return this.#remember();
    for (const [at, effect] of effects.entries()) {
      this.#edit(effect, modes);
      if (UNMASKED.includes(effect.role)) continue;
      this.#queued = true;
      const joined = hidden.at(-1)?.[1] === at && hidden.pop();
      hidden.push([joined ? joined[0] : at, at + 1]);
    }
  }

  /** Marks known passwords in a new `entry`, even one that started in earlier ones. */
  mask(entry: Transfer): void {
    if (entry.kind === "read") this.#maskRead(entry);
    const secrets = [...new Set([...this.#remembered, this.#line])]
      .filter(({ length }) => length >= MIN_LENGTH);
    if (secrets.length === 0) return;
    const run = this.#runTo(entry, Math.max(...secrets.map((s) => s.length)));
    const joined = run.map(({ data }) => data).join("");
    const fresh = joined.length - entry.data.length;
    const found = secrets.flatMap((secret) => occurrences(secret, joined))
      .filter(([, to]) => to > fresh);
    const begun = Math.min(...secrets.map((s) => unfinishedFrom(s, joined)));
    let start = 0;
    for (const part of run) {
      const end = start + part.data.length;
      for (const [from, to] of found) {
        if (from >= end || to <= start) continue;
        part.hidden.push([
          Math.max(from - start, 0),
          Math.min(to, end) - start,
        ]);
      }
      const mayContinue = end > begun && !isForPassword(part.modes);
      this.#history.hold(part, mayContinue ? HOLD_SECONDS : undefined);
      start = end;
    }
  }

  /** Applies one typed byte to the password, as the line discipline does. */
  #edit({ role, byte }: InputEffect, modes: Termios): void {
    const line = this.#line;
    if (role === "data") {
      if (line.length < MAX_LENGTH) this.#line += String.fromCharCode(byte);
    } else if (role === "erase" || role === "erase-word") {
      const { length } = erasedBy(role, line, modes).join("");
      this.#line = line.slice(0, line.length - length);
    } else if (
      role === "kill" || (role !== "flow" && UNMASKED.includes(role))
    ) {
      this.#remember();
    }
  }

  #remember(): void {
    if (this.#line === "") return;
    if (this.#remembered.push(this.#line) > MAX_REMEMBERED) {
      this.#remembered.shift();
    }
    this.#line = "";
  }

  #maskRead(entry: Transfer): void {
    if (!this.#queued) return;
    const { length } = entry.data.replace(/\n$/, "");
    if (length > 0) entry.hidden.push([0, length]);
    this.#queued = isForPassword(entry.modes);
  }

  /** Returns the entries of the same kind that hold the `length` bytes before `entry`, then `entry`. */
  #runTo(entry: Transfer, length: number): Transfer[] {
    const run = [entry];
    for (const other of this.#history.entries.slice(-LOOK_BACK).reverse()) {
      if (length <= 0) break;
      if (other.kind !== entry.kind) continue;
      run.unshift(other);
      length -= other.data.length;
    }
    return run;
  }
}

function isForPassword({ ICANON, ECHO }: Termios): boolean {
  return ICANON && !ECHO;
}

function occurrences(secret: string, binary: string): Range[] {
  const ranges: Range[] = [];
  for (let at = 0; (at = binary.indexOf(secret, at)) !== -1;) {
    ranges.push([at, at += secret.length]);
  }
  return ranges;
}

/** Returns where a prefix of `secret` starts at the end of `binary`, or Infinity. */
function unfinishedFrom(secret: string, binary: string): number {
  let at = Math.max(0, binary.length - secret.length + 1);
  for (; (at = binary.indexOf(secret[0]!, at)) !== -1; at++) {
    if (secret.startsWith(binary.slice(at))) return at;
  }
  return Infinity;
}
