import { STYLE } from "../../../screen/style.ts";
import {
  flow,
  type Line,
  lineWidth,
  span,
  wrap,
} from "../../../screen/text.ts";
import { modeValue } from "../../../explain/characters.ts";
import { MEANINGS } from "../../../explain/modes.ts";
import { type Binding, labelOf } from "../keys/binding.ts";
import { CALLS } from "../keys/calls.ts";
import { GLOBAL_KEYS } from "../keys/global.ts";
import { PANEL_KEYS } from "../keys/panels.ts";
import { arrangement, layOut } from "../layout.ts";
import { type Context, type Prompt, typedEnd } from "../view.ts";
import { hint } from "../../../widgets/hints.ts";

const GAP = "  ";

/** The lines under the panels: what has just happened, and which keys work now. */
export function footerLines(context: Context, width: number): Line[] {
  const { view } = context;
  const pack = (items: Line[]): Line[] =>
    flow(items, { width: width - 1, gap: GAP });
  const notice = view.notice.length > 0 ? view.notice : explanation(context);
  const above = notice.length > 0 ? wrap(notice, width - 1).slice(0, 2) : [];
  let lines: Line[];
  if (view.prompt) lines = promptLines(view.prompt, width - 1);
  else if (view.help !== null) {
    lines = pack([
      hint("Esc", "close", "escape"),
      hint("↑↓ PgUp PgDn", "scroll"),
      hint("q", "quit", "q"),
    ]).slice(0, 1);
  } else if (view.opened) {
    const keys = [
      hint("Esc", "close", "escape"),
      hint("↑↓", "row"),
      hint("PgUp PgDn", "scroll"),
      hint("/", "search", "/"),
      hint("←→", "match"),
      hint("q", "quit", "q"),
    ];
    lines = [...above, ...pack(keys).slice(0, 1)];
  } else if (view.typing) lines = [...above, typingLine(context, width - 1)];
  else {
    const menuShown =
      layOut(context.size, arrangement(view)).boxes.terminal !== undefined;
    const own = PANEL_KEYS[view.focus].filter((key) =>
      !menuShown || !CALLS.includes(key)
    );
    lines = [
      ...above,
      ...pack(hints(own)).slice(0, 3),
      ...pack(hints(GLOBAL_KEYS)).slice(0, 1),
    ];
  }
  return lines.map((line) => [span(" "), ...line]);
}

function hints(bindings: readonly Binding[]): Line[] {
  return bindings.flatMap((binding) => {
    const { hint: action, keys: [key] } = binding;
    // A label such as ↑↓ stands for keys that do different things.
    const clicked = /^(\w+|[?/])$/.test(labelOf(binding));
    return action ? [hint(labelOf(binding), action, clicked ? key : "")] : [];
  });
}

function explanation({ view, inspector: { current } }: Context): Line {
  const { modes } = current.readings;
  if (view.typing || view.focus !== "modes" || !modes || !current.pty) {
    return [];
  }
  const when = typeof modes[view.mode] === "boolean" ? " When on:" : "";
  return [
    span(
      `${view.mode} is ${modeValue(view.mode, modes)}${when ? "." : ":"}`,
      STYLE.strong,
    ),
    span(`${when} ${MEANINGS[view.mode]}`),
  ];
}

function promptLines(prompt: Prompt, width: number): Line[] {
  const label = span(`${prompt.label} `, STYLE.key);
  if (!("text" in prompt)) return wrap([label], width);
  const answer = [label, span(prompt.text), span(" ", STYLE.selected)];
  const keys = [
    ...hint("Enter", "accept"),
    span(GAP),
    ...hint("Esc", "cancel"),
  ];
  return [keys, ...wrap(answer, width).slice(-2)];
}

function typingLine(context: Context, width: number): Line {
  const { label } = context.prefix;
  const keys = hint(label, "inspector keys");
  const then = (
    key: string,
    action: string,
  ): Line => [span(" · "), ...hint(`${label} ${key}`, action)];
  const state = [...destination(context), span(" · ")];
  const forms = [
    [...state, ...keys, ...then("?", "help"), ...then("q", "quit")],
    [...state, ...keys, ...then("q", "quit")],
    [...state, ...keys],
    keys,
  ];
  return forms.find((form) => lineWidth(form) <= width) ?? hint(label, "keys");
}

function destination(context: Context): Line {
  const { pty, slave, child, readings } = context.inspector.current;
  if (slave === null && child?.status) {
    return [
      span(
        `${child.name} ${child.fate}`,
        child.status.success ? STYLE.good : STYLE.bad,
      ),
    ];
  }
  if (pty === null && slave === null) return [span("nothing is open")];
  const end = typedEnd(context);
  const name = end === "master" && readings.reader?.name;
  return [span("typing goes to "), span(name || `the ${end}`, STYLE.strong)];
}
