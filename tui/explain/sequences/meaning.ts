import { fromBinary } from "../../../internal/ansi.ts";
import { printable } from "../../../internal/printable.ts";
import { decode } from "../../../internal/strings.ts";

/** One parameter of a sequence. Its value is empty if it was left out. */
export interface Parameter {
  readonly value: string;
  readonly meaning: string;
}

/** What an escape sequence means. */
export interface SequenceMeaning {
  /** What manuals call it, such as `DECSET`. Empty for a key. */
  readonly name: string;
  /** What it does or says, such as `alternate screen on`. */
  readonly summary: string;
  readonly parameters: readonly Parameter[];
  /** The topics that it asks about, such as `OSC 11`, if it is a question. */
  readonly asks: readonly string[];
  /** The topics that it answers. */
  readonly answers: readonly string[];
  /** What the same bytes mean if no query is waiting for them. */
  readonly otherwise?: string;
}

/** Explains a sequence from its parameters. Returns undefined for unknown ones. */
export type Rule = (values: readonly string[]) => SequenceMeaning | undefined;

/** Descriptions, by parameter value. */
export type Words = Readonly<Record<number, string>>;

/** The optional parts of a meaning. */
export interface Details {
  parameters?: readonly Parameter[];
  asks?: readonly string[];
  answers?: readonly string[];
  otherwise?: string;
}

const MAX_TEXT_LENGTH = 120;

/** Creates a meaning. Parameters and topics default to none. */
export function meaning(
  name: string,
  summary: string,
  { parameters = [], asks = [], answers = [], otherwise }: Details = {},
): SequenceMeaning {
  return { name, summary, parameters, asks, answers, otherwise };
}

/** Pairs each of `values` with its meaning, by position. */
export function labelled(
  values: readonly string[],
  ...meanings: string[]
): Parameter[] {
  const count = Math.max(values.length, meanings.length);
  return Array.from({ length: count }, (_, i) => ({
    value: shown(values[i] ?? ""),
    meaning: meanings[i] ?? "not used",
  }));
}

/** Returns a program's text, truncated and safe to draw. */
export function shown(binary: string): string {
  const text = printable(decode(fromBinary(binary.slice(0, MAX_TEXT_LENGTH))));
  return binary.length > MAX_TEXT_LENGTH ? `${text}…` : text;
}

/** Returns `1 row` or `3 rows`. */
export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Returns the words for the bits that are set in `bits`, the lowest first. */
export function bitsOf(bits: number, words: readonly string[]): string[] {
  return words.filter((_, bit) => bits & 1 << bit);
}

/** Returns the rule for a sequence that takes no parameter. */
export function fixed(name: string, summary: string, details?: Details): Rule {
  return (values) =>
    values.some(Number) ? undefined : meaning(name, summary, details);
}

/** Returns the rule for a sequence that takes a count. The count replaces `#`. */
export function counted(name: string, summary: string, noun: string): Rule {
  return (values) => {
    const count = plural(Number(values[0]) || 1, noun);
    const parameters = labelled(values, `how many ${noun}s; 1 by default`);
    return meaning(name, summary.replace("#", count), { parameters });
  };
}

/** Returns the rule for a sequence whose parameter, 0 by default, selects an action. */
export function chosen(name: string, choices: Words): Rule {
  return (values) => {
    const choice = choices[Number(values[0] ?? 0)];
    if (choice === undefined) return undefined;
    return meaning(name, choice, { parameters: labelled(values, choice) });
  };
}

/** Returns the rule for a sequence whose parameters are positions, named by `words`. */
export function placed(name: string, verb: string, ...words: string[]): Rule {
  return (values) => {
    const place = words.map((word, i) => `${word} ${Number(values[i]) || 1}`);
    const meanings = words.map((word) => `the ${word}, counting from 1`);
    const parameters = labelled(values, ...meanings);
    return meaning(name, `${verb} ${place.join(", ")}`, { parameters });
  };
}
