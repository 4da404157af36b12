import { posix, type Termios } from "../../mod.ts";
import { caret, modeValue } from "./characters.ts";
import {
  combine,
  explain,
  type Explanation,
  type ModeName,
} from "./explanation.ts";

/** What a typed byte is to the line discipline. */
export type InputRole =
  | "data"
  | "signal"
  | "flow"
  | "dropped"
  | "newline"
  | "end-of-line"
  | "end-of-file"
  | "erase"
  | "erase-word"
  | "kill"
  | "quote"
  | "reprint"
  | "unknown";

/** What the line discipline does with a typed byte, inferred from the modes. */
export interface InputEffect {
  readonly role: InputRole;
  /** The byte after ISTRIP, IUCLC, ICRNL and INLCR are applied. */
  readonly byte: number;
  readonly explanation: Explanation;
}

/** The key encoding that a program asked for, and whether the real terminal has it. */
export type KeyEncoding =
  | "legacy"
  | "kitty"
  | "kitty-unsupported"
  | "modifyOtherKeys";

/** The state that the effect of a typed byte depends on. */
export interface InputContext {
  readonly modes: Termios;
  /** The foreground group, as in `group 851 (cat)`, or null if there is none. */
  readonly foreground: string | null;
  /** Whether that group is orphaned, so that the kernel discards a stop. */
  readonly orphaned?: boolean;
  /** How the keyboard encodes keys, if the input comes from a real one. */
  readonly keyboard?: KeyEncoding;
  /** Whether the previous byte was `VLNEXT`. */
  readonly quoted?: boolean;
}

type Outcome = readonly [InputRole, Explanation];
/** Whether the byte is the control character `name`. */
type KeyTest = (name: ModeName) => boolean;

const [NL, CR] = [10, 13];
const SIGNAL_KEYS = [
  ["VINTR", "SIGINT"],
  ["VQUIT", "SIGQUIT"],
  ["VSUSP", "SIGTSTP"],
] as const;
/** The usual control characters: the byte, the flag that enables it, and its action. */
const USUAL_KEYS: Readonly<Record<number, [ModeName, ModeName, string]>> = {
  0x03: ["VINTR", "ISIG", "interrupt"],
  0x1c: ["VQUIT", "ISIG", "quit"],
  0x1a: ["VSUSP", "ISIG", "suspend"],
  0x13: ["VSTOP", "IXON", "stop output"],
  0x11: ["VSTART", "IXON", "restart output"],
  0x04: ["VEOF", "ICANON", "end the input"],
  0x7f: ["VERASE", "ICANON", "erase"],
  0x08: ["VERASE", "ICANON", "erase"],
  0x15: ["VKILL", "ICANON", "erase the line"],
  0x17: ["VWERASE", "ICANON", "erase a word"],
  0x16: ["VLNEXT", "ICANON", "quote the next"],
  0x12: ["VREPRINT", "ICANON", "reprint the line"],
};
const QUOTE: Outcome = [
  "quote",
  causedBy(["IEXTEN", "VLNEXT"], "the next byte is ordinary"),
];

/** Follows a typed byte through the line discipline, in the order that Linux uses. */
export function explainInput(
  typed: number,
  context: InputContext,
): InputEffect {
  const { modes, quoted } = context;
  const translations: Explanation[] = [];
  let byte = typed;
  const translate = (to: number, flag: ModeName, text: string): void => {
    byte = to;
    translations.push(explain(`${flag} ${text}`, flag));
  };
  const is: KeyTest = (name) =>
    byte === modes[name] && byte !== posix._POSIX_VDISABLE;
  const result = (...[role, explanation]: Outcome): InputEffect => (
    { role, byte, explanation: combine(...translations, explanation) }
  );

  if (modes.ISTRIP && byte > 0x7f) {
    translate(byte & 0x7f, "ISTRIP", "clears bit 7");
  }
  if (modes.IUCLC && modes.IEXTEN && isCapital(byte)) {
    translate(byte + 0x20, "IUCLC", "lowers it");
  }
  if (quoted) {
    return result("data", explain("after VLNEXT: an ordinary byte", "VLNEXT"));
  }
  if (modes.EXTPROC) {
    return result("data", causedBy(["EXTPROC"], "no editing and no echo"));
  }
  const bsd = bsdKey(is, context);
  if (bsd) return result(...bsd);
  if (modes.IXON && is("VSTART")) {
    return result("flow", causedBy(["IXON", "VSTART"], "undoes VSTOP"));
  }
  if (modes.IXON && is("VSTOP")) {
    return result("flow", causedBy(["IXON", "VSTOP"], "output stops"));
  }
  const [key, signal] = SIGNAL_KEYS.find(([name]) => is(name)) ?? [];
  if (key && modes.ISIG) {
    return result("signal", signalled(key, signal!, context));
  }

  if (byte === CR && modes.IGNCR) {
    return result("dropped", explain("IGNCR drops it", "IGNCR"));
  }
  if (byte === CR && modes.ICRNL) translate(NL, "ICRNL", "makes it NL");
  else if (byte === NL && modes.INLCR) translate(CR, "INLCR", "makes it CR");

  const edit = modes.ICANON ? editLine(byte, is, modes) : undefined;
  if (edit) return result(...edit);
  if (key) return result("data", isOff("ISIG", `a byte, not ${signal}`));
  return result(
    "data",
    explainInactiveKey(byte, modes) ?? explainData(is, modes),
  );
}

/** Whether the kernel treats `byte` as a capital letter. It assumes Latin-1. */
export function isCapital(byte: number): boolean {
  return /[A-Z\xc0-\xd6\xd8-\xde]/.test(String.fromCharCode(byte));
}

