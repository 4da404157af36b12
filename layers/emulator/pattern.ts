import { quote } from "../../internal/strings.ts";
import { mistyped } from "../../internal/validate.ts";

/** A string, a regular expression, or a list in which the earliest match wins. */
export type Pattern = string | RegExp | readonly (string | RegExp)[];

/** A match of a {@linkcode Pattern}. */
export interface ExpectResult {
  /** The text before the match: the output since the last match, or the screen. */
  before: string;
  /** The text that matched. */
  match: string;
  /** The index of the pattern that matched, or 0 if there was no list. */
  index: number;
  /** A regular expression's capture groups. The first group is at index 0. */
  captures: (string | undefined)[];
  /** A regular expression's named groups. */
  groups: Record<string, string | undefined>;
}

/** A match and its offset. */
export interface Hit extends Omit<ExpectResult, "before"> {
  start: number;
}

/** Whether `value` has the type of a pattern. */
export function isPattern(value: unknown): value is Pattern {
  return typeof value === "string" || value instanceof RegExp ||
    Array.isArray(value);
}

/** A {@linkcode Pattern} that is validated and ready for searching. */
export class Matcher {
  readonly #choices: (string | RegExp)[] = [];
  readonly #original: readonly (string | RegExp)[];

  constructor(pattern: Pattern) {
    this.#original = Array.isArray(pattern) ? [...pattern] : [pattern];
    if (this.#original.length === 0 || this.#original.includes("")) {
      throw new TypeError("Cannot use pattern: it is empty");
    }
    for (const choice of this.#original) {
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

  /** Returns the maximum length of a match, taking `maxMatch` for a regular expression. */
  maxLength(maxMatch: number): number {
    return this.#choices.reduce(
      (max: number, choice) =>
        Math.max(max, typeof choice === "string" ? choice.length : maxMatch),
      0,
    );
  }

  /** Returns the earliest match at `from` or later. A tie goes to the first listed. */
  find(text: string, from = 0): Hit | undefined {
    let first: Hit | undefined;
    for (const [index, choice] of this.#choices.entries()) {
      const hit = findOne(choice, { text, from });
      if (hit && (!first || hit.start < first.start)) first = { ...hit, index };
    }
    return first;
  }

  /** Returns the pattern as it was written, safe to print. */
  toString(): string {
    return this.#original.map((choice) =>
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
  // A sticky expression matches only at the start of the text.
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
