import type { Tty } from "../../../pty/terminals/mod.ts";
import {
  Examination,
  type Finding,
  missingFrom,
} from "../../diagnose/examination.ts";
import { sceneOf } from "../../diagnose/scene.ts";
import { type Note, Readings } from "../../model/readings.ts";
import { summarize, type Summary } from "../../diagnose/summary.ts";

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
  summary!: Summary;
  readonly #tty: Tty;
  readonly #onChange: (change: Change) => void;
  #examination = new Examination();

  constructor(tty: Tty, onChange: (change: Change) => void) {
    this.#tty = tty;
    this.#onChange = onChange;
    this.readings = new Readings((kind, text) => this.#note(kind, text));
  }

  get findings(): Finding[] {
    return this.#examination.findings;
  }

  /** Reads the terminal. Gives false once it has closed. */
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
    if (slave === null) this.#examination = new Examination();
    else this.#examination.update(sceneOf(state, slave));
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