function causedBy(modes: ModeName[], effect: string): Explanation {
  return explain(`${modes.join(" and ")}: ${effect}`, ...modes);
}

function isOff(flag: ModeName, effect: string): Explanation {
  return explain(`${flag} is off: ${effect}`, flag);
}

/** The BSDs have keys that Linux lacks or ignores, and VLNEXT needs no ICANON there. */
function bsdKey(is: KeyTest, context: InputContext): Outcome | undefined {
  const { modes, modes: { ICANON, ISIG } } = context;
  if (!("VSTATUS" in modes && modes.IEXTEN)) return undefined;
  if (is("VLNEXT")) return QUOTE;
  if (is("VDISCARD")) {
    const effect = "starts or stops discarding output";
    return ["unknown", causedBy(["IEXTEN", "VDISCARD"], effect)];
  }
  if (ISIG && is("VDSUSP")) {
    const effect = "SIGTSTP once a program reads it";
    return ["unknown", causedBy(["ISIG", "VDSUSP"], effect)];
  }
  return ICANON && ISIG && is("VSTATUS")
    ? ["unknown", signalled("VSTATUS", "SIGINFO", context)]
    : undefined;
}

function signalled(
  key: ModeName,
  signal: Deno.Signal,
  context: InputContext,
): Explanation {
  const target = context.foreground
    ? ` for ${context.foreground}`
    : ", but no foreground group is seen";
  const text = signal + target + orphanRemark(signal, context);
  return { ...causedBy(["ISIG", key], text), signal };
}

/** Returns a sentence to append if `signal` cannot stop the foreground group. */
export function orphanRemark(
  signal: string,
  { orphaned }: InputContext,
): string {
  return signal === "SIGTSTP" && orphaned
    ? ". The group is orphaned, so the stop is discarded"
    : "";
}

/** Explains why a key that usually acts on the line or the job is an ordinary byte. */
function explainInactiveKey(
  byte: number,
  modes: Termios,
): Explanation | undefined {
  if (modes.ICANON && byte === CR && !modes.ICRNL) {
    return isOff("ICRNL", "CR does not end the line");
  }
  const [key, flag, action] = USUAL_KEYS[byte] ?? [];
  if (key === undefined || !modes[flag!]) return undefined;
  if (modes[key] !== byte) {
    const text = `${key} is ${modeValue(key, modes)}, not ${caret(byte)}`;
    return explain(`${text}: this key does not ${action}`, key);
  }
  return modes.IEXTEN
    ? undefined
    : isOff("IEXTEN", `this key does not ${action}`);
}

/**
 * Returns what a CR from the keyboard may have been, or `""` if it was certainly
 * Enter. Shift+Enter also sends CR, unless a newer key encoding is in use.
 */
export function describeEnter({ keyboard, modes }: InputContext): string {
  switch (keyboard) {
    case "legacy":
      // Only a program in raw mode is likely to give Shift+Enter a meaning.
      return modes.ICANON || modes.ISIG
        ? "Enter or Shift+Enter"
        : "Enter or Shift+Enter: the program has not asked to tell them apart";
    case "kitty-unsupported":
      return "Enter or Shift+Enter: your terminal lacks the kitty keys that " +
        "the program asked for";
    case "modifyOtherKeys":
      return "Enter, or Shift+Enter if your terminal lacks modifyOtherKeys";
    default:
      return "";
  }
}

function editLine(
  byte: number,
  is: KeyTest,
  { ECHO, IEXTEN }: Termios,
): Outcome | undefined {
  const canonical = (key: ModeName, effect: string): Explanation =>
    causedBy(["ICANON", key], effect);
  if (is("VERASE") || is("VERASE2")) {
    return ["erase", canonical("VERASE", "erases a character, if any")];
  }
  if (is("VWERASE") && (IEXTEN || is("VKILL"))) {
    return ["erase-word", canonical("VWERASE", "erases a word, if any")];
  }
  if (is("VKILL")) return ["kill", canonical("VKILL", "erases the line")];
  if (IEXTEN && is("VLNEXT")) return QUOTE;
  if (IEXTEN && ECHO && is("VREPRINT")) {
    return ["reprint", causedBy(["IEXTEN", "VREPRINT"], "reprints the line")];
  }
  if (byte === NL) {
    return ["newline", explain("ICANON hands the line over", "ICANON")];
  }
  if (is("VEOF")) {
    const effect = "hands the line over; if empty, read returns 0";
    return ["end-of-file", canonical("VEOF", effect)];
  }
  const end = is("VEOL") ? "VEOL" : IEXTEN && is("VEOL2") && "VEOL2";
  return end
    ? ["end-of-line", canonical(end, "hands the line over")]
    : undefined;
}

function explainData(is: KeyTest, modes: Termios): Explanation {
  if (!modes.IXON && (is("VSTOP") || is("VSTART"))) {
    return isOff("IXON", "a byte, not flow control");
  }
  if (modes.ICANON) {
    return explain("ICANON holds it until the line ends", "ICANON");
  }
  if (is("VEOF")) return isOff("ICANON", "a byte, not end of file");
  if (is("VERASE") || is("VKILL") || is("VWERASE")) {
    return isOff("ICANON", "erasing is up to the program");
  }
  if (modes.VMIN <= 1) return isOff("ICANON", "readable at once");
  const text = `ICANON is off: a read may wait for VMIN, ${modes.VMIN} bytes`;
  return explain(text, "ICANON", "VMIN");
}
