import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { Emulator } from "../../../layers/emulator/emulator.ts";
import { posix, spawn, type WindowSize } from "../../../mod.ts";
import { attempt } from "../../../internal/attempt.ts";
import {
  DENO,
  has,
  ptyscope,
  scratchDirectory,
  sleep,
  test,
  text,
  until,
} from "../../support.ts";

const SHELLS = {
  bash: ["--norc", "-i"],
  zsh: ["-f", "-i", "-o", "promptsubst", "+o", "promptsp"],
  // Unlike those two, it leaves the modes as a job that stops has left them.
  dash: ["-i"],
};
type ShellName = keyof typeof SHELLS;

const PROMPT = /<(\d+)>\$$/;
const quoted = (word: string) => `'${word.replaceAll("'", `'\\''`)}'`;

/** A test for each of `names`, in an interactive shell that has `ptyscope` and `run`. */
export function shellTest(
  names: ShellName[],
  title: string,
  fn: (shell: Shell) => Promise<void>,
  { needs = [] as string[], ignore = false } = {},
) {
  for (const name of names) {
    test(`in ${name}, ${title}`, async () => {
      await using shell = startShell(name);
      await shell.succeeds("modes=$(stty -g)");
      await fn(shell);
      await shell.assertModesAsBefore();
    }, { ignore: ignore || ![name, ...needs].every(has) });
  }
}

export type Shell = ReturnType<typeof startShell>;

function startShell(name: ShellName) {
  const directory = scratchDirectory();
  const save = (file: string, content: string) =>
    Deno.writeTextFileSync(`${directory.path}/${file}`, content, {
      mode: 0o755,
    });
  for (const [file, ...args] of [["ptyscope"], ["run", "run"]]) {
    const words = [DENO, ...ptyscope(...args)].map(quoted).join(" ");
    save(file!, `#!/bin/sh\nexec ${words} "$@"\n`);
  }
  const size = { columns: 120, rows: 40 };
  const child = spawn(name, {
    args: SHELLS[name],
    size,
    cwd: directory.path,
    env: {
      PATH: `${directory.path}:${Deno.env.get("PATH")}`,
      PS1: "<$?>$ ",
      ENV: "",
      HISTFILE: "/dev/null",
      LESS: "",
      LESSHISTFILE: "-",
      SHELL: "sh",
      XDG_STATE_HOME: directory.path,
    },
  });
  const { pty } = child;
  let answering: Promise<unknown> = Promise.resolve();
  const emulator = new Emulator({
    size,
    onAnswer(answer) {
      const due = sleep(shell.answerDelay);
      answering = answering.then(() => due).then(() => pty.write(answer));
    },
  });
  let raw = "";
  const shown = (async () => {
    for await (const chunk of child.readable) {
      raw += text(chunk);
      emulator.write(chunk);
    }
  })();

  const prompt = () => PROMPT.exec(emulator.screen().trimEnd());
  const wait = (holds: () => unknown, what = String(holds)) =>
    until(holds).catch(() =>
      assert.fail(`Never: ${what}. The screen:\n${emulator.screen()}`)
    );

  const shell = {
    pty,
    emulator,
    save,
    wait,
    /** How long the terminal takes to answer a question, as over a network. */
    answerDelay: 0,
    answered: () => answering,
    /** A file's text, or null if it is not there. */
    read(file: string) {
      const path = `${directory.path}/${file}`;
      return existsSync(path) ? Deno.readTextFileSync(path) : null;
    },
    exists: (file: string): Promise<void> =>
      wait(() => shell.read(file) !== null, file),
    /** All that has been written to the terminal. */
    get raw() {
      return raw;
    },
    type: (keys: string) => void pty.write(keys),
    see: (pattern: RegExp) =>
      wait(() => pattern.test(emulator.screen()), `${pattern}`),
    /** Waits for the prompt, and gives the last command's exit code. */
    async status() {
      await wait(() => prompt() && !shell.job(), "the prompt");
      return Number(prompt()![1]);
    },
    /** Types a command at the prompt, and clears the screen for its output. */
    async enter(line: string) {
      await shell.status();
      pty.write(line);
      await wait(() => !prompt(), "the echo");
      emulator.write("\x1b[H\x1b[2J");
      pty.write("\r");
    },
    async succeeds(line: string) {
      await shell.enter(line);
      assert.equal(await shell.status(), 0, emulator.screen());
    },
    assertModesAsBefore: () => shell.succeeds(`[ "$(stty -g)" = "$modes" ]`),
    /** The foreground job's group, or null while the shell has the terminal. */
    job: () => pty.foregroundGroup === child.pid ? null : pty.foregroundGroup,
    /** Waits until a job has made the terminal raw. */
    taken: () => wait(() => shell.job() && !pty.termios.ISIG, "raw mode"),
    signalJob: (signal: Deno.Signal) => void posix.killpg(shell.job()!, signal),
    resize(size: WindowSize) {
      emulator.resize(size);
      pty.resize(size);
    },
    async [Symbol.asyncDispose]() {
      // A test that fails may leave a job stopped, or in the background.
      for (const { pid } of pty.processes) {
        attempt(() => posix.kill(pid, "SIGKILL"));
      }
      await answering.catch(() => {});
      await child[Symbol.asyncDispose]();
      await shown;
      emulator[Symbol.dispose]();
      directory[Symbol.dispose]();
    },
  };
  return shell;
}
