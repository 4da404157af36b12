import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { attempt } from "../../../internal/attempt.ts";
import { posix } from "../../../mod.ts";
import { shellWord } from "../../../tui/session/recorder.ts";
import { DENO, has, ptyscope, scratchDirectory, test } from "../../support.ts";
import { TestTerminal } from "../support.ts";

const SHELLS = {
  bash: ["--norc", "-i"],
  // With notify, it would redraw its prompt whenever a job ends.
  zsh: ["-f", "-i", "-o", "promptsubst", "+o", "promptsp", "+o", "notify"],
  // Unlike those two, dash does not restore the modes when a job stops.
  dash: ["-i"],
};
type ShellName = keyof typeof SHELLS;

const PROMPT = /<(\d+)>\$$/;
/** bash 3.2, which macOS has, expands even `$!;` and `$!.` from the history. */
const HISTORY_EXPANSION = /![^\s=(]/;

/** Defines a test for each of `names`, in a shell that has `ptyscope` and `run`. */
export function shellTest(
  names: ShellName[],
  title: string,
  fn: (shell: JobShell) => Promise<void>,
  { needs = [] as string[], ignore = false } = {},
) {
  for (const name of names) {
    test(`in ${name}, ${title}`, async () => {
      using directory = scratchDirectory();
      await using shell = new JobShell(name, directory.path);
      await shell.succeeds("modes=$(stty -g)");
      await fn(shell);
      await shell.assertModesAsBefore();
    }, { ignore: ignore || ![name, ...needs].every(has) });
  }
}

/** An interactive shell with job control, in a scratch directory. */
export class JobShell extends TestTerminal {
  readonly #directory: string;
  #commands = 0;

  constructor(name: ShellName, directory: string) {
    super([name, ...SHELLS[name]], {
      size: { columns: 120, rows: 40 },
      cwd: directory,
      env: {
        PATH: `${directory}:${Deno.env.get("PATH")}`,
        PS1: "<$?>$ ",
        HISTFILE: "/dev/null",
        LESS: "",
        LESSHISTFILE: "-",
        XDG_STATE_HOME: directory,
      },
    });
    this.#directory = directory;
    for (const [file, ...args] of [["ptyscope"], ["run", "run"]]) {
      const words = [DENO, ...ptyscope(...args)].map(shellWord).join(" ");
      this.save(file!, `#!/bin/sh\nexec ${words} "$@"\n`);
    }
  }

  /** Writes an executable file. */
  save(file: string, content: string) {
    const path = `${this.#directory}/${file}`;
    Deno.writeTextFileSync(path, content, { mode: 0o755 });
  }

  /** Returns a file's text, or null if it does not exist. */
  read(file: string) {
    const path = `${this.#directory}/${file}`;
    return existsSync(path) ? Deno.readTextFileSync(path) : null;
  }

  /** Waits for a file to exist. */
  async exists(file: string) {
    await this.waitFor(() => this.read(file) !== null);
  }

  /** Waits for the prompt, and returns the last command's exit code. */
  async status() {
    await this.waitFor(() => this.#prompt() && !this.job());
    return Number(this.#prompt()![1]);
  }

  /** Runs a command at the prompt, on a screen that is cleared for its output. */
  async enter(line: string) {
    assert.doesNotMatch(line, HISTORY_EXPANSION);
    await this.status();
    await this.send(line);
    await this.waitFor(() => !this.#prompt());
    // The title shows that the screen was cleared, even if the shell draws on it again.
    const title = `command ${++this.#commands}`;
    {
      using slave = this.pty.openSlave();
      await slave.write(`\x1b[H\x1b[2J\x1b]2;${title}\x07`);
    }
    await this.waitFor(() => this.state().title === title);
    await this.press("Enter");
  }

  async succeeds(line: string) {
    await this.enter(line);
    assert.equal(await this.status(), 0, this.screen());
  }

  assertModesAsBefore() {
    return this.succeeds(`[ "$(stty -g)" = "$modes" ]`);
  }

  /** Returns the foreground job's group, or null while the shell has the terminal. */
  job() {
    const group = this.pty.foregroundGroup;
    return group && group !== this.child.pid ? group : null;
  }

  /** Waits until a job has made the terminal raw. */
  async taken() {
    await this.waitFor(() => this.job() && !this.pty.termios.ISIG);
  }

  signalJob(signal: Deno.Signal) {
    const job = this.job();
    assert.ok(job, "there is no foreground job");
    posix.killpg(job, signal);
  }

  override async [Symbol.asyncDispose]() {
    // A test that fails may leave a job stopped, or in the background.
    for (const { pid } of this.pty.processes) {
      attempt(() => posix.kill(pid, "SIGKILL"));
    }
    await super[Symbol.asyncDispose]();
  }

  #prompt() {
    return PROMPT.exec(this.screen().trimEnd());
  }
}
