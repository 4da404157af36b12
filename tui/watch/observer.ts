import type { Tty } from "../../pty/terminals/mod.ts";
import {
  Examination,
  type Finding,
  missingFrom,
} from "../doctor/examination.ts";
import { sceneOf } from "../doctor/scene.ts";
import { Readings } from "../inspector/state/readings.ts";
import type { WireEvent } from "../inspector/state/wire.ts";
import { summarize, type Summary } from "../terminals/summary.ts";

/** Hears of each change, in words. */
export type Note = (kind: WireEvent["kind"], text: string) => void;

/** Follows a terminal that another program opened, and notes what changes. */
export class Observer {
  readonly readings: Readings;
  /** The terminal as it was last seen. */
  summary!: Summary;
  readonly #tty: Tty;
  readonly #note: Note;
  #examination = new Examination();

  constructor(tty: Tty, note: Note) {
    this.#tty = tty;
    this.#note = note;
    this.readings = new Readings(note);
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
      this.#note("flow", `no longer: "${complaint}"`);
    }
    for (const { complaint, evidence } of missingFrom(before, after)) {
      this.#note("hangup", `"${complaint}": ${evidence}`);
    }
    return true;
  }
}
