import { quote } from "../../../internal/strings.ts";
import { ErrnoError } from "../../../mod.ts";
import { ask } from "../ask.ts";
import { ShellJob } from "./job.ts";
import type { ShellSettings } from "./options.ts";
import { ShellProcess } from "./process.ts";
import { DIALECT_PROBE, type Environment } from "./script.ts";
import { UNSUPPORTED } from "./spawn.ts";

/** The least time that a shell gets to start, however short its `timeout` is. */
const START_MS = 10_000;
/** How many questions of the start-up files are answered with EOF. */
const MAX_QUESTIONS = 5;

/**
 * Spawns a shell that will take over from another. The directory that the first
 * one started in may have been removed since.
 */
export function respawn(settings: ShellSettings): ShellProcess {
  try {
    return new ShellProcess(settings);
  } catch (error) {
    if (!(error instanceof ErrnoError && error.syscall === "chdir")) {
      throw error;
    }
    return new ShellProcess({ ...settings, cwd: "/" });
  }
}

/**
 * Makes a new shell ready for commands, or disposes of it and throws. Returns its
 * last job, which printed nothing, and whose code is 0.
 *
 * @param environment What to take over from another shell. The caller must check
 * that the directory could be entered.
 */
export async function setUp(
  process: ShellProcess,
  environment?: Environment,
): Promise<ShellJob> {
  try {
    await identify(process);
    if (process.settings.startupFiles) await readStartupFiles(process);
    if (environment) {
      const current = await process.environment();
      await runStep(
        process,
        process.script.restoreCommand(environment, current),
      );
    }
    const last = await runStep(process, ":");
    process.takeBetween();
    return last;
  } catch (error) {
    await process[Symbol.asyncDispose]();
    throw error;
  }
}

async function identify(process: ShellProcess): Promise<void> {
  let output = "";
  await runStep(process, DIALECT_PROBE, (text) => output += text);
  process.script.setDialect(output);
  const { dialectCommand } = process.script;
  if (dialectCommand) await runStep(process, dialectCommand);
}

/** Runs one of the library's own commands. */
async function runStep(
  process: ShellProcess,
  command: string,
  onOutput?: (text: string) => void,
): Promise<ShellJob> {
  const timeout = Math.max(process.settings.timeout, START_MS);
  const job = new ShellJob(process, command, { onOutput });
  const { state } = await job.read({ timeout });
  if (state === "exited" && !process.status) return job;
  const reason = await process.startupError();
  throw job.error({
    ...reason &&
      {
        cause: `it exited with code ${process.status?.code}: ${quote(reason)}`,
      },
    action: `start the shell ${quote(process.program)}`,
    // A shell that understood the set-up line reads no more from its terminal.
    ...state === "input" && { reason: "input", cause: UNSUPPORTED },
    ...state === "running" &&
      { reason: "timeout", cause: `timed out after ${timeout} ms` },
  });
}

async function readStartupFiles(process: ShellProcess): Promise<void> {
  const { script, settings: { env, startupTimeout } } = process;
  const deadline = performance.now() + startupTimeout;
  const job = new ShellJob(
    process,
    script.startupCommand(process.cwd, env),
    {},
  );
  const action = `read the start-up files of ${quote(process.program)}`;
  for (let questions = 0;; questions++) {
    const timeout = Math.max(0, deadline - performance.now());
    const { state } = await job.read({ timeout });
    if (state === "exited" && !process.status) return;
    if (state === "exited") {
      const cause = "they end the shell, or replace it with exec";
      throw job.error({ action, cause });
    }
    if (state === "running") {
      const cause = `they did not finish within ${startupTimeout} ms ` +
        "(see startupTimeout)";
      throw job.error({ action, reason: "timeout", cause });
    }
    if (questions === MAX_QUESTIONS || !isSimpleQuestion(process)) {
      const cause = "they wait for input";
      throw job.error({ action, reason: "input", cause });
    }
    await job.press("Ctrl+D");
  }
}

/** Ctrl-D declines a question. In a program such as tmux, it could close the user's work. */
function isSimpleQuestion({ child: { pid, pty } }: ShellProcess): boolean {
  return ask(() => pty.termios.ICANON || pty.foregroundGroup === pid) ?? false;
}
