import type { Termios } from "../../mod.ts";

/** The name of a termios flag or control character. */
export type ModeName = keyof Termios;

/** Why something happened. Code reads `modes` and `signal`; `text` is only for display. */
export interface Explanation {
  readonly text: string;
  /** The modes that caused it, whether by being on or by being off. */
  readonly modes: readonly ModeName[];
  /** The signal that was sent. */
  readonly signal?: Deno.Signal;
  /** The processes that were seen to receive the signal. */
  readonly recipients?: readonly string[];
}

/** Returns an explanation that involves `modes`. */
export function explain(text: string, ...modes: ModeName[]): Explanation {
  return { text, modes };
}

/** The explanation of something that needs none, or whose cause is unknown. */
export const UNEXPLAINED: Explanation = explain("");

/** Joins the parts of an explanation in order, and skips any that is absent or empty. */
export function combine(
  ...parts: (Explanation | string | false | undefined)[]
): Explanation {
  const present = parts
    .map((part) => typeof part === "string" ? explain(part) : part)
    .filter((part): part is Explanation => Boolean(part && part.text));
  return {
    text: present.map(({ text }) => text).join("; "),
    modes: [...new Set(present.flatMap(({ modes }) => modes))],
    signal: present.find(({ signal }) => signal)?.signal,
  };
}
