import type { Termios } from "../../../../mod.ts";
import { STYLE } from "../../../screen/style.ts";
import { indent, type Line, span, wrap } from "../../../screen/text.ts";
import { modeValue } from "../../../explain/characters.ts";
import type { ModeName } from "../../../explain/explanation.ts";
import { describeModes, flagsOn, MEANINGS } from "../../../explain/modes.ts";
import { hex, showToken } from "../../../explain/tokens.ts";
import type { WireRow } from "../../../model/wire_rows.ts";
import { drawScrolled, type Pane } from "../view.ts";
import { rowLabel } from "./wire.ts";

const PLACES: Readonly<Record<string, string>> = {
  input: "written to the master",
  answer: "written to the master",
  output: "read from the master",
  echo: "read from the master",
  read: "read from the slave",
  write: "written to the slave",
};
const LABEL_WIDTH = 11;

/** Everything that is known about the open row of the wire. */
export const DETAIL_PANE: Pane = {
  draw: (canvas, rect, { view: { paused } }) =>
    drawScrolled(canvas, rect, {
      lines: detailLines(paused!.row!, rect.width),
      position: paused!.detail!,
    }),
  border(_context, _box, scroll) {
    const { first, rows, total } = scroll!;
    const note = first + rows < total ? "PgDn for more" : "";
    return { title: "Row", note, focused: true };
  },
};

function detailLines(row: WireRow, width: number): Line[] {
  const { entry, data, masked, meaning, why, explanation } = row;
  const room = Math.max(8, width - LABEL_WIDTH);
  const field = (label: string, lines: Line[]): Line[] =>
    indent(
      [span(label.padEnd(LABEL_WIDTH), STYLE.accent)],
      lines.flatMap((line) => wrap(line, room)),
    );
  const heading = [...rowLabel(row), span(` at ${row.time.toFixed(3)} s`)];
  if (!("data" in entry)) {
    const isTraced = entry.kind === "syscall" || entry.kind === "signal";
    const named = isTraced || entry.kind === "modes" ? explanation.modes : [];
    return [
      heading,
      ...field("what", [[span(why)]]),
      ...field("source", isTraced ? [[span("observed by strace")]] : []),
      ...field("modes", named.map((name) => define(name))),
    ];
  }
  const { modes, foreground, earlier = [] } = entry;
  const size = `${data.length} byte${data.length === 1 ? "" : "s"}`;
  const place = `: ${masked ? "" : `${size} `}${PLACES[row.label]}`;
  const doubt = "The modes had just changed, perhaps after this was written.";
  return [
    [...heading, span(place)],
    ...field("why", why ? [[span(why)]] : []),
    ...field(
      "parameters",
      meaning?.parameters.map((p) => term(p.value, p.meaning)) ?? [],
    ),
    ...field("answer", row.answers?.map((a) => [span(showToken(a))]) ?? []),
    ...field("foreground", [[span(foreground ?? "no group was seen")]]),
    ...field("modes", [
      [span(describeModes(modes).join("; "))],
      [span(flagsOn(modes).join(" "), STYLE.faint)],
      ...earlier.length > 0 ? [[span(doubt)]] : [],
      ...meaning ? [] : explanation.modes.map((name) => define(name, modes)),
    ]),
    ...field(
      "bytes",
      masked ? [[span("masked: P shows them")]] : dump(data, room),
    ),
    ...field("text", data.length > 1 ? [[span(row.text)]] : []),
  ];
}

function term(name: string, meaning: string): Line {
  return [span(name, STYLE.strong), span(`${name && "  "}${meaning}`)];
}

/** Defines a mode, and shows its value if `modes` are known. */
function define(name: ModeName, modes?: Termios): Line {
  // Only flags have names that do not start with V.
  const when = name.startsWith("V") || modes?.[name] ? "" : "when on: ";
  const value = modes ? ` ${modeValue(name, modes)}` : "";
  return term(name + value, when + MEANINGS[name]);
}

/** Formats bytes as hexdump -C does. */
function dump(binary: string, width: number): Line[] {
  const across = [32, 16, 12, 8, 4].find((n) => 4 * n + 7 <= width) ?? 2;
  return Array.from({ length: Math.ceil(binary.length / across) }, (_, y) => {
    const part = binary.slice(y * across, (y + 1) * across);
    const cell = 3 * Math.min(across, binary.length) + 1;
    return [
      span(`${(y * across).toString(16).padStart(4, "0")}  `, STYLE.faint),
      span(hex(part).padEnd(cell)),
      span(part.replace(/[^ -~]/g, "."), STYLE.faint),
    ];
  });
}
