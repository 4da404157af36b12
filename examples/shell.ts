// Runs your shell on a pty, attached to this terminal.
//
//   deno run --allow-ffi --allow-env=SHELL,TERM examples/shell.ts

import { HostTerminal, relay, spawn } from "@ptyscope/pty";

await using child = spawn(Deno.env.get("SHELL") || "sh", {
  size: HostTerminal.size ?? undefined,
  env: { TERM: Deno.env.get("TERM") || "xterm" },
});
console.log(`The shell is on ${child.pty.name}. Type exit to leave.`);

const { code } = await relay(child);
console.log(`The shell ended with code ${code}.`);
Deno.exitCode = code;
