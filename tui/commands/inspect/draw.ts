import type { Pair } from "../../model/pair.ts";
import { drawBox, drawScrollbar } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import type { Rect } from "../../screen/rect.ts";
import { STYLE } from "../../screen/style.ts";
import { clip, type Line, lineWidth, span } from "../../screen/text.ts";
import { footerLines } from "./footer.ts";
import { HELP_PANE } from "./help.ts";
import { layOut } from "./layout.ts";
import { MENU_PANE } from "./panels/calls.ts";
import { DETAIL_PANE } from "./panels/detail.ts";
import { FINDINGS_PANE, findingsHeight } from "./panels/findings.ts";
import { PANELS } from "./panels/mod.ts";
import { SLAVE_PANE, terminalHeading } from "./panels/terminal.ts";
import type { Context, Frame, Pane, Panel, PaneName } from "./view.ts";

const PANES: Readonly<Record<PaneName, Pane | Panel>> = {
  ...PANELS,
  slave: SLAVE_PANE,
  findings: FINDINGS_PANE,
  menu: MENU_PANE,
  detail: DETAIL_PANE,
  help: HELP_PANE,
};

/** Reports of clicks and the wheel, in the encoding that has no size limit. */
const MOUSE_MODES = [1000, 1006];

/** Draws one frame of the inspector. It changes nothing but `canvas`. */
export function draw(canvas: Canvas, context: Context): Frame {
  const { view, size, pairs: { current } } = context;
  const hints = footerLines(context, size.columns);
  const { places, header, footer } = layOut(size, {
    view,
    slave: current.slave !== null,
    findingLines: (width) => findingsHeight(context.findings, width),
    fullScreen: current.emulator.buffer.type === "alternate",
    footerRows: hints.length,
  });
  const scrolls: Frame["scrolls"] = {};
  drawHeader(canvas, header, context);
  for (const [name, { box, bare, inside }] of places) {
    const pane = PANES[name];
    canvas.mark(box, { pane: name });
    const scroll = pane.draw(canvas, inside, context) ?? undefined;
    scrolls[name] = scroll;
    if (bare) continue;
    drawBox(canvas, box, {
      ..."title" in pane && {
        title: pane.title,
        focused: view.focus === name && !view.typing && !view.detailOpen,
        shortcut: !view.typing,
      },
      ...pane.border?.(context, box, scroll),
    });
    if (scroll) drawScrollbar(canvas, box, scroll);
  }
  canvas.lines(footer, hints.slice(Math.max(0, hints.length - footer.height)));
  // While the user types, the mouse goes to the program or selects text.
  if (!view.typing) canvas.modes = MOUSE_MODES;
  return { canvas, scrolls };
}

/**
 * Draws a tab for each pair, shortening and then dropping the others to fit the
 * current one. At the right are the open files, and the path that a key takes or
 * the emulator's state.
 */
function drawHeader(
  canvas: Canvas,
  rect: Rect,
  context: Context,
): void {
  const { pairs: { all, current }, view } = context;
  const tabs = (brief: boolean): Line =>
    all.map((pair, index) => {
      const title = `${index + 1} ${tabTitle(pair)}`;
      return pair === current
        ? span(`[${title}]`, STYLE.strong)
        : span(` ${brief ? index + 1 : title} `, STYLE.faint, { pair });
    });
  const name = [span(" ptyscope ", STYLE.badge), span(" ")];
  const forms = [[...name, ...tabs(false)], [...name, ...tabs(true)]];
  const line = forms.find((form) => lineWidth(form) <= rect.width) ??
    tabs(true).slice(all.indexOf(current));
  canvas.lines(rect, [line]);

  const files = [...view.writing].map((what) => span(`  ● ${what}`, STYLE.bad));
  const room = rect.width - lineWidth(line) - 3;
  const { overflow } = terminalHeading(context);
  const state = clip([span(overflow, STYLE.accent)], room - lineWidth(files));
  const details = overflow ? [state] : keyPaths(current);
  const right = [...details.map((detail) => [...detail, ...files]), files]
    .find((form) => lineWidth(form) <= room) ?? [];
  const width = lineWidth(right);
  canvas.lines({ ...rect, x: rect.width - width - 1, width }, [right]);
}

function tabTitle({ name, knownName, pty, child, readings }: Pair): string {
  if (name === null) return "nothing open";
  const path = knownName ?? "new pair";
  if (child?.status) return `${path} ${child.name} ${child.fate}`;
  if (pty === null) return `${path} (master closed)`;
  const program = readings.foregroundProcess?.name ?? child?.name;
  return `${path} ${program ?? "(no child)"}`;
}

/** Returns the path from the terminal to the program, in a long and a short form. */
function keyPaths({ pty, readings }: Pair): Line[] {
  if (pty === null) return [];
  const program = readings.reader?.name;
  const stops = ["Terminal", "master", "Line discipline", "slave", program];
  return [stops, stops.slice(1)]
    .map((shown) => [span(shown.filter(Boolean).join(" ⇄ "), STYLE.faint)]);
}
