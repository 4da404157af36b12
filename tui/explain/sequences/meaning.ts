import { printable } from "../../../internal/printable.ts";
import { binaryToText } from "../../screen/bytes.ts";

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
  /** What else the same bytes are, if they answer no question. */
  readonly otherwise?: string;
}

/** Explains a sequence from its parameters, unless they are not known. */
export type Rule = (values: readonly string[]) => SequenceMeaning | undefined;

/** Words, by the number that stands for them. */
export type Words = Readonly<Record<number, string>>;

/** What a meaning has beside its name and summary. */
export interface Details {
  parameters?: readonly Parameter[];
  asks?: readonly string[];
  answers?: readonly string[];
  otherwise?: string;
}

const LONGEST_TEXT = 120;

/** A meaning, with no parameters or topics but those in `details`. */
export function meaning(
  name: string,
  summary: string,
  { parameters = [], asks = [], answers = [], otherwise }: Details = {},
): SequenceMeaning {
  return { name, summary, parameters, asks, answers, otherwise };
}

/** Gives each of `values` its meaning, by position. */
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

/** A program's text, safe to draw and of a bounded length. */
export function shown(binary: string): string {
  const text = printable(binaryToText(binary.slice(0, LONGEST_TEXT)));
  return binary.length > LONGEST_TEXT ? `${text}…` : text;
}

/** `1 row` or `3 rows`. */
export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The words for the bits that are set in `bits`, the lowest first. */
export function bitsOf(bits: number, words: readonly string[]): string[] {
  return words.filter((_, bit) => bits & 1 << bit);
}

/** The rule for a sequence that takes no parameter. */
export function fixed(name: string, summary: string, details?: Details): Rule {
  return (values) =>
    values.some(Number) ? undefined : meaning(name, summary, details);
}

/** The rule for one that takes a count of `noun`, which stands at `#`. */
export function counted(name: string, summary: string, noun: string): Rule {
  return (values) => {
    const count = plural(Number(values[0]) || 1, noun);
    const parameters = labelled(values, `how many ${noun}s; 1 by default`);
    return meaning(name, summary.replace("#", count), { parameters });
  };
}

/** The rule for one whose parameter picks what it does, and is 0 by default. */
export function chosen(name: string, choices: Words): Rule {
  return (values) => {
    const choice = choices[Number(values[0] ?? 0)];
    if (choice === undefined) return undefined;
    return meaning(name, choice, { parameters: labelled(values, choice) });
  };
}

/** The rule for one whose parameters are positions, each named by a word. */
export function placed(name: string, verb: string, ...words: string[]): Rule {
  return (values) => {
    const place = words.map((word, i) => `${word} ${Number(values[i]) || 1}`);
    const meanings = words.map((word) => `the ${word}, counting from 1`);
    const parameters = labelled(values, ...meanings);
    return meaning(name, `${verb} ${place.join(", ")}`, { parameters });
  };
}
