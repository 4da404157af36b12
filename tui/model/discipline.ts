import type { Termios } from "../../mod.ts";
import { type Echo, echoOf, killRubsOut } from "../explain/echo.ts";
import { explain, type Explanation } from "../explain/explanation.ts";
import {
  explainInput,
  type InputContext,
  type InputEffect,
  type InputRole,
} from "../explain/input.ts";
import { appendRun, type ExplainedRun } from "./entries.ts";

/** The echo at the start of some output. */
export interface MatchedEcho {
  readonly runs: readonly ExplainedRun[];
  /** The modes and the foreground group at the time of the input. */
  readonly context: InputContext;
}

/** Echo that has not been read yet. */
interface PendingEcho extends Echo {
  readonly time: number;
  readonly context: InputContext;
  /** Whether it directly follows a flush, which may have discarded earlier echo. */
  readonly afterFlush: boolean;
}

/** The size of the input queue in bytes, which is also the maximum line length. */
const CAPACITY = Deno.build.os === "linux" ? 4095 : 1023;
const LINE_FULL = explain(
  `ICANON: a line holds ${CAPACITY} bytes, so it may be dropped`,
  "ICANON",
);
const QUEUE_FULL = explain("it may have to wait for room in the input queue");

/** The roles of the bytes that make a line readable under ICANON. */
export const LINE_ENDS: readonly InputRole[] = [
  "newline",
  "end-of-line",
  "end-of-file",
];

/**
 * Tracks the state that the kernel's line discipline does not expose: the
 * unfinished line and the pending echo. If this copy is wrong, the echo does not
 * match, and is left unexplained.
 */
export class DisciplineTracker {
  #context: InputContext | undefined;
  /** Caches the effect of each byte value in `#context`. */
  #effects: InputEffect[] = [];
  #line = "";
  #quoted = false;
  #pending: PendingEcho[] = [];
  #flushed = false;
  /** An upper bound on the number of bytes in the input queue. */
  #queued = 0;

  /** Whether any echo has not been read yet. */
  get echoDue(): boolean {
    return this.#pending.length > 0;
  }

  /** Applies typed `bytes`, and returns the effect of each. */
  type(bytes: Uint8Array, context: InputContext, time: number): InputEffect[] {
    this.#setContext(context);
    return Array.from(bytes, (typed) => {
      const effect = this.#quoted
        ? explainInput(typed, { ...context, quoted: true })
        : this.#effects[typed] ??= explainInput(typed, context);
      const explanation = this.#overflow(effect, context.modes);
      this.#apply(typed, effect, time);
      return explanation ? { ...effect, explanation } : effect;
    });
  }

  /** If `output` starts with pending echo, consumes and returns that echo. */
  takeEcho(output: string): MatchedEcho | undefined {
    const pending = this.#pending;
    this.#pending = [];
    for (const [index, { afterFlush }] of pending.entries()) {
      if (index > 0 && !afterFlush) continue;
      const matched = this.#match(pending.slice(index), output);
      if (matched) return matched;
    }
    return undefined;
  }

  /** Stops expecting the echo of input that was typed before `time`. */
  expire(time: number): void {
    this.#pending = this.#pending.filter((echo) => echo.time >= time);
  }

  /** Corrects the estimate of the input queue with the kernel's count of unread bytes. */
  setUnread(unread: number): void {
    this.#queued = unread + this.#line.length;
  }

  #setContext(context: InputContext): void {
    const { modes, foreground, orphaned } = this.#context ?? {};
    const same = modes === context.modes && foreground === context.foreground;
    if (same && orphaned === context.orphaned) return;
    this.#context = context;
    this.#effects = [];
    const { ICANON, EXTPROC } = context.modes;
    if (modes?.ICANON === ICANON && modes.EXTPROC === EXTPROC) return;
    this.#line = "";
    this.#quoted = false;
  }

  /** A byte that does not fit is dropped, or is processed later under unknown modes. */
  #overflow({ role }: InputEffect, modes: Termios): Explanation | undefined {
    if (this.#queued < CAPACITY) return undefined;
    const onlyLine = modes.ICANON && this.#queued <= this.#line.length;
    if (!onlyLine) return QUEUE_FULL;
    return role === "data" ? LINE_FULL : undefined;
  }

  #apply(typed: number, effect: InputEffect, time: number): void {
    const context = this.#context!;
    const { modes } = context;
    const { role, byte } = effect;
    const line = this.#line;
    const erased = erasedBy(role, line, modes);
    const count = erased.reduce((sum, { length }) => sum + length, 0);
    this.#quoted = role === "quote";
    if (role === "signal" && !modes.NOFLSH) {
      this.#line = "";
      this.#queued = 0;
      this.#flushed = true;
      // Only this key's own echo would show whether the flush discarded pending echo.
      if (!modes.ECHO) this.#pending = [];
    } else if (LINE_ENDS.includes(role)) {
      this.#line = "";
      this.#queued++;
    } else if (count > 0) {
      this.#line = line.slice(0, -count);
      this.#queued -= count;
    } else if (role === "data" && line.length < CAPACITY) {
      // PARMRK marks errors with 0xff, so it doubles a real 0xff.
      const stored = String.fromCharCode(byte)
        .repeat(byte === 0xff && modes.PARMRK ? 2 : 1);
      if (modes.ICANON && !modes.EXTPROC) this.#line += stored;
      this.#queued += stored.length;
    }
    if (!(modes.ECHO || modes.ECHONL) || this.#pending.length > CAPACITY) {
      return;
    }
    for (const echo of echoOf({ ...effect, typed, erased, line }, modes)) {
      if (echo.data === "") continue;
      this.#pending.push({ ...echo, time, context, afterFlush: this.#flushed });
      this.#flushed = false;
    }
  }

  /** All of `pending` must match, up to the end of `output` or an unknown echo. */
  #match(
    pending: readonly PendingEcho[],
    output: string,
  ): MatchedEcho | undefined {
    const runs: ExplainedRun[] = [];
    const { context } = pending[0]!;
    let at = 0;
    for (const [index, echo] of pending.entries()) {
      const { data, explanation } = echo;
      if (data === null) break;
      if (at === output.length || echo.context !== context) {
        this.#pending = pending.slice(index);
        break;
      }
      const found = output.slice(at, at + data.length);
      if (!data.startsWith(found)) return undefined;
      appendRun(runs, found.length, explanation);
      at += found.length;
      if (found === data) continue;
      const rest = { ...echo, data: data.slice(found.length) };
      this.#pending = [rest, ...pending.slice(index + 1)];
      break;
    }
    return at > 0 ? { runs, context } : undefined;
  }
}

/** Returns the characters that a key erases from `line`, in the order of erasure. */
export function erasedBy(
  role: InputRole,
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
