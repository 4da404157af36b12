import { posix } from "../../mod.ts";
import {
  type CallText,
  explainFailure,
  formatCall,
  isShown,
} from "../explain/calls.ts";
import type { SlaveFile } from "./slave_file.ts";
import type { Wire } from "./wire.ts";

/** A call that was made. */
export interface CallEntry extends CallText {
  /** The C function. */
  readonly name: string;
  /** The error's name, such as `"EBADF"`, if it failed. */
  readonly code: string | undefined;
  /** What it did to the slave, or why it failed. It may be empty. */
  readonly effect: string;
  /** The slave just before and after it, if there was one. */
  readonly before: SlaveFile | null;
  readonly after: SlaveFile | null;
}

const MOST_ENTRIES = 500;

/** The calls that were made on a pair, oldest first. */
export class CallLog {
  readonly entries: CallEntry[] = [];
  readonly #wire: Wire;
  readonly #readSlave: () => SlaveFile | null;

  constructor(wire: Wire, readSlave: () => SlaveFile | null) {
    this.#wire = wire;
    this.#readSlave = readSlave;
  }

  /**
   * Runs `action`, and logs the calls that it really makes: those named in
   * `only`, or else all that matter to a pair.
   */
  record<T>(action: () => T, only?: readonly string[]): T {
    let before = this.#readSlave();
    using _ = posix.observe((call) => {
      if (only ? !only.includes(call.name) : !isShown(call)) return;
      const after = call.name === "close" ? null : this.#readSlave();
      const entry = {
        ...formatCall(call),
        name: call.name,
        code: call.error?.code,
        effect: explainFailure(call) || effectOf(call.name, [before, after]),
        before,
        after,
      };
      const effect = entry.effect && ` (${entry.effect})`;
      this.#wire.note("call", `${entry.call} = ${entry.result}${effect}`);
      this.entries.push(entry);
      if (this.entries.length > MOST_ENTRIES) this.entries.shift();
      before = after;
    });
    return action();
  }
}

function effectOf(
  name: string,
  [before, after]: readonly [SlaveFile | null, SlaveFile | null],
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
