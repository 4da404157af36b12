import type { Termios } from "../../mod.ts";
import type { Canvas } from "../screen/canvas.ts";
import { clamp, type Rect } from "../screen/rect.ts";
import { STYLE } from "../screen/style.ts";
import {
  flow,
  hang,
  indent,
  type Line,
  lineWidth,
  pad,
  span,
  wrap,
} from "../screen/text.ts";
import { formatSize } from "../explain/calls.ts";
import { modeValue } from "../explain/characters.ts";
import type { ModeName } from "../explain/explanation.ts";
import {
  describeModes,
  MEANINGS,
  modeGroups,
  styleOf,
} from "../explain/modes.ts";
import type { Readings } from "../model/readings.ts";

/** Options for {@linkcode drawModes}. */
export interface ModesOptions {
  readings: Readings;
  /** The mode to mark. If set, every mode is listed, scrolled to show it. */
  selected?: ModeName;
}

/** The panel's title. */
export const MODES_TITLE = "Line discipline";

/** The modes that are listed whether they are on or off. */
const FEATURED: Readonly<Record<string, readonly ModeName[]>> = {
  input: ["ICRNL", "IXON"],
  output: ["OPOST", "ONLCR"],
  local: ["ICANON", "ECHO", "ISIG"],
  keys: ["VINTR", "VEOF", "VSUSP", "VERASE"],
};
const EXPLAINED: readonly ModeName[] = ["ICANON", "ECHO", "ISIG", "ONLCR"];
const LABEL_WIDTH = 7;
/** Linux counts a queue only up to here, and buffers more behind it. */
const MAX_MEASURABLE = Deno.build.os === "linux" ? 4095 : Infinity;

/** Returns the note for the panel's border: the modes' usual name, and any speed. */
export function modesNote({ modes, closed, speed }: Readings): string[] {
  if (!modes || closed) return [];
  const name = styleOf(modes);
  return speed === null ? [name] : [`${name}, ${speed} baud`, `${speed} baud`];
}

/** Draws the modes in words and as flags, the window size and the queues. */
export function drawModes(
  canvas: Canvas,
  rect: Rect,
  { readings, selected }: ModesOptions,
): void {
  const { modes } = readings;
  if (modes === null || readings.closed) {
    const text = "The pair is not open, so it has no modes to read.";
    return canvas.lines(rect, wrap([span(text, STYLE.faint)], rect.width));
  }
  const item = (name: ModeName): Line => {
    const usual = modes[name] === false ? STYLE.faint : STYLE.plain;
    const resting = readings.changed.has(name) ? STYLE.changed : usual;
    const style = name === selected ? STYLE.badge : resting;
    return [span(label(name, modes), style, { mode: name })];
  };
  const listing = { room: rect, item, gauge: gauges(readings, rect.width) };
  const lines = selected
    ? everyMode(modes, { ...listing, selected })
    : overview(modes, { ...listing, changed: readings.changed });
  canvas.lines(rect, lines);
}

/** Returns the mode that is `rows` below `from`, when all are listed in `width`. */
export function modeBelow(
  modes: Termios,
  { from, rows, width }: { from: ModeName; rows: number; width: number },
): ModeName {
  const all = grid(modes, width).flatMap(({ rows }) => rows);
  const y = all.findIndex((row) => row.includes(from));
  const target = all[clamp(y + rows, [0, all.length - 1])]!;
  return target[all[y]!.indexOf(from)] ?? target.at(-1)!;
}

interface Listing {
  room: Rect;
  gauge: Line;
  item(name: ModeName): Line;
}

