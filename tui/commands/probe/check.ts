/** The manuals that the probe compares with, in the order of the report. */
export const MANUALS = ["POSIX", "glibc", "Linux", "FreeBSD"] as const;

/** One of {@linkcode MANUALS}. */
export type Manual = (typeof MANUALS)[number];

/** The outcome of a library check that passed. */
export const WORKS = "works";

/** What one manual says about a check's question. */
export interface Claim {
  readonly says: string;
  /** The outcome that the manual describes. Absent if it is unspecified. */
  readonly outcome?: string;
  /** Whether the manual also allows other outcomes, as with POSIX's "may fail". */
  readonly optional?: boolean;
}

/** What an experiment found. */
export interface Observation {
  /** A word or two to compare with the claims, or null if it cannot be tested. */
  readonly outcome: string | null;
  /** What happened, with the values that were seen. */
  readonly observed: string;
}

/** A question, the experiment that answers it, and what the manuals say. */
export interface ProbeCheck {
  /** The name in the JSON report. The part before the dot is its heading. */
  readonly id: `${string}.${string}`;
  readonly question: string;
  /** A manual is omitted if it does not cover the question. */
  readonly claims: Readonly<Partial<Record<Manual, Claim>>>;
  /** Runs the experiment. If it hangs, the report quotes the last `doing` call. */
  run(doing: (what: string) => void): Observation | Promise<Observation>;
}

/** Words an `outcomeOf` result, to follow the name of a call. */
export function ending(outcome: string): string {
  return outcome === "success" ? "succeeds" : `fails with ${outcome}`;
}

/** Returns `claim` for each of `manuals`. */
export function sameClaim(
  manuals: readonly Manual[],
  claim: Claim,
): ProbeCheck["claims"] {
  return Object.fromEntries(manuals.map((manual) => [manual, claim]));
}
