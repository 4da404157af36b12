import { labelled, meaning, type Rule, type Words } from "./meaning.ts";

/** A mode's name, and what it does when it is on. */
type Modes = Readonly<Record<number, readonly [name: string, effect: string]>>;

const STANDARD: Modes = {
  2: ["keyboard lock", "keys are not sent"],
  4: ["insert mode", "new characters push the rest of the line right"],
  12: ["no local echo", "the terminal does not show keys by itself"],
  20: ["automatic CR", "a newline also goes to the first column"],
  34: ["normal cursor", "in screen and tmux, not the very visible one"],
};

const PRIVATE: Modes = {
  1: ["application cursor keys", "Up sends \\eOA rather than \\e[A"],
  3: ["132 columns", "the screen is cleared and widened"],
  4: ["smooth scrolling", "lines scroll slowly"],
  5: ["reverse video", "the whole screen's colours are swapped"],
  6: ["origin mode", "rows count from the top of the scrolling region"],
  7: ["line wrapping", "text goes on to the next line at the right edge"],
  8: ["key repeat", "a key that is held is sent again"],
  9: ["mouse presses", "presses are sent as input, and releases are not"],
  12: ["cursor blinking", "the cursor blinks"],
  25: ["visible cursor", "the cursor is drawn"],
  45: ["reverse wrapping", "backspace goes up from the first column"],
  47: ["alternate screen", "a second screen, with no scrollback"],
  66: ["application keypad", "the keypad sends sequences, not digits"],
  67: ["Backspace as ^H", "the key sends ^H rather than ^?"],
  69: ["left and right margins", "DECSLRM may limit scrolling to some columns"],
  1000: ["mouse clicks", "presses and releases are sent as input"],
  1002: ["mouse drags", "clicks, and motion with a button held, are sent"],
  1003: ["mouse motion", "clicks and all motion are sent as input"],
  1004: ["focus reports", "gaining and losing focus sends \\e[I and \\e[O"],
  1005: ["UTF-8 mouse encoding", "positions are sent as characters"],
  1006: ["SGR mouse encoding", "reports are decimal, as in \\e[<0;5;3M"],
  1007: ["alternate scroll", "on the alternate screen the wheel sends arrows"],
  1015: ["urxvt mouse encoding", "reports are decimal, as in \\e[32;5;3M"],
  1016: ["mouse positions in pixels", "as 1006, but not in cells"],
  1034: ["8-bit Meta", "Meta sets a character's top bit"],
  1036: ["Meta as Escape", "Meta sends ESC before the key"],
  1047: ["alternate screen", "a second screen, cleared on leaving it"],
  1048: ["saved cursor", "the cursor is saved, and is restored by off"],
  1049: ["alternate screen", "a second, cleared screen; the cursor is saved"],
  2004: ["bracketed paste", "a paste comes between \\e[200~ and \\e[201~"],
  2026: ["synchronized output", "nothing is drawn until it is off again"],
  2027: ["grapheme clusters", "joined characters are measured as one"],
  2031: ["colour scheme reports", "a change to dark or light is sent"],
  2048: ["resize reports", "a change of size is sent as input"],
  7727: ["application Escape key", "in mintty, Escape sends \\eO["],
  9001: ["Win32 input", "in Windows Terminal, keys are sent as events"],
};

const STATES: Words = {
  0: "unknown to the terminal",
  1: "on",
  2: "off",
  3: "always on",
  4: "always off",
};

/** `?` marks DEC's private modes. */
type Prefix = "" | "?";

function modeOf(prefix: Prefix, value = ""): { name: string; about: string } {
  const mode = (prefix ? PRIVATE : STANDARD)[Number(value)];
  return mode
    ? { name: mode[0], about: mode.join(": ") }
    : { name: `mode ${Number(value)}`, about: "a mode that is not known here" };
}

/** Returns the rule for a list of modes. Their names replace `#` in `summary`. */
export function listOfModes(
  name: string,
  prefix: Prefix,
  summary: string,
): Rule {
  return (values) => {
    if (values.length === 0) return undefined;
    const modes = values.map((value) => modeOf(prefix, value));
    const names = modes.map(({ name }) => name).join(", ");
    const parameters = labelled(values, ...modes.map(({ about }) => about));
    return meaning(name, summary.replace("#", names), { parameters });
  };
}

/** Returns the rule for DECRQM, which asks for a mode's state. */
export function modeQuestion(prefix: Prefix): Rule {
  return (values) => {
    const { name, about } = modeOf(prefix, values[0]);
    return meaning("DECRQM", `ask for the state of ${name}`, {
      parameters: labelled(values, about),
      asks: [`DECRQM ${prefix}${Number(values[0] ?? 0)}`],
    });
  };
}

/** Returns the rule for DECRPM, which answers DECRQM. */
export function modeAnswer(prefix: Prefix): Rule {
  return (values) => {
    const { name, about } = modeOf(prefix, values[0]);
    const state = STATES[Number(values[1])];
    if (state === undefined) return undefined;
    return meaning("DECRPM", `${name}: ${state}`, {
      parameters: labelled(values, about, state),
      answers: [`DECRQM ${prefix}${Number(values[0])}`],
    });
  };
}
