// A shell tool for an agent. A call runs a command, or answers the last one's
// question, and gives back a text that says how things stand.
//
//   deno run --allow-ffi examples/agent_shell.ts

import { ExpectError, openShell } from "@ptyscope/pty/expect";

await using shell = await openShell();

type Call = ({ command: string } | { answer: string }) & { timeout?: number };

async function shellTool({ timeout, ...call }: Call): Promise<string> {
  try {
    if ("answer" in call) await shell.sendLine(call.answer);
    const { code, output } = "command" in call
      ? await shell.run(call.command, { timeout })
      : await shell.wait({ timeout });
    return `${output}[exit code ${code}]`;
  } catch (error) {
    if (!(error instanceof ExpectError) || error.reason === "exit") throw error;
    if (error.reason === "input") return `${error.output}[waiting for input]`;
    const { output } = await shell.interrupt();
    return `${output}[timed out]`;
  }
}

// What a model might send.
const calls: Call[] = [
  { command: "cd /" },
  { command: "printf 'Your name? '; read -r name; echo \"Hello, $name\"" },
  { answer: "Ann" },
  { command: "sleep 600", timeout: 500 },
  { command: 'echo "$name is still in $PWD"' },
];
for (const call of calls) {
  console.log(`> ${JSON.stringify(call)}\n${await shellTool(call)}`);
}
