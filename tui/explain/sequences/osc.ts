// Operating system commands (OSC). An answer has the same form as a command.

import type { Sequence } from "../../../internal/ansi.ts";
import {
  labelled,
  meaning,
  type Parameter,
  plural,
  type SequenceMeaning,
  shown,
  type Words,
} from "./meaning.ts";

/** What one command means, apart from its name. */
interface OscMeaning {
  summary: string;
  /** The parameters after the command's number. */
  parameters?: Parameter[];
  /** The topics that it asks about or, from the terminal, answers. */
  topics?: string[];
}

type OscRule = (text: string, isAnswer: boolean) => OscMeaning | undefined;

const COLOURS: Words = {
  10: "the text colour",
  11: "the background colour",
  12: "the cursor's colour",
  17: "the selection's background",
  19: "the selection's text colour",
};

const MARKS = new Map([
  ["A", "a prompt starts"],
  ["B", "the prompt ends, and the command line starts"],
  ["C", "the command starts, and its output follows"],
  ["D", "the command ended"],
  ["P", "a prompt starts"],
]);

const MARK_OPTIONS = new Map([
  ["aid", "which shell this is"],
  ["click_events", "the shell takes clicks in its prompt"],
  ["cmdline", "the command line"],
  ["cmdline_url", "the command line, percent-encoded"],
  ["k", "the kind of prompt"],
  ["redraw", "whether the shell redraws its prompt on a resize"],
  ["special_key", "the shell takes a special key for moving the cursor"],
]);

/** Returns the rule for a command whose one parameter is text. */
function textual(verb: string, what: string): OscRule {
  return (text) => ({
    summary: `${verb} "${shown(text)}"`,
    parameters: labelled([text], what),
  });
}

/** Each colour is set to a value, or asked for with `?`. */
function colours(
  entries: { what: string; topic: string; value: string }[],
  isAnswer: boolean,
): OscMeaning {
  const phrases = entries.map(({ what, value }) =>
    value === "?"
      ? `ask for ${what}`
      : isAnswer
      ? `${what} is ${shown(value)}`
      : `set ${what} to ${shown(value)}`
  );
  const asked = entries.filter(({ value }) => (value === "?") !== isAnswer);
  return {
    summary: phrases.join(", "),
    parameters: labelled(entries.map(({ value }) => value), ...phrases),
    topics: asked.map(({ topic }) => topic),
  };
}

/** Each further value applies to the colour with the next number. */
function namedColour(first: number): OscRule {
  return (text, isAnswer) =>
    colours(
      text.split(";").map((value, i) => ({
        what: COLOURS[first + i] ?? `colour ${first + i}`,
        topic: `OSC ${first + i}`,
        value,
      })),
      isAnswer,
    );
}

const palette: OscRule = (text, isAnswer) => {
  const entries = [...text.matchAll(/(\d+);([^;]+)/g)].map(([, n, value]) => ({
    what: `palette colour ${Number(n)}`,
    topic: `OSC 4;${Number(n)}`,
    value: value!,
  }));
  return entries.length > 0 ? colours(entries, isAnswer) : undefined;
};

const hyperlink: OscRule = (text) => {
  const [options = "", ...rest] = text.split(";");
  const uri = rest.join(";");
  return {
    summary: uri ? `a link to ${shown(uri)} starts` : "the link ends",
    parameters: labelled(
      [options, uri],
      "options, such as an id that joins a link's parts",
      "where the link leads; empty to end it",
    ),
  };
};

const clipboard: OscRule = (text, isAnswer) => {
  const [targets = "", data = ""] = text.split(";");
  const where = /^[pqs]+$/.test(targets) ? "the selection" : "the clipboard";
  const isQuestion = data === "?";
  const summary = isQuestion
    ? `ask for what is in ${where}`
    : isAnswer
    ? `what is in ${where}`
    : data
    ? `copy text to ${where}`
    : `empty ${where}`;
  return {
    summary,
    parameters: labelled(
      [targets, data],
      "c is the clipboard, p the primary selection; empty for the default",
      isQuestion ? "a question" : "the text, in base64",
    ),
    topics: isQuestion !== isAnswer ? ["OSC 52"] : [],
  };
};

const promptMark: OscRule = (text) => {
  const values = text.split(";");
  const [letter = "", ...options] = values;
  const mark = MARKS.get(letter);
  if (mark === undefined) return undefined;
  const hasStatus = letter === "D" && /^\d+$/.test(options[0] ?? "");
  const meanings = options.map((option, i) =>
    hasStatus && i === 0
      ? "its exit status"
      : MARK_OPTIONS.get(option.split("=")[0]!) ?? "an option for the terminal"
  );
  return {
    summary: hasStatus ? `${mark} with status ${Number(options[0])}` : mark,
    parameters: labelled(values, mark, ...meanings),
  };
};

/** Each command's purpose and rule, by its number. */
const COMMANDS: Readonly<Record<number, readonly [string, OscRule]>> = {
  0: [
    "the title and the icon's name",
    textual("set the title to", "the title"),
  ],
  1: ["the icon's name", textual("set the icon's name to", "the name")],
  2: ["the title", textual("set the title to", "the title")],
  4: ["palette colours", palette],
  7: [
    "the working directory",
    textual("the working directory is", "a file: URL, with the host's name"),
  ],
  8: ["a hyperlink", hyperlink],
  9: [
    "a notification or progress",
    (text, isAnswer) =>
      /^\d+(;|$)/.test(text)
        ? text.startsWith("4;") ? { summary: "show progress" } : undefined
        : textual("notify the user:", "the message")(text, isAnswer),
  ],
  22: ["the mouse pointer", textual("set the mouse pointer to", "its shape")],
  52: ["the clipboard", clipboard],
  104: ["palette colours", (text) => ({
    summary: text
      ? `reset ${plural(text.split(";").length, "palette colour")}`
      : "reset the palette",
    parameters: labelled([text], "which colours; empty for all"),
  })],
  133: ["a mark for shell integration", promptMark],
  777: [
    "an extension of urxvt's",
    textual("ask the desktop to", "the request"),
  ],
  1337: ["a command of iTerm2's", textual("tell iTerm2", "a key and a value")],
  ...Object.fromEntries(
    Object.entries(COLOURS).flatMap(([number, what]) => [
      [number, [what, namedColour(Number(number))]],
      [100 + Number(number), [what, () => ({ summary: `reset ${what}` })]],
    ]),
  ),
};

/** Explains an OSC sequence. */
export function explainOsc(
  { id: number, data }: Sequence,
  isAnswer: boolean,
): SequenceMeaning | undefined {
  if (!/^\d+$/.test(number)) return undefined;
  const [purpose, rule] = COMMANDS[Number(number)] ?? [];
  const known = rule?.(data, isAnswer);
  if (known === undefined) return undefined;
  const { summary, parameters = [], topics = [] } = known;
  // A terminal sends an OSC only as an answer.
  if (isAnswer && topics.length === 0) return undefined;
  return meaning(`OSC ${Number(number)}`, summary, {
    parameters: [...labelled([number], purpose!), ...parameters],
    [isAnswer ? "answers" : "asks"]: topics,
  });
}
