import type { Termios } from "../../mod.ts";

const CONTROLS: Readonly<Record<string, string>> = {
  "\x07": "rings the bell",
  "\b": "cursor left",
  "\t": "cursor to the next tab stop",
  "\r": "cursor to the first column",
  "\x0e": "use the other character set",
  "\x0f": "use the usual character set",
};

/**
 * What text or a control character that the master read means, and what the
 * modes did to it. It was written under one of `candidates`, so a flag is named
 * only if those that could have given these bytes agree.
 */
export function explainOutput(
  token: string,
  candidates: readonly Termios[],
): string {
  const addsCr = ({ OPOST, ONLCR }: Termios): boolean => OPOST && ONLCR;
  if (token.startsWith("\b \b")) return "rubs out";
  if (token.endsWith("\r\n")) {
    if (candidates.every(addsCr)) return "ONLCR put the CR before NL";
    return candidates.some(addsCr) ? "" : "the writer sent the CR itself";
  }
  if (token.endsWith("\n")) {
    const turnsCr = candidates.some(({ OPOST, OCRNL }) => OPOST && OCRNL);
    const causes = new Set(
      candidates.filter((modes) => !addsCr(modes))
        .map(({ OPOST }) => OPOST ? "ONLCR" : "OPOST"),
    );
    return causes.size === 1 && !turnsCr
      ? `${[...causes][0]} is off: no CR, so the column stays`
      : "down a line, in the same column";
  }
  if (token.length === 1 && token in CONTROLS) return CONTROLS[token]!;
  const raised = candidates.every(({ OPOST, OLCUC }) => OPOST && OLCUC);
  return raised && /[A-Z]/.test(token) ? "OLCUC allows only capitals" : "";
}
