// Runs the inspector on a pty, uses it, and writes its screen to inspector.svg.

import { spawn } from "@ptyscope/pty";
import { drive } from "@ptyscope/pty/expect";

const main = import.meta.resolve("../../tui/main.ts");
const child = spawn(Deno.execPath(), {
  args: ["run", "-A", main, "--", "bash", "--norc"],
  size: { columns: 112, rows: 38 },
  cwd: "/",
  env: { HISTFILE: "", LANG: "C.UTF-8", NO_COLOR: "", PS1: "$ " },
});
await using user = drive(child, {
  theme: { foreground: "#dce2ea", background: "#14181f" },
});

await user.waitForScreen("│$ ");
const commands: [line: string, awaited: string | RegExp][] = [
  ["ls -l --color $(tty)", /│crw.*\n│\$ /],
  ["sleep 600 | sort &", "stdin: pipe"],
  ["stty erase ^H; cat", "typing goes to cat"],
];
for (const [line, awaited] of commands) {
  await user.sendLine(line);
  await user.waitForScreen(awaited);
}
await user.sendLine("hello");
await user.waitForScreen(/│hello.*\n│hello/);
await user.send("helo");
await user.waitForScreen("│helo");
await user.press("Backspace");
await user.waitForScreen("Backspace prints junk");
await user.waitForIdle({ quiet: 500 });

const title =
  "The ptyscope inspector: a shell beside its calls, modes, processes and bytes, with the reason why Backspace prints ^?";
const target = Deno.args[0] ?? new URL("../inspector.svg", import.meta.url);
await Deno.writeTextFile(target, user.svg({ title }));
await user.press("Ctrl+G");
await user.press("q");
await user.waitForExit();
