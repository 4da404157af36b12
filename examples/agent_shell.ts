// A shell tool for a coding agent. Each call returns a short text within a time
// limit, whether the command has ended, has a question, or is still working.
//
//   deno run --allow-ffi examples/agent_shell.ts

import { type Job, openShell, type ReadResult } from "@ptyscope/pty/expect";

/** The tool's arguments. A call either starts a command or continues a job. */
type Call =
  & {
    /** How long to wait, in ms. The job keeps running after that. */
    wait?: number;
    /** Return as soon as the output contains this. */
    until?: string;
  }
  & (
    | { command: string; background?: boolean }
    | { job: number; answer?: string; key?: string; stop?: boolean }
  );

// Add `startupFiles: true` for the user's own PATH, aliases and functions.
await using shell = await openShell({ restart: true, maxBuffer: 8000 });
const jobs = new Map<number, Job>();
let lastId = 0;

async function shellTool(call: Call): Promise<string> {
  const id = "job" in call ? call.job : ++lastId;
  if ("command" in call) {
    const { command, background } = call;
    jobs.set(id, await shell.start(command, { background }));
  }
  const job = jobs.get(id);
  if (!job) return `[there is no job ${id}]`;
  if ("job" in call) {
    if (call.answer !== undefined) await job.sendLine(call.answer);
    if (call.key !== undefined) await job.press(call.key);
  }
  const result = "stop" in call && call.stop
    ? await job.stop()
    : await job.read({ timeout: call.wait ?? 10_000, until: call.until });
  if (result.state === "exited") jobs.delete(id);
  const text = result.alternateScreen ? job.screen() : withGap(result);
  return [
    result.restarted && "[new shell, with the same directory and exports]",
    result.warning && `[${result.warning}]`,
    text.trimEnd(),
    `[${describe(result, id)}]`,
  ].filter(Boolean).join("\n");
}

/** The first error is in the head of a long output, and the summary at its end. */
function withGap({ head, dropped, output }: ReadResult): string {
  const cut = dropped - head.length;
  return head + (cut > 0 ? `\n[${cut} characters cut]\n` : "") + output;
}

function describe({ state, code, cwd, secret }: ReadResult, id: number) {
  if (state === "exited") return `exit code ${code}, in ${cwd}`;
  if (state === "running") return `job ${id} is still running`;
  return `job ${id} is waiting for ${secret ? "a password" : "input"}`;
}

// What a model might send.
const calls: Call[] = [
  { command: "cd /; export PORT=8080" },
  {
    command: 'echo "Listening on $PORT"; sleep 600',
    background: true,
    until: "Listening",
  },
  { command: "printf 'Your name? '; read -r name; echo \"Hello, $name\"" },
  { job: 3, answer: "Ann" },
  { command: "sleep 600", wait: 200 },
  { command: "set -e; grep -q needle /dev/null" },
  { command: 'echo "The port is still $PORT"' },
  { job: 2, stop: true },
];
for (const call of calls) {
  const reply = await shellTool(call).catch((error) => `[${error.message}]`);
  console.log(`> ${JSON.stringify(call)}\n${reply}`);
}
