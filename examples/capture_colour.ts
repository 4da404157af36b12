// Captures the colours that a program prints only to a terminal.
//
//   deno run --allow-ffi examples/capture_colour.ts

import { spawn } from "@ptyscope/pty";

// With --color=auto, grep writes plain text to a pipe.
await using child = spawn("sh", {
  args: ["-c", "echo 'a needle in a haystack' | grep --color=auto needle"],
});
const { code, output } = await child.output();
const text = new TextDecoder().decode(output);

console.log(text.trimEnd());
console.log(JSON.stringify(text));
Deno.exitCode = code;
