import type { Canvas } from "../screen/canvas.ts";
import type { Rect } from "../screen/rect.ts";
import { STYLE } from "../screen/style.ts";
import { indent, type Line, lineWidth, span, wrap } from "../screen/text.ts";
import type { CallEntry } from "../model/call_log.ts";
import type { Pair } from "../model/pair.ts";

/** Options for {@linkcode drawCalls}. */
export interface CallsOptions {
  pair: Pair;
  /** One line for each call, always including the first four. Otherwise, the newest in full. */
  brief?: boolean;
  /** How many of the newest calls to leave out. */
  scroll?: number;
}

/** The number of calls that allocate a pair. */
const PINNED = 4;

/** Draws the calls that were made, above the slave's current state. */
export function drawCalls(
  canvas: Canvas,
  rect: Rect,
  { pair, brief, scroll = 0 }: CallsOptions,
): void {
  const { width, height } = rect;
  const entries = pair.calls.entries.slice(0, -scroll || undefined);
  const now = slaveNow(pair, width).slice(0, Math.max(0, height - PINNED));
  const room = height - now.length;
  const lines = brief
    ? summary(entries, room).map((entry) => briefLine(entry, width))
    : entries.slice(-room).flatMap((e) => fullLines(e, width)).slice(-room);
  if (entries.length === 0) lines.push([span("No call yet.", STYLE.faint)]);
  canvas.lines({ ...rect, height: room }, lines);
  canvas.lines({ ...rect, y: rect.y + room, height: now.length }, now);
}

/** Returns the calls that made the pair, and as many of the newest as fit. */
function summary(entries: readonly CallEntry[], room: number): CallEntry[] {
  const pinned = entries.filter(({ code }) => !code).slice(0, PINNED);
  const kept = new Set(
    [...new Set([...pinned, ...entries.toReversed()])].slice(0, room),
  );
  return entries.filter((entry) => kept.has(entry));
}

function slaveNow(
  { readings: { file }, knownName }: Pair,
  width: number,
): Line[] {
  if (file === null) return [];
  const lock = file.locked ? " locked" : " unlocked";
  const path = knownName ?? "the slave is";
  const text = `${path} ${file.access}${file.locked === null ? "" : lock}`;
  return wrap([span("now ", STYLE.faint), span(text, STYLE.accent)], width);
}

function callLine(
  { name, code, result }: CallEntry,
  call: string,
  remark = "",
): Line {
  return [
    span(name, STYLE.strong),
    span(`${call.slice(name.length)} = `),
    span(result, code ? STYLE.bad : STYLE.good),
    span(remark && `  ${remark}`),
  ];
}

/** Returns the longest form that fits. The result matters more than the arguments. */
function briefLine(entry: CallEntry, width: number): Line {
  const { call, effect, code, name, after } = entry;
  const accessAfter = name === "grantpt" && after ? after.access : effect;
  const remarks = code ? [""] : [effect, accessAfter, ""];
  const forms = [
    ...remarks.map((remark) => callLine(entry, call, remark)),
    callLine(entry, call.replaceAll(/\bO_/g, "")),
  ];
  const over = lineWidth(callLine(entry, call)) - width;
  const end = Math.max(name.length + 1, call.length - over - 2);
  return forms.find((line) => lineWidth(line) <= width) ??
    callLine(entry, `${call.slice(0, end)}…)`);
}

function fullLines(entry: CallEntry, width: number): Line[] {
  const call = callLine(entry, entry.call);
  const whole = callLine(entry, entry.call, entry.effect);
  if (lineWidth(whole) <= width) return [whole];
  const short = callLine(entry, entry.call.replaceAll(/\bO_/g, ""));
  const fitting = [call, short].find((line) => lineWidth(line) <= width);
  const [first, ...rest] = fitting ? [fitting] : wrap(short, width - 2);
  const effect = entry.effect ? wrap([span(entry.effect)], width - 2) : [];
  return [first!, ...indent([span("  ")], [...rest, ...effect])];
}