/** Returns the most detailed summary that fits. */
function overview(
  modes: Termios,
  { room, item, gauge, changed }: Listing & Pick<Readings, "changed">,
): Line[] {
  const { width, height } = room;
  const groups = modeGroups(modes).flatMap(([title, names]): Line[][] => {
    const featured = FEATURED[title];
    if (featured === undefined) return [];
    const fresh = names.filter((name) => changed.has(name));
    const on = names.filter((name) => modes[name] === true);
    const counts = title === "keys" && !modes.ICANON ? ["VMIN", "VTIME"] : [];
    const listed = new Set([...featured, ...fresh, ...on, ...counts]);
    const items = [...listed as Set<ModeName>].map(item);
    const lead = [span(title.padEnd(LABEL_WIDTH), STYLE.accent)];
    return [indent(lead, flow(items, { width: width - LABEL_WIDTH }))];
  });
  const short = groups.map(([first]) => first!);
  const flags = [...short.slice(0, -1), gauge];
  const all = words(modes, { width });
  const faint = (text: string): Line => [span(text, STYLE.faint)];
  const glossary = EXPLAINED.flatMap((name) =>
    hang(faint(name.padEnd(LABEL_WIDTH)), faint(MEANINGS[name]), width)
  );
  const spaced = [...all, [], ...groups.flat(), gauge];
  const forms = [
    [...spaced, [], faint("When on:"), ...glossary],
    spaced,
    [...all, ...groups.flat(), gauge],
    [...all, ...short, gauge],
  ];
  return forms.find(({ length }) => length <= height) ??
    [...words(modes, { width, height: height - flags.length }), ...flags]
      .slice(-Math.max(1, height));
}

/** Returns as many clauses about the modes as fit. */
function words(
  modes: Termios,
  { width, height = Infinity }: { width: number; height?: number },
): Line[] {
  const clauses = describeModes(modes);
  for (; clauses.length > 0; clauses.pop()) {
    const items = clauses.map((clause, index): Line => [
      span(index < clauses.length - 1 ? `${clause};` : clause, STYLE.strong),
    ]);
    const lines = flow(items, { width });
    if (lines.length <= height) return lines;
  }
  return [];
}

function everyMode(
  modes: Termios,
  { room, item, gauge, selected }: Listing & { selected: ModeName },
): Line[] {
  const { width } = room;
  const head = words(modes, { width, height: room.height >> 2 });
  const height = Math.max(1, room.height - head.length - 1);
  const lines: Line[] = [];
  let y = 0;
  for (const { title, cell, rows } of grid(modes, width)) {
    lines.push([span(title, STYLE.accent)]);
    for (const row of rows) {
      if (row.includes(selected)) y = lines.length;
      lines.push([span(" "), ...row.flatMap((name) => pad(item(name), cell))]);
    }
  }
  const first = clamp(y - (height >> 1), [0, lines.length - height]);
  return [...head, ...lines.slice(first, first + height), gauge];
}

/** Arranges each group in equal cells, so that a change of value moves nothing. */
function grid(
  modes: Termios,
  width: number,
): { title: string; cell: number; rows: ModeName[][] }[] {
  return modeGroups(modes).map(([title, names]) => {
    const extra = title === "keys" ? "=none ".length : "- ".length;
    const cell = Math.max(...names.map(({ length }) => length)) + extra;
    const across = Math.max(1, Math.floor((width - 1) / cell));
    const rows = Array.from(
      { length: Math.ceil(names.length / across) },
      (_, y) => names.slice(y * across, (y + 1) * across),
    );
    return { title, cell, rows };
  });
}

function label(name: ModeName, modes: Termios): string {
  if (typeof modes[name] === "number") {
    return `${name}=${modeValue(name, modes)}`;
  }
  return modes[name] ? name : `-${name}`;
}

/** Returns the window size and the queues, in the longest form that fits. */
function gauges({ size, queues, stopped }: Readings, width: number): Line {
  const gauge = (name: string, depth: number | null | undefined): Line => {
    const isFull = name !== "waiting" && (depth ?? 0) >= MAX_MEASURABLE;
    const more = isFull ? "+" : "";
    return [
      span(` ${name} `, STYLE.faint),
      span(`${depth ?? "?"}${more}`, depth ? STYLE.bad : STYLE.plain),
    ];
  };
  const title = stopped
    ? span("stopped ", STYLE.bad)
    : span("window".padEnd(LABEL_WIDTH), STYLE.accent);
  const window = span(size ? `${formatSize(size)} ` : "? ");
  const queued = span(" queued", STYLE.faint);
  const depths = [
    ...gauge("in", queues?.input),
    ...gauge("out", queues?.output),
    ...queues?.unwritten ? gauge("waiting", queues.unwritten) : [],
  ];
  const shortest = stopped ? title : window;
  return [[title, window, queued], [title, window], [shortest]]
    .map((lead) => [...lead, ...depths])
    .find((form) => lineWidth(form) <= width) ?? depths;
}
