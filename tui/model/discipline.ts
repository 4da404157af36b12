import type { Termios } from "../../mod.ts";
import { type Echo, echoOf, killRubsOut } from "../explain/echo.ts";
import { type InputContext, treat, type Treatment } from "../explain/input.ts";
import { addReason, type Reason } from "./entries.ts";

/** The start of some output, as far as it is echo. */
export interface Echoed {
  readonly reasons: readonly Reason[];
  /** The modes and the foreground group at the time of the input. */
  readonly context: InputContext;
}

/** Echo that has yet to be read. */
interface Due extends Echo {
  readonly time: number;
  readonly context: InputContext;
  /** Whether a flush came just before it, which may have taken what was due then. */
  readonly afterFlush: boolean;
}

/** How many bytes the input queue holds, and so the longest line. */
const CAPACITY = Deno.build.os === "linux" ? 4095 : 1023;
const LINE_FULL =
  `ICANON: a line holds ${CAPACITY} bytes, so it may be dropped`;
const QUEUE_FULL = "it may have to wait for room in the input queue";
const ENDS_LINE = ["newline", "end-of-line", "end-of-file"];

/**
 * A copy of what the kernel's line discipline keeps and does not tell: the
 * unfinished line, and the echo that is due. Where the copy is wrong, the echo
 * does not match, and no reason is given for it.
 */
export class Discipline {
  #context: InputContext | undefined;
  /** Each byte's treatment in that context. */
  #treatments: Treatment[] = [];
  #line = "";
  #quoted = false;
  #due: Due[] = [];
  #flushed = false;
  /** The most that can be in the input queue. */
  #queued = 0;

  /** Whether any echo has yet to be read. */
  get echoDue(): boolean {
    return this.#due.length > 0;
  }

  /** Follows `bytes` from the keyboard, and gives the treatment of each. */
  type(bytes: Uint8Array, context: InputContext, time: number): Treatment[] {
    this.#enter(context);
    return Array.from(bytes, (typed) => {
      const treatment = this.#quoted
        ? treat(typed, { ...context, quoted: true })
        : this.#treatments[typed] ??= treat(typed, context);
      const why = this.#doubt(treatment, context.modes);
      this.#apply(typed, treatment, time);
      return why ? { ...treatment, why } : treatment;
    });
  }

  /** Takes the echo that `output` starts with, if it does. */
  takeEcho(output: string): Echoed | undefined {
    const due = this.#due;
    this.#due = [];
    for (const [index, { afterFlush }] of due.entries()) {
      if (index > 0 && !afterFlush) continue;
      const echoed = this.#match(due.slice(index), output);
      if (echoed) return echoed;
    }
    return undefined;
  }

  /** Stops expecting the echo of what was typed before `time`. */
  expire(time: number): void {
    this.#due = this.#due.filter((echo) => echo.time >= time);
  }

  /** Takes a measure of the input that the program has not read. */
  measured(unread: number): void {
    this.#queued = unread + this.#line.length;
  }

  #enter(context: InputContext): void {
    const { modes, foreground } = this.#context ?? {};
    if (modes === context.modes && foreground === context.foreground) return;
    this.#context = context;
    this.#treatments = [];
    const { ICANON, EXTPROC } = context.modes;
    if (modes?.ICANON === ICANON && modes.EXTPROC === EXTPROC) return;
    this.#line = "";
    this.#quoted = false;
  }

  /** A byte that waits is treated later, under modes that are not yet known. */
  #doubt({ role }: Treatment, modes: Termios): string | undefined {
    const alone = modes.ICANON && this.#queued <= this.#line.length;
    if (this.#queued < CAPACITY) return undefined;
    if (!alone) return QUEUE_FULL;
    return role === "data" ? LINE_FULL : undefined;
  }

  #apply(typed: number, treatment: Treatment, time: number): void {
    const context = this.#context!;
    const { modes } = context;
    const { role, byte } = treatment;
    const line = this.#line;
    const erased = erasedBy(role, line, modes);
    const count = erased.reduce((sum, { length }) => sum + length, 0);
    this.#quoted = role === "quote";
    if (role === "signal" && !modes.NOFLSH) {
      this.#line = "";
      this.#queued = 0;
      this.#flushed = true;
      // Only the key's own echo would show whether the flush took what was due.
      if (!modes.ECHO) this.#due = [];
    } else if (ENDS_LINE.includes(role)) {
      this.#line = "";
      this.#queued++;
    } else if (count > 0) {
      this.#line = line.slice(0, -count);
      this.#queued -= count;
    } else if (role === "data" && line.length < CAPACITY) {
      // PARMRK doubles 0xff, which is how it marks errors.
      const stored = String.fromCharCode(byte)
        .repeat(byte === 0xff && modes.PARMRK ? 2 : 1);
      if (modes.ICANON && !modes.EXTPROC) this.#line += stored;
      this.#queued += stored.length;
    }
    if (!(modes.ECHO || modes.ECHONL) || this.#due.length > CAPACITY) return;
    for (const echo of echoOf({ ...treatment, typed, erased, line }, modes)) {
      if (echo.data === "") continue;
      this.#due.push({ ...echo, time, context, afterFlush: this.#flushed });
      this.#flushed = false;
    }
  }

  /** All that is due must match, as far as `output` and our knowledge go. */
  #match(due: readonly Due[], output: string): Echoed | undefined {
    const reasons: Reason[] = [];
    const { context } = due[0]!;
    let at = 0;
    for (const [index, echo] of due.entries()) {
      const { data, why } = echo;
      if (data === null) break;
      if (at === output.length || echo.context !== context) {
        this.#due = due.slice(index);
        break;
      }
      const found = output.slice(at, at + data.length);
      if (!data.startsWith(found)) return undefined;
      addReason(reasons, found.length, why);
      at += found.length;
      if (found === data) continue;
      const rest = { ...echo, data: data.slice(found.length) };
      this.#due = [rest, ...due.slice(index + 1)];
      break;
    }
    return at > 0 ? { reasons, context } : undefined;
  }
}

/** The characters that a key erases from `line`, the last first. */
export function erasedBy(
  role: Treatment["role"],
  line: string,
  modes: Termios,
): string[] {
  if (role !== "erase" && role !== "erase-word" && role !== "kill") return [];
  if (role === "kill" && !killRubsOut(modes)) return [line];
  const characters =
    line.match(modes.IUTF8 ? /[^\x80-\xbf][\x80-\xbf]*/g : /[^]/g)
      ?.reverse() ?? [];
  if (role !== "erase-word") {
    return role === "kill" ? characters : characters.slice(0, 1);
  }
  const inWord = characters.map((c) =>
    /^[\w\xc0-\xd6\xd8-\xf6\xf8-\xff]/.test(c)
  );
  const start = inWord.indexOf(true);
  const end = start === -1 ? -1 : inWord.indexOf(false, start);
  return end === -1 ? characters : characters.slice(0, end);
}
