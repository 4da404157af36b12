import { type Check, type Claim, type Manual, MANUALS } from "./check.ts";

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

/** Runs `check` on a system that the manuals `applicable` are about. */
export async function judge(
  check: Check,
  applicable: readonly Manual[],
): Promise<Finding> {
  const { id, question, claims } = check;
  const { outcome, observed, failed } = await observe(check);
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
  const verdict = outcome === null ? unseen : overall(manuals);
  return { id, question, outcome, observed, verdict, manuals };
}

/** One experiment that goes wrong must not cost a bug report the others. */
async function observe(
  check: Check,
): Promise<{ outcome: string | null; observed: string; failed?: boolean }> {
  try {
    return await check.run();
  } catch (error) {
    const unavailable = error instanceof Deno.errors.NotSupported ||
      error instanceof Deno.errors.NotCapable;
    const observed = error instanceof Error ? error.message : String(error);
    return { outcome: null, observed, failed: !unavailable };
  }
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
