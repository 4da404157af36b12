import { getpgid, getsid } from "../../ffi/calls/process.ts";
import { tcgetattr } from "../../ffi/calls/terminal.ts";
import { pollNow, READABLE } from "../../ffi/poll/poll.ts";
import { processesOf } from "../../ffi/processes/session.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";
import { attempt } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
import type { Pty } from "../pty.ts";
import { lineage } from "./guard.ts";
import type { HostTerminal } from "./host_terminal.ts";
import { unlessClosed } from "./job.ts";

const SOONEST_MS = 20;
const LATEST_MS = 200;
/** Another stage that is reading the terminal takes its keys sooner than this. */
const UNREAD_MS = 300;

/**
 * Takes the terminal for a child once it wants keys. Until then they are for a
 * later stage of the pipeline, such as a pager.
 */
export class SharedKeyboard implements Disposable {
  readonly #terminal: HostTerminal;
  readonly #pty: Pty;
  readonly #timer = new Timer();
  #interval = SOONEST_MS;
  #unreadSince = Infinity;
  #hasOtherStages: boolean | undefined;

  constructor(terminal: HostTerminal, pty: Pty) {
    this.#terminal = terminal;
    this.#pty = pty;
    this.#poll();
  }

  /**
   * Call this before output is shown. It may be a prompt, and if that is for a
   * password then echo has to be off before anyone sees it.
   */
  beforeOutput(): void {
    this.#takeIf(() => isSpecial(this.#pty.termios) && !this.#isInUse());
    if (this.#interval > SOONEST_MS) this.#pollIn(SOONEST_MS);
  }

  [Symbol.dispose](): void {
    this.#timer.clear();
  }

  #poll(): void {
    this.#takeIf(() => {
      // Keys that no other stage reads are for the child, if it may want them.
      const unclaimed = this.#keysAreLeftUnread();
      if (!unclaimed && this.#isInUse()) return false;
      return isSpecial(this.#pty.termios) ||
        (this.#pty.waitingForInput ?? unclaimed);
    });
    this.#pollIn(Math.min(this.#interval * 1.5, LATEST_MS));
  }

  #pollIn(ms: number): void {
    this.#interval = ms;
    this.#timer.set(() => this.#poll(), ms);
  }

  #takeIf(isTime: () => boolean): void {
    const terminal = this.#terminal;
    if (terminal.state === "idle" && unlessClosed(isTime)) terminal.take();
  }

  #keysAreLeftUnread(): boolean {
    const now = performance.now();
    const unread = pollNow(0, READABLE) === READABLE;
    this.#unreadSince = unread ? Math.min(this.#unreadSince, now) : Infinity;
    return now - this.#unreadSince >= UNREAD_MS;
  }

  /** Whether another stage has set the terminal up for itself. */
  #isInUse(): boolean {
    const modes = attempt(() => tcgetattr(0));
    if (modes === null || !isSpecial(modes)) return false;
    return this.#hasOtherStages ??= hasOtherStages();
  }
}

/** Whether the modes are those of a program that reads keys or a password. */
function isSpecial({ ICANON, ECHO }: Readonly<Termios>): boolean {
  return !ICANON || !ECHO;
}

/** Whether this job has a process that is neither this one nor its ancestor. */
function hasOtherStages(): boolean {
  const group = getpgid(0);
  const own = new Set(lineage().map(({ pid }) => pid));
  return processesOf(getsid(0))
    .some((process) => process.group === group && !own.has(process.pid));
}
