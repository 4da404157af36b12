import type { Check, Diagnosis } from "./check.ts";
import { CHECKS } from "./checks.ts";
import type { Scene } from "./scene.ts";

/** Something that is wrong. */
export type Finding = Pick<Check, "id" | "complaint" | "lesson"> & Diagnosis;

interface Suspicion {
  finding: Finding;
  /** When it was first seen as it is now. */
  since: number;
  /** How often it has changed since it was first seen at all. */
  changes: number;
  confirmed: boolean;
}

/** Longer than a shell takes to hand the terminal to a job, or to take it back. */
const PASSING_MS = 150;
/** What keeps changing, as heavy output does, is not worth waiting for. */
const MOST_CHANGES = 3;

/**
 * Follows one terminal from reading to reading. Healthy terminals pass through
 * most of the states that are looked for, so only one that lasts is a finding.
 */
export class Examination {
  #suspicions = new Map<string, Suspicion>();

  /** What has lasted long enough, as of the latest reading. */
  get findings(): Finding[] {
    return [...this.#suspicions.values()]
      .filter(({ confirmed }) => confirmed).map(({ finding }) => finding);
  }

  /** Whether nothing is suspected that has yet to last long enough. */
  get settled(): boolean {
    return [...this.#suspicions.values()]
      .every(({ confirmed, changes }) => confirmed || changes >= MOST_CHANGES);
  }

  /** Takes the next reading. */
  update(scene: Scene): void {
    const now = performance.now();
    const earlier = this.#suspicions;
    this.#suspicions = new Map();
    for (const { examine, lastsMs = PASSING_MS, ...check } of CHECKS) {
      const diagnosis = examine(scene);
      if (!diagnosis) continue;
      const before = earlier.get(check.id);
      // Once it is confirmed, it stays so from one job to the next.
      const same = before !== undefined &&
        before.finding.witness === diagnosis.witness &&
        (before.confirmed || before.finding.evidence === diagnosis.evidence);
      const since = same ? before.since : now;
      this.#suspicions.set(check.id, {
        finding: { ...check, ...diagnosis },
        since,
        changes: before ? before.changes + (same ? 0 : 1) : 0,
        confirmed: now - since >= lastsMs,
      });
    }
  }
}

/** Those of `findings` whose kind is not in `list`. */
export function missingFrom(
  list: readonly Finding[],
  findings: readonly Finding[],
): Finding[] {
  return findings.filter(({ id }) => !list.some((other) => other.id === id));
}
