import { STYLE } from "../../screen/style.ts";
import { flow, type Line, lineWidth, span, wrap } from "../../screen/text.ts";
import { hint } from "../../widgets/hints.ts";
import { labelOf } from "./actions.ts";
import { GLOBAL_KEYS } from "./global_keys.ts";
import { layOut } from "./layout.ts";
import { CALL_KEYS } from "./panels/calls.ts";
import { PANELS } from "./panels/mod.ts";
import { type Binding, type Context, type Prompt, typedEnd } from "./view.ts";

const GAP = "  ";
const HELP_HINTS = [
  hint("Esc q", "close", "escape"),
  hint("↑↓ j k PgUp PgDn", "scroll"),
];
const DETAIL_HINTS = [
  hint("Esc", "close", "escape"),
  hint("↑↓", "row"),
  hint("PgUp PgDn", "scroll"),
  hint("/", "search", "/"),
  hint("←→", "match"),
  hint("q", "quit", "q"),
];

/** Returns the lines below the panels: the last key's result, and the available keys. */
export function footerLines(context: Context, width: number): Line[] {
  const { view } = context;
  const pack = (items: Line[], maxLines: number): Line[] =>
    flow(items, { width: width - 1, gap: GAP }).slice(0, maxLines);
  const panel = PANELS[view.focus];
  const notice = view.notice.length > 0
    ? view.notice
    : panel.status?.(context) ?? [];
  const above = notice.length > 0 ? wrap(notice, width - 1).slice(0, 2) : [];
  let lines: Line[];
  if (view.prompt) lines = promptLines(view.prompt, width - 1);
  else if (view.help !== null) lines = pack(HELP_HINTS, 1);
  else if (view.detailOpen) lines = [...above, ...pack(DETAIL_HINTS, 1)];
  else if (view.typing) lines = [...above, typingLine(context, width - 1)];
  else {
    const hasMenu = layOut(context.size, { view }).places.has("menu");
    const own = panel.keys.filter((k) => !hasMenu || !CALL_KEYS.includes(k));
    lines = [...above, ...pack(hints(own), 3), ...pack(hints(GLOBAL_KEYS), 1)];
  }
  return lines.map((line) => [span(" "), ...line]);
}

function hints(bindings: readonly Binding[]): Line[] {
  return bindings.flatMap((binding) => {
    const { hint: action, keys: [key] } = binding;
    // A label such as ↑↓ stands for several actions, so it cannot be clicked.
    const clickable = /^(\w+|[?/])$/.test(labelOf(binding));
    return action ? [hint(labelOf(binding), action, clickable ? key : "")] : [];
  });
}

function promptLines(prompt: Prompt, width: number): Line[] {
  const label = span(`${prompt.label} `, STYLE.key);
  if (!("text" in prompt)) return wrap([label], width);
  const answer = [label, span(prompt.text), span(" ", STYLE.selected)];
  const keys = [hint("Enter", "accept"), hint("Esc", "cancel")];
  return [
    ...flow(keys, { width, gap: GAP }).slice(0, 1),
    ...wrap(answer, width).slice(-2),
  ];
}

function typingLine(context: Context, width: number): Line {
  const { label } = context.prefix;
  const keys = hint(label, "inspector keys");
  const then = (key: string, action: string): Line =>
    [span(" · ")].concat(hint(`${label} ${key}`, action));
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
  const { pty, slave, child, readings } = context.pairs.current;
  if (slave === null && child?.status) {
    const style = child.status.success ? STYLE.good : STYLE.bad;
    return [span(`${child.name} ${child.fate}`, style)];
  }
  if (pty === null && slave === null) return [span("nothing is open")];
  const end = typedEnd(context);
  const name = end === "master" && readings.reader?.name;
  return [span("typing goes to "), span(name || `the ${end}`, STYLE.strong)];
}
