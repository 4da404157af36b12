import { getpgid, getsid } from "../../ffi/calls/process.ts";
import { tcgetattr } from "../../ffi/calls/terminal.ts";
import { pollNow, READABLE } from "../../ffi/poll/poll.ts";
import { processesOf } from "../../ffi/processes/session.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";
import { attempt, unlessClosed } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
import type { Pty } from "../pty.ts";
import { jobAncestry } from "./guard.ts";
import type { HostTerminal } from "./host_terminal.ts";

const MIN_POLL_MS = 20;
const MAX_POLL_MS = 200;
/** Keys that stay unread for this long are not being read by another stage. */
const UNREAD_MS = 300;

/**
 * Takes the terminal once the child wants input. Until then, a later stage of the
 * pipeline, such as a pager, can read the keyboard.
 */
export class SharedKeyboard implements Disposable {
  readonly #terminal: HostTerminal;
  readonly #pty: Pty;
  readonly #timer = new Timer();
  #interval = MIN_POLL_MS;
  #unreadSince = Infinity;
  #hasOtherStages: boolean | undefined;

  constructor(terminal: HostTerminal, pty: Pty) {
    this.#terminal = terminal;
    this.#pty = pty;
    this.#poll();
  }

  /**
   * Call this before writing the child's output. The output may be a password
   * prompt, and echo must be off before the user sees it.
   */
  beforeOutput(): void {
    this.#takeIf(() => isRawOrSilent(this.#pty.termios) && !this.#isInUse());
    if (this.#interval > MIN_POLL_MS) this.#pollIn(MIN_POLL_MS);
  }

  [Symbol.dispose](): void {
    this.#timer.clear();
  }

  #poll(): void {
    this.#takeIf(() => {
      // Keys that no other stage reads are for the child, if it may want them.
      const unclaimed = this.#keysAreLeftUnread();
      if (!unclaimed && this.#isInUse()) return false;
      return isRawOrSilent(this.#pty.termios) ||
        (this.#pty.waitingForInput ?? unclaimed);
    });
    this.#pollIn(Math.min(this.#interval * 1.5, MAX_POLL_MS));
  }

  #pollIn(ms: number): void {
    this.#interval = ms;
    this.#timer.set(() => this.#poll(), ms);
  }

  #takeIf(shouldTake: () => boolean): void {
    const terminal = this.#terminal;
    if (terminal.state === "idle" && unlessClosed(shouldTake)) terminal.take();
  }

  #keysAreLeftUnread(): boolean {
    const now = performance.now();
    const unread = pollNow(0, READABLE) === READABLE;
    this.#unreadSince = unread ? Math.min(this.#unreadSince, now) : Infinity;
    return now - this.#unreadSince >= UNREAD_MS;
  }

  /** Whether another stage has changed the terminal's modes for its own use. */
  #isInUse(): boolean {
    const modes = attempt(() => tcgetattr(0));
    if (modes === null || !isRawOrSilent(modes)) return false;
    return this.#hasOtherStages ??= hasOtherStages();
  }
}

/** Whether the modes are those of a program that reads keys or a password. */
function isRawOrSilent({ ICANON, ECHO }: Readonly<Termios>): boolean {
  return !ICANON || !ECHO;
}

/** Whether this job has a process that is neither this one nor its ancestor. */
function hasOtherStages(): boolean {
  const group = getpgid(0);
  const own = new Set(jobAncestry().map(({ pid }) => pid));
  return processesOf(getsid(0))
    .some((process) => process.group === group && !own.has(process.pid));
}
