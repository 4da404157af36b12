import { meaning, type Rule, type Words } from "./meaning.ts";

const ATTRIBUTES: Words = {
  0: "reset",
  1: "bold",
  2: "faint",
  3: "italic",
  4: "underline",
  5: "blink",
  6: "fast blink",
  7: "inverse",
  8: "hidden",
  9: "struck",
  10: "the usual font",
  11: "the other font",
  21: "double underline",
  22: "not bold or faint",
  23: "not italic",
  24: "no underline",
  25: "no blink",
  27: "not inverse",
  28: "not hidden",
  29: "not struck",
  39: "default colour",
  49: "on default colour",
  53: "overline",
  55: "no overline",
  59: "default underline colour",
};

const COLOURS = "black red green yellow blue magenta cyan white".split(" ");
const UNDERLINES = "no straight double curly dotted dashed".split(" ");
/** Where a colour applies, by the tens digit of its code. */
const LAYERS: Words = { 3: "", 4: "on ", 9: "bright ", 10: "on bright " };
const EXTENDED: Words = { 38: "", 48: "on ", 58: "underline in " };

/** Matches one attribute. A colour's parts may be joined by colons or semicolons. */
const ATTRIBUTE = /(?<=^|;)(?:0*[345]8;0*(?:5;\d*|2(?:;\d*){3})|[\d:]*)/g;

/** The rule for SGR, which sets how the text after it looks. */
export const style: Rule = (values) => {
  const parameters = values.join(";").match(ATTRIBUTE)!
    .map((value) => ({ value, meaning: describe(value) }));
  const summary = parameters.map(({ meaning }) => meaning).join(", ");
  return meaning("SGR", summary, { parameters });
};

function describe(attribute: string): string {
  const [code = 0, kind, ...rest] = attribute.split(/[;:]/).map(Number);
  const extended = EXTENDED[code];
  if (extended !== undefined && kind === 5 && rest.length === 1) {
    return `${extended}colour ${rest[0]}`;
  }
  if (extended !== undefined && kind === 2 && rest.length >= 3) {
    // With colons, a colour space may come first.
    const rgb = rest.length === 3 ? rest : rest.slice(1, 4);
    const hex = rgb.map((part) => part.toString(16).padStart(2, "0"));
    return `${extended}#${hex.join("")}`;
  }
  const underline = code === 4 && UNDERLINES[kind ?? -1];
  if (underline) return `${underline} underline`;
  const [layer, colour] = [LAYERS[Math.floor(code / 10)], COLOURS[code % 10]];
  if (layer !== undefined && colour) return layer + colour;
  return ATTRIBUTES[code] ?? `attribute ${code}`;
}
