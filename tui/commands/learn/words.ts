// The wording that the screen and the plain text share.

import { type Key, KeyDecoder } from "../../../internal/keys.ts";
import { decode, encode } from "../../../internal/strings.ts";
import { quoteBytes } from "../../explain/tokens.ts";
import type { Experiment, Step } from "./lesson.ts";

export { quoteBytes };

function decodeKeys(text: string): Key[] {
  const decoder = new KeyDecoder();
  return [...decoder.decode(encode(text)), ...decoder.flush()];
}

/** Splits `text` into what each key sends. An escape sequence is one key. */
export function splitKeys(text: string): string[] {
  return decodeKeys(text).map(({ bytes }) => decode(bytes));
}

/** Returns the name of the key that sends `text`: `x`, `Enter` or `Ctrl-C`. */
export function keyName(text: string): string {
  const { name } = decodeKeys(text)[0]!;
  if (name === text) return name;
  return name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
}

/** Words a step as an instruction, such as `Type "hi", then press Enter.` */
export function instruction(step: Step): string {
  if ("press" in step) return `Press ${step.press} to ${step.to}.`;
  const isText = (key: string): boolean => /^[ -~]$/.test(key);
  const runs: string[][] = [];
  for (const key of splitKeys(step.type)) {
    const last = runs.at(-1)?.[0] ?? "";
    if (last === key || (isText(last) && isText(key))) runs.at(-1)!.push(key);
    else runs.push([key]);
  }
  const text = runs.map((run) => {
    if (isText(run[0]!)) return `type "${run.join("")}"`;
    const times = run.length > 1 ? ` ${run.length} times` : "";
    return `press ${keyName(run[0]!)}${times}`;
  }).join(", then ");
  return `${text[0]!.toUpperCase()}${text.slice(1)}.`;
}

/** Splits a lesson's prose into paragraphs, each on one line. */
export function paragraphs(prose: string): string[] {
  return prose.trim().split(/\n\s*\n\s*/)
    .map((paragraph) => paragraph.replace(/\s*\n\s*/g, " "));
}

/** Returns the message for an observation that differs from the lesson. */
export function difference(expected: string): string {
  return "This is not what the lesson expects, so its explanation may not " +
    `hold here. It expects: ${expected}`;
}

/** Returns an experiment's point, in a sentence or two. */
export function learned(experiment: Experiment): string {
  const { learned, question, choices, answer } = experiment;
  return paragraphs(learned ?? `${question} ${choices[answer - 1]}`).join(" ");
}

/** Describes reads, as in `nothing`, or `"a", then "b"`. */
export function listReads(reads: readonly string[]): string {
  return reads.map((read) => read === "" ? "0 bytes" : quoteBytes(read))
    .join(", then ") || "nothing";
}
