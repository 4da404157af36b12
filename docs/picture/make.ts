// Runs the inspector on a pty, uses it, and writes its screen to inspector.svg.

import { spawn } from "@ptyscope/pty";
import { drive } from "@ptyscope/pty/expect";

const main = import.meta.resolve("../../tui/main.ts");
const child = spawn(Deno.execPath(), {
  args: ["run", "-A", main, "--", "bash", "--norc"],
  size: { columns: 112, rows: 40 },
  cwd: "/",
  env: { HISTFILE: "", LANG: "C.UTF-8", NO_COLOR: "", PS1: "$ " },
});
await using user = drive(child, {
  theme: { foreground: "#dce2ea", background: "#14181f" },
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
  await user.send(keys);
  await user.waitForScreen(awaited);
}
await user.waitForScreen("typing goes to bash");
await user.waitForIdle({ quiet: 500 });

const title =
  "The ptyscope inspector: a shell beside its calls, modes, processes and bytes";
const target = Deno.args[0] ?? new URL("../inspector.svg", import.meta.url);
await Deno.writeTextFile(target, user.svg({ title }));
await user.send("\x07q");
await user.waitForExit();
