import { posix, type Termios } from "../../../mod.ts";
import { caret, isControl } from "./characters.ts";
import type { ModeName } from "./modes.ts";

/** What the line discipline does with a typed byte, going by the modes. */
export interface Treatment {
  readonly role:
    | "data"
    | "signal"
    | "flow"
    | "dropped"
    | "end"
    | "erase"
    | "erase-word"
    | "kill"
    | "quote"
    | "reprint";
  readonly why: string;
  /** What it should echo, as a binary string. Erasures repeat theirs. */
  readonly echo: string;
}

/** What a byte's treatment depends on. */
export interface InputContext {
  readonly modes: Termios;
  /** The foreground group in words, or null if there is none. */
  readonly foreground: string | null;
  /** Whether `VLNEXT` came just before. */
  readonly quoted?: boolean;
}

const [TAB, NL, CR] = [9, 10, 13];
const SIGNALS = [
  ["VINTR", "SIGINT"],
  ["VQUIT", "SIGQUIT"],
  ["VSUSP", "SIGTSTP"],
] as const;

/** Follows a typed byte through the line discipline, in the kernel's order. */
export function treat(typed: number, context: InputContext): Treatment {
  const { modes, foreground, quoted } = context;
  const notes: string[] = [];
  let byte = typed;
  const change = (to: number, note: string): void => {
    byte = to;
    notes.push(note);
  };
  const is = (name: ModeName): boolean =>
    byte === modes[name] && byte !== posix._POSIX_VDISABLE;
  const result = (
    role: Treatment["role"],
    why: string,
    echo = echoOf(byte, modes),
  ): Treatment => ({ role, why: [...notes, why].join("; "), echo });

  if (modes.ISTRIP && byte > 0x7f) change(byte & 0x7f, "ISTRIP clears bit 7");
  if (modes.IUCLC && modes.IEXTEN && byte >= 0x41 && byte <= 0x5a) {
    change(byte + 0x20, "IUCLC lowers it");
  }
  if (quoted) return result("data", "after VLNEXT: an ordinary byte");
  if (modes.EXTPROC) return result("data", "EXTPROC: passed on untouched", "");
  if (modes.IXON && is("VSTART")) {
    return result("flow", "IXON and VSTART: output restarts", "");
  }
  if (modes.IXON && is("VSTOP")) {
    return result("flow", "IXON and VSTOP: output stops", "");
  }
  const signal = SIGNALS.find(([name]) => is(name));
  if (signal && modes.ISIG) {
    const target = foreground ?? "no one: there is no foreground group";
    return result(
      "signal",
      `ISIG and ${signal[0]}: ${signal[1]} for ${target}`,
    );
  }

  if (byte === CR && modes.IGNCR) {
    return result("dropped", "IGNCR drops it", "");
  }
  if (byte === CR && modes.ICRNL) change(NL, "ICRNL makes it NL");
  else if (byte === NL && modes.INLCR) change(CR, "INLCR makes it CR");

  const edit = modes.ICANON ? editLine(is, modes) : undefined;
  if (edit) return result(edit.role, edit.why, edit.echo);
  if (modes.ICANON && byte === NL) {
    const echo = modes.ECHO || modes.ECHONL ? newline(modes) : "";
    return result("end", "ICANON hands the line over", echo);
  }
  if (signal) return result("data", `ISIG is off: a byte, not ${signal[1]}`);
  if (is("VSTOP") || is("VSTART")) {
    return result("data", "IXON is off: a byte, not flow control");
  }
  if (modes.ICANON) {
    return result("data", "ICANON holds it until the line ends");
  }
  if (is("VEOF")) {
    return result("data", "ICANON is off: a byte, not end of file");
  }
  if (is("VERASE") || is("VKILL") || is("VWERASE")) {
    return result("data", "ICANON is off: erasing is up to the program");
  }
  return result(
    "data",
    modes.VMIN > 1
      ? `ICANON is off: a read waits for VMIN, ${modes.VMIN} bytes`
      : "ICANON is off: readable at once",
  );
}

function editLine(
  is: (name: ModeName) => boolean,
  modes: Termios,
): (Omit<Treatment, "echo"> & { echo?: string }) | undefined {
  const { ECHO, ECHOE, ECHOKE, ECHOCTL, IEXTEN } = modes;
  const rubOut = ECHO && ECHOE ? "\b \b" : undefined;
  if (is("VERASE") || is("VERASE2")) {
    const why = "ICANON and VERASE: erases a character";
    return { role: "erase", why, echo: rubOut };
  }
  if (is("VKILL")) {
    const why = "ICANON and VKILL: erases the line";
    return { role: "kill", why, echo: ECHOKE ? rubOut : undefined };
  }
  if (IEXTEN && is("VWERASE")) {
    const why = "ICANON and VWERASE: erases a word";
    return { role: "erase-word", why, echo: rubOut };
  }
  if (IEXTEN && is("VLNEXT")) {
    const why = "IEXTEN and VLNEXT: the next byte is ordinary";
    return { role: "quote", why, echo: ECHO && ECHOCTL ? "^\b" : "" };
  }
  if (IEXTEN && ECHO && is("VREPRINT")) {
    return { role: "reprint", why: "IEXTEN and VREPRINT: reprints the line" };
  }
  if (is("VEOF")) {
    const why = "ICANON and VEOF: hands the line over; if empty, read gives 0";
    return { role: "end", why, echo: "" };
  }
  if (is("VEOL") || (IEXTEN && is("VEOL2"))) {
    return { role: "end", why: "ICANON and VEOL: hands the line over" };
  }
  return undefined;
}

function echoOf(byte: number, modes: Termios): string {
  if (!modes.ECHO) return "";
  if (byte === NL) return newline(modes);
  const spelt = modes.ECHOCTL && isControl(byte) && byte !== TAB;
  return spelt ? caret(byte) : String.fromCharCode(byte);
}

function newline({ OPOST, ONLCR }: Termios): string {
  return OPOST && ONLCR ? "\r\n" : "\n";
}
