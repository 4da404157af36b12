// A shell tool for an agent. A call runs a command, or answers the last one's
// question, and gives back a text that says how things stand.
//
//   deno run --allow-ffi examples/agent_shell.ts

import { ExpectError, openShell } from "@ptyscope/pty/expect";

await using shell = await openShell({ maxBuffer: 20_000 });

type Call = ({ command: string } | { answer: string }) & { timeout?: number };

async function shellTool({ timeout, ...call }: Call): Promise<string> {
  try {
    if ("answer" in call) await shell.sendLine(call.answer);
    const result = "command" in call
      ? await shell.run(call.command, { timeout })
      : await shell.wait({ timeout });
    return report(result, `exit code ${result.code}`);
  } catch (error) {
    if (!(error instanceof ExpectError) || error.reason === "exit") throw error;
    if (error.reason === "input") return report(error, "waiting for input");
    return report(await shell.interrupt(), "timed out");
  }
}

function report(text: { output: string; dropped: number }, state: string) {
  const cut = text.dropped > 0 ? `[${text.dropped} characters cut]\n` : "";
  return `${cut}${text.output}[${state}]`;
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
