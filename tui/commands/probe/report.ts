import type { posix } from "../../../mod.ts";
import {
  type Claim,
  type Manual,
  MANUALS,
  type ProbeCheck,
  WORKS,
} from "./check.ts";
import type { CheckResult } from "./supervise.ts";

/** The system that the probe ran on. */
export interface SystemInfo {
  os: string;
  /** The kernel's version, or null without `--allow-sys`. */
  release: string | null;
  arch: string;
  libc: posix.LibcVersion;
  deno: string;
  ptyscope: string;
}

/** The probe's results, as `--json` prints them. */
export interface ProbeReport {
  system: SystemInfo;
  findings: ProbeFinding[];
}

/** How an outcome compares with the manuals. */
export type Verdict =
  | "agrees"
  | "permitted"
  | "differs"
  | "unprovoked"
  | "failed";

/** What one manual says, and how the outcome compares with it. */
export interface Comparison {
  manual: Manual;
  /** Whether the manual is about this system. */
  applies: boolean;
  /** Null if the manual does not cover the question. */
  says: string | null;
  /** Null if the manual does not cover the question, or there is no outcome. */
  verdict: "agrees" | "permitted" | "differs" | null;
}

/** A check that has been run. */
export interface ProbeFinding {
  id: string;
  question: string;
  outcome: string | null;
  observed: string;
  verdict: Verdict;
  manuals: Comparison[];
}

/** Compares `result` with the claims. `applicable` are this system's manuals. */
export function judge(
  { id, question, claims }: Omit<ProbeCheck, "run">,
  { result, applicable }: {
    result: CheckResult;
    applicable: readonly Manual[];
  },
): ProbeFinding {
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
