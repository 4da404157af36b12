import { quote } from "../../internal/strings.ts";
import { mistyped } from "../../internal/validate.ts";

/** What to wait for: a text, a regular expression, or the first of several. */
export type Pattern = string | RegExp | readonly (string | RegExp)[];

/** What was found. */
export interface ExpectResult {
  /** The output since the last match, or the screen, up to this match. */
  before: string;
  /** The text that matched. */
  match: string;
  /** Which of several patterns matched. It is 0 if there was only one. */
  index: number;
  /** What a regular expression's groups captured. The first is at 0. */
  captures: (string | undefined)[];
  /** What its named groups captured. */
  groups: Record<string, string | undefined>;
}

/** A match, and where in the text it starts. */
export interface Hit extends Omit<ExpectResult, "before"> {
  start: number;
}

/** Whether `value` is meant as a pattern. */
export function isPattern(value: unknown): value is Pattern {
  return typeof value === "string" || value instanceof RegExp ||
    Array.isArray(value);
}

/** A {@linkcode Pattern} that is ready for searching. */
export class Matcher {
  readonly #choices: (string | RegExp)[] = [];
  readonly #given: readonly (string | RegExp)[];

  constructor(pattern: Pattern) {
    this.#given = Array.isArray(pattern) ? [...pattern] : [pattern];
    if (this.#given.length === 0 || this.#given.includes("")) {
      throw new TypeError("Cannot use pattern: it is empty");
    }
    for (const choice of this.#given) {
      if (typeof choice === "string") {
        this.#choices.push(choice);
      } else if (choice instanceof RegExp) {
        // A copy, since searching from an offset needs `g` and sets lastIndex.
        const flags = choice.global ? choice.flags : `${choice.flags}g`;
        this.#choices.push(new RegExp(choice, flags));
      } else {
        throw mistyped("pattern", "a string or a RegExp", choice);
      }
    }
  }

  /** How long a match can be, if a regular expression's is at most `maxMatch`. */
  reach(maxMatch: number): number {
    return this.#choices.reduce(
      (most: number, choice) =>
        Math.max(most, typeof choice === "string" ? choice.length : maxMatch),
      0,
    );
  }

  /** The match that starts first, at `from` or later. A tie goes to the first listed. */
  find(text: string, from = 0): Hit | undefined {
    let first: Hit | undefined;
    for (const [index, choice] of this.#choices.entries()) {
      const hit = findOne(choice, { text, from });
      if (hit && (!first || hit.start < first.start)) first = { ...hit, index };
    }
    return first;
  }

  /** The pattern as it was written, safe to print. */
  toString(): string {
    return this.#given.map((choice) =>
      typeof choice === "string" ? quote(choice) : escapeControls(`${choice}`)
    ).join(" or ");
  }
}

function findOne(
  choice: string | RegExp,
  { text, from }: { text: string; from: number },
): Omit<Hit, "index"> | undefined {
  if (typeof choice === "string") {
    const start = text.indexOf(choice, from);
    if (start === -1) return undefined;
    return { start, match: choice, captures: [], groups: {} };
  }
  // A sticky one must match at the very start, wherever the search has got to.
  if (choice.sticky && from > 0) return undefined;
  choice.lastIndex = from;
  const found = choice.exec(text);
  if (found === null) return undefined;
  const [match, ...captures] = found;
  return { start: found.index, match, captures, groups: { ...found.groups } };
}

function escapeControls(source: string): string {
  return source.replace(/[\p{Cc}\p{Cf}]/gu, (one) => quote(one).slice(1, -1));
}
