// Routes each key and click to the pair, a prompt, the help or a key binding.

import type { Key, Mouse } from "../../../internal/keys.ts";
import { messageOf } from "../../../internal/attempt.ts";
import { concat } from "../../../internal/strings.ts";
import { STYLE } from "../../screen/style.ts";
import { span } from "../../screen/text.ts";
import { resumeTyping, selectPair } from "./actions.ts";
import { GLOBAL_KEYS } from "./global_keys.ts";
import { pressInHelp } from "./help.ts";
import { terminalRect, terminalSize } from "./layout.ts";
import { PANELS } from "./panels/mod.ts";
import { pause, scrollDetail } from "./panels/wire.ts";
import {
  type Context,
  type PanelName,
  type Prompt,
  type Target,
  typedEnd,
} from "./view.ts";

/** Input that is not a key press, and so is never one of the inspector's keys. */
const REPORTS = ["unknown", "release", "paste-start", "paste-end"];
const MAX_PROMPT_LENGTH = 4096;
const [LEFT_BUTTON, WHEEL_UP, WHEEL_DOWN] = [0, 64, 65];
const WHEEL_LINES = 3;

/** Handles the keys that arrived together. */
export function handleKeys(context: Context, keys: readonly Key[]): void {
  const { view, pairs, prefix, size } = context;
  const isPrefix = ({ name }: Key): boolean => name === prefix.name;
  for (let at = 0; at < keys.length;) {
    const key = keys[at++]!;
    const doubled = view.afterPrefix && isPrefix(key);
    if (!view.typing && isReport(context, key)) continue;
    view.afterPrefix = false;
    view.notice = [];
    try {
      if (view.prompt) pressInPrompt(context, view.prompt, key);
      else if (doubled) {
        resumeTyping(context);
        type(context, [key]);
      } else if (isPrefix(key)) {
        Object.assign(view, { typing: false, afterPrefix: true, help: null });
      } else if (view.typing) {
        // Keys that arrived together stay one write, as they would without us.
        const run = [key];
        while (at < keys.length && !isPrefix(keys[at]!)) run.push(keys[at++]!);
        type(context, run);
      } else if (key.mouse) useMouse(context, key.mouse);
      else press(context, key.name);
      pairs.resize(terminalSize(size, view));
    } catch (error) {
      view.notice = [span(messageOf(error), STYLE.bad)];
    }
  }
}

function isReport({ view }: Context, { name, mouse, press }: Key): boolean {
  if (mouse) return mouse.released || view.prompt !== null;
  // With kitty's keys, a modifier may be reported by itself, as `left ctrl`.
  return REPORTS.includes(name) || /^(left|right) /.test(press?.key ?? "");
}

function type(context: Context, keys: readonly Key[]): void {
  const { current } = context.pairs;
  const end = typedEnd(context);
  const origin = terminalRect(context.size, context.view);
  const bytes = concat(keys.map((key) =>
    // A program ends its lines with NL.
    end === "slave" && key.name === "enter"
      ? Uint8Array.of(10)
      : current.emulator.encode(key, origin)
  ));
  if (bytes.length > 0) current.type(bytes, end);
}

function press(context: Context, name: string): void {
  if (context.view.help !== null) return pressInHelp(context, name);
  const binding = [...PANELS[context.view.focus].keys, ...GLOBAL_KEYS]
    .find(({ keys }) => keys.includes(name));
  if (binding) return binding.run(context, name);
  throw new Error(
    `${name} is not a key here: Esc goes back to typing, and ? lists the keys`,
  );
}

function pressInPrompt({ view }: Context, prompt: Prompt, key: Key): void {
  const { name, text = "" } = key;
  if (name === "escape") view.prompt = null;
  else if ("capture" in prompt) {
    view.prompt = null;
    prompt.capture(key);
  } else if (name === "enter" || name === "ctrl-j") {
    view.prompt = null;
    prompt.submit(prompt.text);
  } else if (name === "ctrl-c") view.prompt = null;
  else if (name === "ctrl-u") prompt.text = "";
  else if (name === "backspace") prompt.text = prompt.text.replace(/.$/su, "");
  else prompt.text = (prompt.text + text).slice(0, MAX_PROMPT_LENGTH);
}

function useMouse(context: Context, mouse: Mouse): void {
  const { view, frame } = context;
  const { button } = mouse;
  if (![LEFT_BUTTON, WHEEL_UP, WHEEL_DOWN].includes(button)) return;
  const target: Target = Object.assign(
    {},
    ...frame?.canvas.targetsAt(mouse) ?? [],
  );
  const { pane } = target;
  if (pane && pane in PANELS) view.focus = pane as PanelName;
  else if (pane === "slave") view.focus = "terminal";
  if (button === LEFT_BUTTON) return click(context, target);
  const up = button === WHEEL_UP;
  if (pane === "detail") {
    return scrollDetail(context, up ? -WHEEL_LINES : WHEEL_LINES);
  }
  if (!pane) return;
  // In these panels the wheel moves a selection, one item at a time.
  const presses = pane === "modes" || pane === "processes" ? 1 : WHEEL_LINES;
  for (let i = 0; i < presses; i++) press(context, up ? "up" : "down");
}

function click(context: Context, { key, pair, mode, pid, row }: Target): void {
  const { view } = context;
  if (pair) selectPair(context, pair);
  view.mode = mode ?? view.mode;
  view.pid = pid ?? view.pid;
  if (row) {
    const again = view.paused?.row === row;
    const wire = pause(context);
    // The row may have been dropped since the last frame.
    if (wire.rows.includes(row)) wire.select(wire.rows.indexOf(row));
    if (again) press(context, "enter");
  } else if (key) press(context, key);
}
