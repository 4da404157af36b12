import type { Finding, FindingRule } from "./finding.ts";
import { RULES } from "./rules.ts";
import type { TtyState } from "../../pty/terminals/mod.ts";
import { factsOf, type LocalFacts } from "./facts.ts";

interface Suspicion {
  finding: Finding;
  /** When the finding was first seen in its current form. */
  since: number;
  /** How many times it has changed since it first appeared. */
  changes: number;
  confirmed: boolean;
}

/** Longer than a shell takes to hand the terminal to a job, or to take it back. */
const PASSING_MS = 150;
/** A state that changes this often, as under heavy output, is not waited for. */
const MAX_CHANGES = 3;

/**
 * Applies the rules to successive readings of one terminal. A healthy terminal
 * passes through most faulty states briefly, so only a state that lasts is reported.
 */
export class FindingTracker {
  readonly #rules: readonly FindingRule[];
  #suspicions = new Map<string, Suspicion>();

  constructor(rules = RULES) {
    this.#rules = rules;
  }

  /** The findings that have lasted long enough, as of the latest reading. */
  get findings(): Finding[] {
    return [...this.#suspicions.values()]
      .filter(({ confirmed }) => confirmed).map(({ finding }) => finding);
  }

  /** Whether no suspected finding still needs more time to be confirmed. */
  get settled(): boolean {
    return [...this.#suspicions.values()]
      .every(({ confirmed, changes }) => confirmed || changes >= MAX_CHANGES);
  }

  /** Takes the next reading. `local` is for this process's own terminal. */
  update(state: TtyState, local?: LocalFacts): void {
    const now = performance.now();
    const earlier = this.#suspicions;
    this.#suspicions = new Map();
    if (state.slave === null) return;
    const facts = factsOf(state, state.slave, local);
    for (const { examine, lastsMs = PASSING_MS, ...rule } of this.#rules) {
      const diagnosis = examine(facts);
      if (!diagnosis) continue;
      const before = earlier.get(rule.id);
      // A confirmed finding stays confirmed when the foreground job changes.
      const same = before !== undefined &&
        before.finding.progress === diagnosis.progress &&
        (before.confirmed || before.finding.evidence === diagnosis.evidence);
      const since = same ? before.since : now;
      this.#suspicions.set(rule.id, {
        finding: { ...rule, ...diagnosis },
        since,
        changes: before ? before.changes + (same ? 0 : 1) : 0,
        confirmed: now - since >= lastsMs,
      });
    }
  }
}

/** Returns the `findings` whose ids are not in `list`. */
export function missingFrom(
  list: readonly Finding[],
  findings: readonly Finding[],
): Finding[] {
  return findings.filter(({ id }) => !list.some((other) => other.id === id));
}
