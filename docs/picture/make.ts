// Runs the inspector on a pty, uses it, and writes its screen to inspector.svg.

import { launch } from "../../tests/tui/support.ts";
import { Canvas } from "../../tui/screen/canvas.ts";
import { drawTerminal } from "../../tui/inspector/panels/terminal.ts";
import { toSvg } from "./svg.ts";

const size = { columns: 112, rows: 38 };

await using ui = launch(["--", "bash", "--norc"], {
  size,
  cwd: "/",
  env: { HISTFILE: "", LANG: "C.UTF-8" },
});
const steps: [keys: string, awaited: string | RegExp][] = [
  ["", "│$ "],
  ["ls -l --color $(tty)\r", /│crw.*\n│\$ /],
  ["stty size\r", /│\d+ \d+ .*\n│\$ /],
  ["sleep 600\r", "typing goes to sleep"],
  ["\x1a", /Stopped.*\n│\$ /],
  ["cat\r", "typing goes to cat"],
  ["helo", "│helo"],
  ["\x7f", "│hel "],
  ["lo\r", /│hello.*\n│hello/],
  ["\x03", /│\^C.*\n│\$ /],
];
for (const [keys, awaited] of steps) {
  ui.type(keys);
  await ui.see(awaited);
}
await ui.see("typing goes to bash");
await ui.gone(/cat +(zombie|running|sleeping)/);

const canvas = new Canvas(size.columns, size.rows);
drawTerminal(canvas, canvas, { pair: ui, focused: true });
const target = Deno.args[0] ?? new URL("../inspector.svg", import.meta.url);
await Deno.writeTextFile(target, toSvg(canvas));
ui.type("\x07q");
await ui.exited();
