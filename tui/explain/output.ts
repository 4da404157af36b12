import type { Termios } from "../../mod.ts";
import { explain, type Explanation, UNEXPLAINED } from "./explanation.ts";

const CONTROLS: Readonly<Record<string, string>> = {
  "\x07": "rings the bell",
  "\b": "cursor left",
  "\t": "cursor to the next tab stop",
  "\r": "cursor to the first column",
  "\x0e": "use the other character set",
  "\x0f": "use the usual character set",
};

/**
 * Explains text or a control character that was read from the master. It was
 * written under one of `candidates`, so a flag is named only if all the
 * candidates that could have produced these bytes agree on it.
 */
export function explainOutput(
  token: string,
  candidates: readonly Termios[],
): Explanation {
  const addsCr = ({ OPOST, ONLCR }: Termios): boolean => OPOST && ONLCR;
  if (token.startsWith("\b \b")) return explain("rubs out");
  if (token.endsWith("\r\n")) {
    if (candidates.every(addsCr)) {
      return explain("ONLCR put the CR before NL", "ONLCR");
    }
    return candidates.some(addsCr)
      ? UNEXPLAINED
      : explain("the writer sent the CR itself");
  }
  if (token.endsWith("\n")) {
    const translatesCr = candidates.some(({ OPOST, OCRNL }) => OPOST && OCRNL);
    const [cause, otherCause] = new Set(
      candidates.filter((modes) => !addsCr(modes))
        .map(({ OPOST }) => OPOST ? "ONLCR" as const : "OPOST" as const),
    );
    return cause && !otherCause && !translatesCr
      ? explain(`${cause} is off: no CR, so the column stays`, cause)
      : explain("down a line, in the same column");
  }
  if (token.length === 1 && token in CONTROLS) return explain(CONTROLS[token]!);
  const raised = candidates.every(({ OPOST, OLCUC }) => OPOST && OLCUC);
  return raised && /[A-Z]/.test(token)
    ? explain("OLCUC allows only capitals", "OLCUC")
    : UNEXPLAINED;
}
