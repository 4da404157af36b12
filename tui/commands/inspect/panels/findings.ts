// What looks wrong with the current pair: the doctor's findings, and two that only
// the holder of the master can see.

import { Timer } from "../../../../internal/timer.ts";
import { Tty } from "../../../../pty/terminals/mod.ts";
import type {
  Diagnosis,
  Finding,
  FindingRule,
} from "../../../diagnose/finding.ts";
import { findingLines } from "../../../diagnose/report.ts";
import { RULES } from "../../../diagnose/rules.ts";
import { shortName } from "../../../diagnose/summary.ts";
import { FindingTracker } from "../../../diagnose/tracker.ts";
import { formatSize } from "../../../explain/calls.ts";
import type { Pair } from "../../../model/pair.ts";
import type { Pane } from "../view.ts";

/** The delay between examinations, and after a key. Each may scan every process. */
const EXAMINE_MS = 300;
/** How long the inspector's own findings must last before they are shown. */
const LASTS_MS = 1000;
/** The Processes panel already shows these, and they are usually intended. */
const HIDDEN = ["waiting-for-input", "job-stopped"];

/** The findings, shown while there are any. */
export const FINDINGS_PANE: Pane = {
  border: () => ({ title: "Findings" }),
  draw: (canvas, rect, { findings }) =>
    canvas.lines(rect, findingLines(findings, rect)),
};

/** Returns how many lines the findings need. */
export function findingsHeight(
  findings: readonly Finding[],
  width: number,
): number {
  if (findings.length === 0) return 0;
  return findingLines(findings, { width, height: Infinity }).length;
}

/** Examines the current pair after it changes, until its findings have settled. */
export class FindingsWatcher implements Disposable {
  readonly #current: () => Pair;
  readonly #onChange: () => void;
  readonly #timer = new Timer();
  #examination: Examination | undefined;
  #disposed = false;

  constructor(current: () => Pair, onChange: () => void) {
    this.#current = current;
    this.#onChange = onChange;
  }

  get findings(): readonly Finding[] {
    const examination = this.#examination;
    return examination?.pair === this.#current() ? examination.findings : [];
  }

  /** Schedules an examination. With `postpone`, one that is pending is put off. */
  schedule({ postpone = false } = {}): void {
    if (this.#disposed || (this.#timer.isSet && !postpone)) return;
    this.#timer.set(() => this.#examine(), EXAMINE_MS);
  }

  [Symbol.dispose](): void {
    this.#disposed = true;
    this.#timer.clear();
  }

  #examine(): void {
    const pair = this.#current();
    // With no session there is no program to go wrong. An unread master is deliberate.
    if (pair.readings.session === null || !pair.reading.master) {
      this.#examination = undefined;
    } else {
      if (this.#examination?.pair !== pair) {
        this.#examination = new Examination(pair);
      }
      if (!this.#examination.update()) this.schedule();
    }
    this.#onChange();
  }
}

/** The findings of one pair. */
class Examination {
  readonly pair: Pair;
  findings: readonly Finding[] = [];
  readonly #tracker: FindingTracker;
  readonly #terminal: Tty | null;
  #nested: Tty | null = null;
  /** How many rules matched the last reading, whether or not for long enough. */
  #suspected = 0;

  constructor(pair: Pair) {
    this.pair = pair;
    this.#terminal = findTerminal(pair.name!);
    const own: FindingRule[] = [{
      id: "piped-output",
      complaint: "Output comes late",
      lesson: "pipes",
      lastsMs: LASTS_MS,
      examine: () => lateOutput(pair),
    }, {
      id: "nested-size",
      complaint: "The layout is garbled",
      lesson: "nested",
      lastsMs: LASTS_MS,
      examine: () => this.#lostSize(),
    }];
    this.#tracker = new FindingTracker([...own, ...RULES].map((rule) => ({
      ...rule,
      examine: (facts) => {
        const diagnosis = rule.examine(facts);
        if (diagnosis) this.#suspected++;
        return diagnosis;
      },
    })));
  }

  /** Takes a reading, and returns whether the findings have settled. */
  update(): boolean {
    const state = this.#terminal?.read();
    if (!state) return true;
    this.#suspected = 0;
    this.#tracker.update(state);
    this.findings = this.#tracker.findings
      .filter(({ id }) => !HIDDEN.includes(id))
      // Unless output is stopped, a full queue only means that we are behind a flood.
      .filter(({ id }) =>
        id !== "output-blocked" || this.pair.readings.stopped
      );
    // No event reports that a fault has lasted, or that a nested pty was resized.
    return this.#suspected === this.#tracker.findings.length && !this.#nested;
  }

  /** A foreground process runs another pty, whose size is not this terminal's. */
  #lostSize(): Diagnosis | false {
    const { processes, files, foregroundGroup, modes, size } =
      this.pair.readings;
    // A relay makes this terminal raw. With several ptys, it may be splitting the window.
    const relay = processes.find(({ pid, group }) =>
      group === foregroundGroup && files[pid]?.masters.length === 1
    );
    const name = relay && !modes?.ICANON
      ? files[relay.pid]!.masters[0]
      : undefined;
    if (name !== this.#nested?.name) {
      this.#nested = name ? findTerminal(name) : null;
    }
    const state = this.#nested?.read();
    // A closed pty's name may be reused.
    if (!state) this.#nested = null;
    const inner = state?.slave?.size;
    if (!inner || !size || formatSize(inner) === formatSize(size)) return false;
    const who = `${relay!.name} (${relay!.pid})`;
    return {
      evidence: `${who} runs another pty, ${shortName(name!)}, whose size is ` +
        `${formatSize(inner)}, not ${formatSize(size)} as here.`,
      cure: `Type \`stty cols ${size.columns} rows ${size.rows}\` in it.`,
    };
  }
}

/** Returns null if the terminal has closed, or if Deno lacks `--allow-all`. */
function findTerminal(name: string): Tty | null {
  try {
    return new Tty(name);
  } catch {
    return null;
  }
}

/** A foreground process writes to a pipe, and no pager is waiting for keys. */
function lateOutput({ readings, wire }: Pair): Diagnosis | false {
  const { processes, files, foregroundGroup, modes } = readings;
  const writers = processes.filter(({ pid, group, state }) =>
    group === foregroundGroup && state !== "zombie" &&
    files[pid]?.stdio[1] === "pipe"
  );
  // A subshell or a script only waits for the program that it started.
  const writer = writers.find(({ pid }) =>
    !writers.some(({ parent }) => parent === pid)
  );
  if (!writer || !modes?.ICANON) return false;
  return {
    // While output keeps arriving, it is not late.
    progress: wire.entries.findLast((e) => e.kind === "output" && !e.echo)
      ?.time,
    evidence:
      `${writer.name} (${writer.pid}) writes to a pipe, not a terminal, so it may ` +
      "buffer its output until it exits.",
    cure:
      "Make it flush each line (`stdbuf -oL`, `python3 -u`), or give it a " +
      "pty with `ptyscope run`.",
  };
}
