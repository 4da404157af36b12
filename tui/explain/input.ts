import { posix, type Termios } from "../../mod.ts";
import {
  combine,
  explain,
  type Explanation,
  type ModeName,
  UNEXPLAINED,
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

/** The state that the effect of a typed byte depends on. */
export interface InputContext {
  readonly modes: Termios;
  /** The foreground group, as in `group 851 (cat)`, or null if there is none. */
  readonly foreground: string | null;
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

/** Follows a typed byte through the line discipline, in the order that Linux uses. */
export function explainInput(
  typed: number,
  { modes, foreground, quoted }: InputContext,
): InputEffect {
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
  if (isBsdKey(is, modes)) return result("unknown", UNEXPLAINED);
  if (modes.IXON && is("VSTART")) {
    return result("flow", causedBy(["IXON", "VSTART"], "undoes VSTOP"));
  }
  if (modes.IXON && is("VSTOP")) {
    return result("flow", causedBy(["IXON", "VSTOP"], "output stops"));
  }
  const [key, signal] = SIGNAL_KEYS.find(([name]) => is(name)) ?? [];
  if (key && modes.ISIG) {
    const target = foreground
      ? ` for ${foreground}`
      : ", but no foreground group is seen";
    const cause = causedBy(["ISIG", key], `${signal}${target}`);
    return result("signal", { ...cause, signal });
  }

  if (byte === CR && modes.IGNCR) {
    return result("dropped", explain("IGNCR drops it", "IGNCR"));
  }
  if (byte === CR && modes.ICRNL) translate(NL, "ICRNL", "makes it NL");
  else if (byte === NL && modes.INLCR) translate(CR, "INLCR", "makes it CR");

  const edit = modes.ICANON ? editLine(byte, is, modes) : undefined;
  if (edit) return result(...edit);
  if (key) return result("data", isOff("ISIG", `a byte, not ${signal}`));
  return result("data", explainData(is, modes));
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

/** The BSDs act on these keys and Linux does not. Each has its own conditions. */
function isBsdKey(is: KeyTest, modes: Termios): boolean {
  return "VSTATUS" in modes && modes.IEXTEN &&
    (is("VSTATUS") || is("VDSUSP") || is("VDISCARD") ||
      (is("VLNEXT") && !modes.ICANON));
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
  if (IEXTEN && is("VLNEXT")) {
    const effect = "the next byte is ordinary";
    return ["quote", causedBy(["IEXTEN", "VLNEXT"], effect)];
  }
  if (IEXTEN && ECHO && is("VREPRINT")) {
    return ["reprint", causedBy(["IEXTEN", "VREPRINT"], "reprints the line")];
  }
  if (byte === NL) {
    return ["newline", explain("ICANON hands the line over", "ICANON")];
  }
  if (is("VEOF")) {
    const effect = "hands the line over; if empty, read gives 0";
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
