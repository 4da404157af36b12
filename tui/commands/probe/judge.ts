import {
  type Check,
  type Claim,
  type Manual,
  MANUALS,
  WORKS,
} from "./check.ts";
import type { Result } from "./supervise.ts";

/** How what happened stands to the manuals. */
export type Verdict =
  | "agrees"
  | "permitted"
  | "differs"
  | "unprovoked"
  | "failed";

/** What one manual says, and how what happened stands to it. */
export interface Comparison {
  manual: Manual;
  /** Whether the manual is about this system. */
  applies: boolean;
  /** Null if it does not speak of the matter. */
  says: string | null;
  /** Null if it is silent or nothing was observed. */
  verdict: "agrees" | "permitted" | "differs" | null;
}

/** A check that has been run. */
export interface Finding {
  id: string;
  question: string;
  outcome: string | null;
  observed: string;
  verdict: Verdict;
  manuals: Comparison[];
}

/** Judges `result` on a system that the manuals `applicable` are about. */
export function judge(
  { id, question, claims }: Omit<Check, "run">,
  { result, applicable }: { result: Result; applicable: readonly Manual[] },
): Finding {
  const { outcome, observed, failed } = result;
  const manuals = MANUALS.map((manual): Comparison => {
    const claim = claims[manual];
    return {
      manual,
      applies: applicable.includes(manual),
      says: claim?.says ?? null,
      verdict: claim && outcome !== null ? compare(claim, outcome) : null,
    };
  });
  const unseen = failed ? "failed" : "unprovoked";
  const verdict = outcome === null
    ? unseen
    : outcome === WORKS
    ? "agrees"
    : overall(manuals);
  return { id, question, outcome, observed, verdict, manuals };
}

function compare(claim: Claim, outcome: string): Comparison["verdict"] {
  if (claim.outcome === outcome) return "agrees";
  return claim.outcome === undefined || claim.optional
    ? "permitted"
    : "differs";
}

function overall(manuals: readonly Comparison[]): Verdict {
  const own = manuals.filter(({ applies }) => applies).map((m) => m.verdict);
  if (own.includes("differs")) return "differs";
  const disputed = manuals.some(({ verdict }) => verdict === "differs");
  return own.includes("agrees") && !disputed ? "agrees" : "permitted";
}
