import { CBREAK, COOKED, posix, RAW, type Termios } from "../../../../mod.ts";
import { isCount } from "../../../explain/characters.ts";
import { type ModeName, modeNames } from "../../../explain/modes.ts";
import { contentRect } from "../layout.ts";
import { modeBelow } from "../../../widgets/modes.ts";
import type { Context } from "../view.ts";
import { type Binding, cycle, movement } from "./binding.ts";

const PRESETS = [["C", "cooked", COOKED], ["B", "cbreak", CBREAK], [
  "R",
  "raw",
  RAW,
]] as const;

/** The keys of the Line discipline panel. */
export const MODES_KEYS: readonly Binding[] = [
  movement("row", {
    help: "select a mode",
    move(context, rows): void {
      const { view, size } = context;
      const { width } = contentRect(size, view);
      view.mode = modeBelow(modesOf(context), { from: view.mode, rows, width });
    },
  }),
  {
    keys: ["left", "right"],
    label: "←→",
    hint: "select",
    help: "select the previous or the next mode",
    run(context, key): void {
      const names = modeNames(modesOf(context));
      context.view.mode = cycle(
        names,
        context.view.mode,
        key === "right" ? 1 : -1,
      );
    },
  },
  {
    keys: ["space", "enter"],
    label: "Space",
    hint: "change",
    help:
      "toggle a flag, or give a control character, VMIN or VTIME a new value",
    run: change,
  },
  {
    keys: ["/"],
    hint: "find",
    help: "select a mode by its name",
    run(context): void {
      const names = modeNames(modesOf(context));
      const submit = (text: string): void => {
        const wanted = text.trim().toUpperCase();
        const found = names.find((name) => name === wanted) ??
          names.find((name) => name.includes(wanted));
        if (!found) {
          throw new Error(
            `Cannot find ${wanted}: this system has no such mode`,
          );
        }
        context.view.mode = found;
      };
      context.view.prompt = { label: "Mode:", text: "", submit };
    },
  },
  ...PRESETS.map(([key, name, modes]): Binding => ({
    keys: [key],
    hint: name,
    help: `set the ${name} modes`,
    run: ({ inspector }) => inspector.current.setModes(modes),
  })),
];

function modesOf({ inspector: { current } }: Context): Termios {
  if (current.pty) return current.pty.termios;
  throw new Error("Cannot read the modes: the master is not open");
}

function change(context: Context): void {
  const { view, inspector: { current } } = context;
  const name: ModeName = view.mode;
  const set = (value: boolean | number): void =>
    current.setModes({ [name]: value });
  const value = modesOf(context)[name];
  if (typeof value === "boolean") return set(!value);
  view.prompt = isCount(name)
    ? {
      label: `${name}, from 0 to 255:`,
      text: "",
      submit: (text) => set(/^\d+$/.test(text) ? Number(text) : NaN),
    }
    : {
      label:
        `Press the new key for ${name}. Delete turns it off, and Esc cancels.`,
      capture({ name: key, bytes }): void {
        if (key === "delete") return set(posix._POSIX_VDISABLE);
        if (bytes.length === 1) return set(bytes[0]!);
        throw new Error(
          `Cannot set ${name}: that key sends more than one byte`,
        );
      },
    };
}
