import { concat } from "../../../screen/bytes.ts";
import type { Key } from "../../../../internal/keys.ts";
import { clamp } from "../../../screen/rect.ts";
import { STYLE } from "../../../screen/style.ts";
import { span } from "../../../screen/text.ts";
import { terminalRect, terminalSize } from "../layout.ts";
import { helpScrollLimit } from "../panels/help.ts";
import { type Context, type Prompt, typedEnd } from "../view.ts";
import { resumeTyping } from "./actions.ts";
import { movement } from "./binding.ts";
import { GLOBAL_KEYS } from "./global.ts";
import { targetAt, useMouse } from "./mouse.ts";
import { PANEL_KEYS } from "./panels.ts";

/** What a terminal sends unasked, which is never one of the inspector's keys. */
const REPORTS = ["unknown", "paste-start", "paste-end"];
const LONGEST_ANSWER = 4096;

/** Gives each key to the pair or to the inspector. */
export function handleKeys(
  context: Context,
  keys: readonly Key[],
): void {
  const { view, inspector, prefix, size } = context;
  const isPrefix = ({ name, bytes }: Key): boolean =>
    name !== "paste" && bytes.length === 1 && bytes[0] === prefix.byte;
  for (let at = 0; at < keys.length;) {
    const key = keys[at++]!;
    const doubled = view.afterPrefix && isPrefix(key);
    if (!view.typing && isReport(context, key)) continue;
    // The panels move when the notice goes.
    const target = !view.typing && key.mouse && targetAt(context, key.mouse);
    view.afterPrefix = false;
    view.notice = [];
    try {
      if (view.prompt) answer(context, view.prompt, key);
      else if (doubled) {
        resumeTyping(context);
        type(context, [key]);
      } else if (isPrefix(key)) {
        Object.assign(view, { typing: false, afterPrefix: true, help: null });
      } else if (view.typing) {
        // Keys that came together stay one write, as a program would get them.
        const run = [key];
        while (at < keys.length && !isPrefix(keys[at]!)) run.push(keys[at++]!);
        type(context, run);
      } else if (target) {
        const names = useMouse(context, key.mouse!.button, target);
        for (const name of names) command(context, name);
      } else command(context, key.name);
      inspector.resize(terminalSize(size, view));
    } catch (error) {
      view.notice = [span((error as Error).message, STYLE.bad)];
    }
  }
}

function isReport({ view }: Context, { name, mouse }: Key): boolean {
  if (mouse) return mouse.released || view.prompt !== null;
  return REPORTS.includes(name);
}

function type(context: Context, keys: readonly Key[]): void {
  const { current } = context.inspector;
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

function command(context: Context, name: string): void {
  if (context.view.help !== null) return browseHelp(context, name);
  const binding = [...PANEL_KEYS[context.view.focus], ...GLOBAL_KEYS]
    .find(({ keys }) => keys.includes(name));
  if (binding) return binding.run(context, name);
  throw new Error(
    `${name} is not a key here: Esc goes back to typing, and ? lists the keys`,
  );
}

function browseHelp(context: Context, name: string): void {
  const { view } = context;
  const scroll = movement("scroll", {
    help: "scroll",
    move: (_, by) =>
      view.help = clamp(view.help! + by, [0, helpScrollLimit(context)]),
  });
  const key = name === "space" ? "pagedown" : name;
  if (scroll.keys.includes(key)) scroll.run(context, key);
  else if (name === "q") context.quit();
  else view.help = null;
}

function answer({ view }: Context, prompt: Prompt, key: Key): void {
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
  else prompt.text = (prompt.text + text).slice(0, LONGEST_ANSWER);
}
