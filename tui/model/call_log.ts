import { posix, type Termios } from "../../mod.ts";
import {
  type CallText,
  explainFailure,
  formatCall,
  isShown,
} from "../explain/calls.ts";
import { explain, type ModeName } from "../explain/explanation.ts";
import type { SlaveFile } from "./slave_file.ts";
import type { Wire } from "./wire.ts";

/** A call that this process made. */
export interface CallEntry extends CallText {
  /** The C function. */
  readonly name: string;
  /** The error code, such as `"EBADF"`, if it failed. */
  readonly code: string | undefined;
  /** What it did to the slave, or why it failed. May be empty. */
  readonly effect: string;
  /** The slave's file just before and after the call, if there was one. */
  readonly before: SlaveFile | null;
  readonly after: SlaveFile | null;
}

const MAX_ENTRIES = 500;
const EQUIVALENTS: Readonly<Record<string, string>> = {
  posix_openpt: "getpt",
  ptsname: "ptsname_r",
};

/** The calls that this process made on a pair, oldest first. */
export class CallLog {
  readonly entries: CallEntry[] = [];
  /** The functions that have succeeded at least once. */
  readonly #succeeded = new Set<string>();
  readonly #wire: Wire;
  readonly #readSlave: () => SlaveFile | null;

  constructor(wire: Wire, readSlave: () => SlaveFile | null = () => null) {
    this.#wire = wire;
    this.#readSlave = readSlave;
  }

  /** Whether the function `name` has succeeded, or another that does its work. */
  isDone(name: string): boolean {
    return [name, "openpty", "forkpty", EQUIVALENTS[name] ?? name]
      .some((other) => this.#succeeded.has(other));
  }

  /**
   * Runs `action` and logs the calls that it makes: those named in `only`, or by
   * default all that affect a pair.
   */
  record<T>(action: () => T, only?: readonly string[]): T {
    let before = this.#readSlave();
    using _ = posix.observe((call) => {
      if (only ? !only.includes(call.name) : !isShown(call)) return;
      before = this.add(call, before).after;
    });
    return action();
  }

  /** Logs a call that has just been made, and adds it to the wire. */
  add(call: posix.Call, before: SlaveFile | null = null): CallEntry {
    const { name, args, error } = call;
    const after = name === "close" ? null : this.#readSlave();
    const effect = explainFailure(call) || effectOf(name, before, after);
    const code = error?.code;
    const entry = { ...formatCall(call), name, code, effect, before, after };
    const text = `${entry.call} = ${entry.result}${effect && ` (${effect})`}`;
    const modes = name === "tcsetattr" ? args[2] as Partial<Termios> : {};
    const explanation = explain(text, ...Object.keys(modes) as ModeName[]);
    this.#wire.addEvent({ kind: "call", call: name, explanation });
    if (!error) this.#succeeded.add(name);
    if (this.entries.push(entry) > MAX_ENTRIES) this.entries.shift();
    return entry;
  }
}

function effectOf(
  name: string,
  before: SlaveFile | null,
  after: SlaveFile | null,
): string {
  if (before === null || after === null) return "";
  if (name === "grantpt") {
    return before.access === after.access
      ? `${after.access}, as before`
      : `${before.access} → ${after.access}`;
  }
  if (name !== "unlockpt" || after.locked === null) return "";
  return `lock ${Number(before.locked)} → ${Number(after.locked)}`;
}
