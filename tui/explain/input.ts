import { posix, type Termios } from "../../mod.ts";
import type { ModeName } from "./modes.ts";

/** What the line discipline does with a typed byte, going by the modes. */
export interface Treatment {
  readonly role:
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
  /** The byte once the input flags have had their way. */
  readonly byte: number;
  readonly why: string;
}

/** What a byte's treatment depends on. */
export interface InputContext {
  readonly modes: Termios;
  /** The foreground group in words, or null if there is none. */
  readonly foreground: string | null;
  /** Whether `VLNEXT` came just before. */
  readonly quoted?: boolean;
}

type Verdict = readonly [role: Treatment["role"], why: string];

const [NL, CR] = [10, 13];
const SIGNALS = [
  ["VINTR", "SIGINT"],
  ["VQUIT", "SIGQUIT"],
  ["VSUSP", "SIGTSTP"],
] as const;

/** Follows a typed byte through the line discipline, in Linux's order. */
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
  const result = (...[role, why]: Verdict): Treatment => (
    { role, byte, why: [...notes, why].filter(Boolean).join("; ") }
  );

  if (modes.ISTRIP && byte > 0x7f) change(byte & 0x7f, "ISTRIP clears bit 7");
  if (modes.IUCLC && modes.IEXTEN && isCapital(byte)) {
    change(byte + 0x20, "IUCLC lowers it");
  }
  if (quoted) return result("data", "after VLNEXT: an ordinary byte");
  if (modes.EXTPROC) return result("data", "EXTPROC: no editing and no echo");
  if (isBsdKey(is, modes)) return result("unknown", "");
  if (modes.IXON && is("VSTART")) {
    return result("flow", "IXON and VSTART: undoes VSTOP");
  }
  if (modes.IXON && is("VSTOP")) {
    return result("flow", "IXON and VSTOP: output stops");
  }
  const signal = SIGNALS.find(([name]) => is(name));
  if (signal && modes.ISIG) {
    const target = foreground
      ? ` for ${foreground}`
      : ", but no foreground group is seen";
    const why = `ISIG and ${signal[0]}: ${signal[1]}${target}`;
    return result("signal", why);
  }

  if (byte === CR && modes.IGNCR) return result("dropped", "IGNCR drops it");
  if (byte === CR && modes.ICRNL) change(NL, "ICRNL makes it NL");
  else if (byte === NL && modes.INLCR) change(CR, "INLCR makes it CR");

  const edit = modes.ICANON ? editLine(byte, is, modes) : undefined;
  if (edit) return result(...edit);
  if (signal) return result("data", `ISIG is off: a byte, not ${signal[1]}`);
  return result("data", explainData(is, modes));
}

/** Whether the kernel takes `byte` for a capital, which it does in Latin-1. */
export function isCapital(byte: number): boolean {
  return /[A-Z\xc0-\xd6\xd8-\xde]/.test(String.fromCharCode(byte));
}

/** The BSDs act on these keys where Linux does not, each under its own conditions. */
function isBsdKey(is: (name: ModeName) => boolean, modes: Termios): boolean {
  return "VSTATUS" in modes && modes.IEXTEN &&
    (is("VSTATUS") || is("VDSUSP") || is("VDISCARD") ||
      (is("VLNEXT") && !modes.ICANON));
}

function editLine(
  byte: number,
  is: (name: ModeName) => boolean,
  { ECHO, IEXTEN }: Termios,
): Verdict | undefined {
  if (is("VERASE") || is("VERASE2")) {
    return ["erase", "ICANON and VERASE: erases a character, if any"];
  }
  if (is("VWERASE") && (IEXTEN || is("VKILL"))) {
    return ["erase-word", "ICANON and VWERASE: erases a word, if any"];
  }
  if (is("VKILL")) return ["kill", "ICANON and VKILL: erases the line"];
  if (IEXTEN && is("VLNEXT")) {
    return ["quote", "IEXTEN and VLNEXT: the next byte is ordinary"];
  }
  if (IEXTEN && ECHO && is("VREPRINT")) {
    return ["reprint", "IEXTEN and VREPRINT: reprints the line"];
  }
  if (byte === NL) return ["newline", "ICANON hands the line over"];
  if (is("VEOF")) {
    const why = "ICANON and VEOF: hands the line over; if empty, read gives 0";
    return ["end-of-file", why];
  }
  if (is("VEOL")) {
    return ["end-of-line", "ICANON and VEOL: hands the line over"];
  }
  if (IEXTEN && is("VEOL2")) {
    return ["end-of-line", "ICANON and VEOL2: hands the line over"];
  }
  return undefined;
}

function explainData(is: (name: ModeName) => boolean, modes: Termios): string {
  if (!modes.IXON && (is("VSTOP") || is("VSTART"))) {
    return "IXON is off: a byte, not flow control";
  }
  if (modes.ICANON) return "ICANON holds it until the line ends";
  if (is("VEOF")) return "ICANON is off: a byte, not end of file";
  if (is("VERASE") || is("VKILL") || is("VWERASE")) {
    return "ICANON is off: erasing is up to the program";
  }
  return modes.VMIN > 1
    ? `ICANON is off: a read may wait for VMIN, ${modes.VMIN} bytes`
    : "ICANON is off: readable at once";
}
