import type { Finding } from "./finding.ts";
import { RULES } from "./rules.ts";
import type { TtyState } from "../../pty/terminals/mod.ts";
import { factsOf, type LocalFacts } from "./facts.ts";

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
const MAX_CHANGES = 3;

/**
 * Follows one terminal from reading to reading. Healthy terminals pass through
 * most of the states that are looked for, so only one that lasts is a finding.
 */
export class FindingTracker {
  #suspicions = new Map<string, Suspicion>();

  /** What has lasted long enough, as of the latest reading. */
  get findings(): Finding[] {
    return [...this.#suspicions.values()]
      .filter(({ confirmed }) => confirmed).map(({ finding }) => finding);
  }

  /** Whether nothing is suspected that has yet to last long enough. */
  get settled(): boolean {
    return [...this.#suspicions.values()]
      .every(({ confirmed, changes }) => confirmed || changes >= MAX_CHANGES);
  }

  /** Takes the next reading. */
  update(state: TtyState, local?: LocalFacts): void {
    const now = performance.now();
    const earlier = this.#suspicions;
    this.#suspicions = new Map();
    if (state.slave === null) return;
    const facts = factsOf(state, state.slave, local);
    for (const { examine, lastsMs = PASSING_MS, ...check } of RULES) {
      const diagnosis = examine(facts);
      if (!diagnosis) continue;
      const before = earlier.get(check.id);
      // Once it is confirmed, it stays so from one job to the next.
      const same = before !== undefined &&
        before.finding.progress === diagnosis.progress &&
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
