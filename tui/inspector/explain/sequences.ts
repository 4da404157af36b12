// deno-lint-ignore-file no-control-regex
import { nameSequence } from "../../screen/keys.ts";

const PRIVATE_MODES: Readonly<Record<string, string>> = {
  1: "application cursor keys",
  7: "line wrapping",
  12: "cursor blinking",
  25: "visible cursor",
  47: "alternate screen",
  1000: "mouse clicks",
  1002: "mouse drags",
  1003: "mouse motion",
  1004: "focus reports",
  1006: "SGR mouse encoding",
  1047: "alternate screen",
  1049: "alternate screen",
  2004: "bracketed paste",
  2026: "synchronized output",
};

/** What a CSI sequence does, by its prefix, intermediates and final byte. */
const CSI: Readonly<Record<string, string>> = {
  "@": "ICH: insert blanks",
  A: "CUU: cursor up",
  B: "CUD: cursor down",
  C: "CUF: cursor right",
  D: "CUB: cursor left",
  E: "CNL: cursor to a later line",
  F: "CPL: cursor to an earlier line",
  G: "CHA: cursor to a column",
  J: "ED: erase in the display",
  K: "EL: erase in the line",
  L: "IL: insert lines",
  M: "DL: delete lines",
  P: "DCH: delete characters",
  S: "SU: scroll up",
  T: "SD: scroll down",
  X: "ECH: erase characters",
  b: "REP: repeat the last character",
  c: "DA: ask what terminal this is",
  ">c": "DA2: ask for the terminal's version",
  d: "VPA: cursor to a row",
  h: "SM: set a mode",
  l: "RM: reset a mode",
  ">m": "XTMODKEYS: set how modifier keys are sent",
  "?m": "XTQMODKEYS: ask how modifier keys are sent",
  n: "DSR: ask for the cursor's position or a status",
  "!p": "DECSTR: soft reset",
  "?$p": "DECRQM: ask whether a mode is set",
  " q": "DECSCUSR: set the cursor's shape",
  ">q": "XTVERSION: ask for the terminal's name",
  r: "DECSTBM: set the scrolling region",
  s: "SCOSC: save the cursor",
  t: "XTWINOPS: a window operation",
  u: "SCORC: restore the cursor",
};

const ESCAPES: Readonly<Record<string, string>> = {
  7: "DECSC: save the cursor",
  8: "DECRC: restore the cursor",
  "=": "DECKPAM: application keypad",
  ">": "DECKPNM: numeric keypad",
  D: "IND: down a line",
  E: "NEL: next line",
  H: "HTS: set a tab stop",
  M: "RI: up a line",
  P: "DCS: a device control string",
  c: "RIS: reset the terminal",
  "(B": "SCS: use ASCII",
  "(0": "SCS: use line-drawing characters",
};

const OSC: Readonly<Record<string, string>> = {
  0: "set the title",
  1: "set the icon's name",
  2: "set the title",
  4: "a palette colour",
  7: "report the working directory",
  8: "a hyperlink",
  10: "the text colour",
  11: "the background colour",
  52: "the clipboard",
  133: "mark a prompt",
};

const ATTRIBUTES =
  "reset bold faint italic underline blink blink inverse hidden struck".split(
    " ",
  );
const COLOURS = "black red green yellow blue magenta cyan white".split(" ");

const FROM_TERMINAL: readonly (readonly [RegExp, string])[] = [
  [/^\[200~/, "a paste starts"],
  [/^\[201~/, "a paste ends"],
  [/^\[[<M]/, "a mouse report"],
  [/^\[[IO]$/, "a focus report"],
  [/^\[\d+;\d+R/, "CPR: the cursor's position"],
  [/^\[[?>][\d;]*c/, "DA: what terminal this is"],
  [/^\[.*\$y/, "DECRPM: whether a mode is set"],
  [/^\[\d*n/, "DSR: the terminal's status"],
];

/** What an escape sequence means. */
export interface SequenceMeaning {
  readonly name: string;
  readonly summary: string;
  readonly parameters: readonly { value: string; meaning: string }[];
  /** The topics that it asks about, such as `OSC 11`. */
  readonly asks: readonly string[];
  /** The topics that it answers. */
  readonly answers: readonly string[];
}

/** What `sequence` means, if that is known. */
export function explainSequence(
  sequence: string,
  from: "program" | "terminal",
): SequenceMeaning | undefined {
  const text = from === "program"
    ? describeOutput(sequence)
    : describeInput(sequence);
  if (text === undefined) return undefined;
  const [name, summary = text] = text.split(": ") as [string, string?];
  const osc = /^\x1b\](1[01]|4;\d+);/.exec(sequence);
  const topics = osc ? [`OSC ${osc[1]}`] : /^DA$/.test(name) ? ["DA1"] : [];
  const [asks, answers] = from === "program" ? [topics, []] : [[], topics];
  return { name, summary, parameters: [], asks, answers };
}

/** What an escape sequence from a program asks of the terminal. */
export function describeOutput(sequence: string): string {
  const csi = /^\x1b\[([<-?]?)([\d;:]*)([ -/]*[@-~])$/.exec(sequence);
  if (csi) return describeCsi(csi[1]! + csi[3]!, csi[2]!);
  const osc = /^\x1b\](\d*)/.exec(sequence);
  if (osc) return `OSC: ${OSC[osc[1]!] ?? "a command for the window"}`;
  return ESCAPES[sequence.slice(1, 3)] ?? ESCAPES[sequence[1] ?? ""] ??
    "an escape sequence";
}

/** What an escape sequence from the terminal stands for, if that is known. */
export function describeInput(sequence: string): string | undefined {
  const body = sequence.slice(1);
  const known = FROM_TERMINAL.find(([pattern]) => pattern.test(body));
  if (known) return known[1];
  if (!/^(\[[\d;]*|O)[@-~]$/.test(body)) return undefined;
  const name = nameSequence(sequence);
  return name === "unknown" ? undefined : `the ${name} key`;
}

function describeCsi(command: string, parameters: string): string {
  const values = parameters.split(";");
  switch (command) {
    case "m":
      return `SGR: ${describeStyle(parameters)}`;
    case "H":
    case "f":
      return `CUP: cursor to row ${values[0] || 1}, column ${values[1] || 1}`;
    case "?h":
    case "?l": {
      const names = values.map((n) => PRIVATE_MODES[n] ?? `mode ${n}`);
      return command === "?h"
        ? `DECSET: ${names.join(", ")} on`
        : `DECRST: ${names.join(", ")} off`;
    }
    default:
      return CSI[command] ?? "a control sequence";
  }
}

function describeStyle(parameters: string): string {
  const parts = parameters.match(/[34]8;5;\d+|[34]8;2(;\d+){3}|[\d:]+/g) ??
    ["0"];
  return parts.map((part) => {
    const code = parseInt(part);
    if (code < 10) return ATTRIBUTES[code];
    if (code >= 22 && code <= 29) {
      return `not ${ATTRIBUTES[code === 22 ? 1 : code - 20]}`;
    }
    const layer = {
      3: "",
      4: "on ",
      9: "bright ",
      10: "on bright ",
    }[Math.floor(code / 10)];
    if (layer === undefined) return `attribute ${code}`;
    if (code % 10 === 8) return `${layer}colour ${part.slice(5)}`;
    return layer + (COLOURS[code % 10] ?? "default colour");
  }).join(", ");
}
