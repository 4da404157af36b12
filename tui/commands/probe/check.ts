/** The manuals that the probe knows, in the order in which it shows them. */
export const MANUALS = ["POSIX", "glibc", "Linux", "FreeBSD"] as const;

/** One of {@linkcode MANUALS}. */
export type Manual = (typeof MANUALS)[number];

/** The outcome of a check of the library that went as it should. */
export const WORKS = "works";

/** What a manual documents. */
export interface Claim {
  readonly says: string;
  /** The outcome that it describes. Without one, it leaves the matter open. */
  readonly outcome?: string;
  /** Whether it allows other outcomes too, as POSIX's "may fail" does. */
  readonly optional?: boolean;
}

/** What an experiment found. */
export interface Observation {
  /** A word or two to compare with the claims, or null if it cannot be provoked. */
  readonly outcome: string | null;
  /** What happened, with the values that were seen. */
  readonly observed: string;
}

/** A question, the experiment that answers it, and what the manuals say. */
export interface Check {
  /** Its name in the JSON report. What precedes the dot is its heading. */
  readonly id: `${string}.${string}`;
  readonly question: string;
  /** A manual that is left out does not speak of it. */
  readonly claims: Readonly<Partial<Record<Manual, Claim>>>;
  /** If it hangs, the report gives what it last passed to `doing`. */
  run(doing: (what: string) => void): Observation | Promise<Observation>;
}

/** The same claim in each of `manuals`. */
export function shared(
  manuals: readonly Manual[],
  claim: Claim,
): Check["claims"] {
  return Object.fromEntries(manuals.map((manual) => [manual, claim]));
}
