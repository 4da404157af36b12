import { CBREAK, COOKED, posix, RAW, type Termios } from "../../../../mod.ts";
import { isCount, modeValue } from "../../../explain/characters.ts";
import { MEANINGS, modeNames } from "../../../explain/modes.ts";
import { STYLE } from "../../../screen/style.ts";
import { span } from "../../../screen/text.ts";
import {
  drawModes,
  modeBelow,
  MODES_TITLE,
  modesNote,
} from "../../../widgets/modes.ts";
import { ask, cycle, movement } from "../actions.ts";
import { contentRect } from "../layout.ts";
import type { Binding, Context, Panel } from "../view.ts";

/** The termios modes, the window size and the queues. */
export const MODES_PANEL: Panel = {
  title: MODES_TITLE,
  about: "The kernel's rules for bytes that cross the pair. -ECHO means that " +
    "ECHO is off, and a mode that has just changed is highlighted. Queued in " +
    "is typed and not yet read (whole lines only, under ICANON); out is " +
    "written and not yet shown; + means more than the kernel counts. Modes " +
    "are sampled, so a change that is soon undone can be missed. Start with " +
    "--syscalls to see every change, and which process made it.",
  keys: [
    movement({ hint: "row", help: "select a mode" }, (context, rows) => {
      const { view, size } = context;
      const { width } = contentRect(size, view);
      view.mode = modeBelow(modesOf(context), { from: view.mode, rows, width });
    }),
    {
      keys: ["left", "right"],
      label: "←→",
      hint: "select",
      help: "select the previous or the next mode",
      run(context, key): void {
        const { view } = context;
        const names = modeNames(modesOf(context));
        view.mode = cycle(names, view.mode, key === "right" ? 1 : -1);
      },
    },
    {
      keys: ["space", "enter"],
      label: "Space",
      hint: "change",
      help:
        "toggle a flag, or give a control character, VMIN or VTIME a new value",
      run: changeMode,
    },
    {
      keys: ["/"],
      hint: "find",
      help: "select a mode by its name",
      run: findMode,
    },
    presetKey("C", "cooked", COOKED),
    presetKey("B", "cbreak", CBREAK),
    presetKey("R", "raw", RAW),
  ],
  draw: (canvas, rect, { view, pairs }) =>
    drawModes(canvas, rect, {
      readings: pairs.current.readings,
      selected: view.focus === "modes" ? view.mode : undefined,
    }),
  border: ({ pairs }) => ({ note: modesNote(pairs.current.readings) }),
  status({ view: { mode }, pairs: { current: { pty, readings: { modes } } } }) {
    if (!modes || !pty) return [];
    const isFlag = typeof modes[mode] === "boolean";
    const value = `${mode} is ${modeValue(mode, modes)}${isFlag ? "." : ":"}`;
    return [
      span(value, STYLE.strong),
      span(`${isFlag ? " When on:" : ""} ${MEANINGS[mode]}`),
    ];
  },
};

function presetKey(
  key: string,
  name: string,
  modes: Partial<Termios>,
): Binding {
  return {
    keys: [key],
    hint: name,
    help: `set the ${name} modes`,
    run: ({ pairs }) => pairs.current.setModes(modes),
  };
}

function modesOf({ pairs: { current } }: Context): Termios {
  if (current.pty) return current.pty.termios;
  throw new Error("Cannot read the modes: the master is not open");
}

function findMode(context: Context): void {
  const names = modeNames(modesOf(context));
  ask(context, "Mode:", (text) => {
    const wanted = text.trim().toUpperCase();
    const found = names.find((name) => name === wanted) ??
      names.find((name) => name.includes(wanted));
    if (found) context.view.mode = found;
    else throw new Error(`Cannot find ${wanted}: this system has no such mode`);
  });
}

function changeMode(context: Context): void {
  const { view, view: { mode }, pairs: { current } } = context;
  const set = (value: boolean | number): void =>
    current.setModes({ [mode]: value });
  const value = modesOf(context)[mode];
  if (typeof value === "boolean") return set(!value);
  if (isCount(mode)) {
    return ask(
      context,
      `${mode}, from 0 to 255:`,
      (text) => set(/^\d+$/.test(text) ? Number(text) : NaN),
    );
  }
  view.prompt = {
    label:
      `Press the new key for ${mode}. Delete turns it off, and Esc cancels.`,
    capture({ name, bytes }): void {
      if (name === "delete") return set(posix._POSIX_VDISABLE);
      if (bytes.length === 1) return set(bytes[0]!);
      throw new Error(`Cannot set ${mode}: that key sends more than one byte`);
    },
  };
}
