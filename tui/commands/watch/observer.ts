import type { Tty } from "../../../pty/terminals/mod.ts";
import type { Finding } from "../../diagnose/finding.ts";
import { FindingTracker, missingFrom } from "../../diagnose/tracker.ts";
import { type Note, Readings } from "../../model/readings.ts";
import { summarize, type TtySummary } from "../../diagnose/summary.ts";

/** Something that happened to the terminal. */
export interface Change {
  /** The time of day, as in `14:03:59`. */
  time: string;
  kind: Parameters<Note>[0] | "finding" | "cleared";
  text: string;
}

/** Follows a terminal that another program opened, and notes what changes. */
export class Observer {
  readonly readings: Readings;
  /** The terminal as it was last seen. */
  summary!: TtySummary;
  readonly #tty: Tty;
  readonly #onChange: (change: Change) => void;
  readonly #tracker = new FindingTracker();

  constructor(tty: Tty, onChange: (change: Change) => void) {
    this.#tty = tty;
    this.#onChange = onChange;
    this.readings = new Readings((kind, { text }) => this.#note(kind, text));
  }

  get findings(): Finding[] {
    return this.#tracker.findings;
  }

  /** Reads the terminal. Returns false once it has closed. */
  update(): boolean {
    const state = this.#tty.read();
    if (state === null) return false;
    const { slave } = state;
    this.summary = summarize(state, null);
    this.readings.survey({
      ...state,
      termios: slave?.termios ?? null,
      size: slave?.size ?? null,
      queues: { input: slave?.unread ?? null, output: null },
    });
    const before = this.findings;
    this.#tracker.update(state);
    const after = this.findings;
    for (const { complaint } of missingFrom(after, before)) {
      this.#note("cleared", `"${complaint}" is no longer seen`);
    }
    for (const { complaint, evidence } of missingFrom(before, after)) {
      this.#note("finding", `"${complaint}": ${evidence}`);
    }
    return true;
  }

  #note(kind: Change["kind"], text: string): void {
    this.#onChange({ time: new Date().toTimeString().slice(0, 8), kind, text });
  }
}
