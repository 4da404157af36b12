// These tests examine only terminals that they have opened: by name, or in a
// namespace that has no others.

import assert from "node:assert/strict";
import { attempt } from "../../../internal/attempt.ts";
import { drive } from "../../../layers/expect/mod.ts";
import { posix, spawn, type SpawnOptions } from "../../../mod.ts";
import { Tty } from "../../../pty/terminals/mod.ts";
import { examine } from "../../../tui/diagnose/examine.ts";
import {
  DENO,
  has,
  isLinux,
  piped,
  ptyscope,
  scratchDirectory,
  until,
} from "../../support.ts";

/** Less than a test's own deadline, so that a failure shows the screen. */
const TIMEOUT_MS = 25_000 * Number(Deno.env.get("PTYSCOPE_TEST_SLOWNESS") ?? 1);

const ENV = {
  TERM: "xterm",
  LC_ALL: "C.UTF-8",
  PS1: "$ ",
  ENV: "",
  HISTFILE: "/dev/null",
  LESSHISTFILE: "-",
};

/** Starts a program on a new terminal, whose output is left unread. */
export function startUnread(
  [command, ...args]: string[],
  options: SpawnOptions = {},
) {
  const home = scratchDirectory();
  const env = { ...ENV, XDG_CONFIG_HOME: home.path, XDG_DATA_HOME: home.path };
  const child = spawn(command!, {
    args,
    cwd: home.path,
    ...options,
    env: { ...env, ...options.env },
  });
  const { pty } = child;
  return {
    child,
    pty,
    name: pty.name,
    home: home.path,
    /** Waits until nothing runs, and `program` is among the session's processes. */
    settled: (program?: string) =>
      until(() => {
        const { processes, waitingForInput, queues } = pty;
        return processes.every(({ state }) => state !== "running") &&
          (waitingForInput || queues.input === 0) &&
          (!program || processes.some(({ name }) => name.startsWith(program)));
      }, `${program} settles`),
    async [Symbol.asyncDispose]() {
      // Some of these ignore a hang-up, and some are stopped.
      for (const { pid } of pty.processes) {
        attempt(() => posix.kill(pid, "SIGKILL"));
      }
      await child[Symbol.asyncDispose]();
      home[Symbol.dispose]();
    },
  };
}

/** Starts a program on a new terminal, with a driver as its user and emulator. */
export function start(command: string[], options?: SpawnOptions) {
  const terminal = startUnread(command, options);
  const user = drive(terminal.child, { timeout: TIMEOUT_MS });
  return {
    ...terminal,
    user,
    /** Waits for `pattern` in the output, and returns the output up to its end. */
    async see(pattern: string | RegExp) {
      const { before, match } = await user.expect(pattern);
      return before + match;
    },
    /** Types a command at a shell, and returns its output once it has run. */
    async run(line: string) {
      await user.send(`${line}; echo fini''shed\n`);
      return await this.see(/finished/i);
    },
    async [Symbol.asyncDispose]() {
      await terminal[Symbol.asyncDispose]();
      await user[Symbol.asyncDispose]();
    },
  };
}

export type Started = ReturnType<typeof startUnread>;

/** Starts a shell script, which prints `ready` once the terminal is set up. */
export async function startScript(source: string, program?: string) {
  const terminal = start(["sh", "-c", source]);
  await terminal.see("ready");
  await terminal.settled(program);
  return terminal;
}

export const SHELLS = {
  bash: ["bash", "--norc"],
  zsh: ["zsh", "-f"],
  fish: ["fish", "--no-config"],
  dash: ["dash"],
};

/** Starts an interactive shell, runs `line` in it, and waits for its next prompt. */
export async function startShell(shell: keyof typeof SHELLS, line = "true") {
  const terminal = start(SHELLS[shell]);
  await terminal.run(line);
  await terminal.settled();
  return terminal;
}

/** Returns the ids of what the doctor finds on a terminal. */
export async function findingsOn({ name }: { name: string }) {
  return (await examine(new Tty(name))).findings.map(({ id }) => id);
}

/** Runs the `ptyscope` command on pipes. */
export const command = (...args: string[]) =>
  piped(DENO, { args: ptyscope(...args) });

const quote = (word: string) => `'${word.replaceAll("'", "'\\''")}'`;

/** The `ptyscope` command, for a shell. */
export const PTYSCOPE = [DENO, ...ptyscope()].map(quote).join(" ");

/** Starts a private tmux server, with one pane of 100×40 that runs `program`. */
export async function startTmux(program: string[]) {
  const directory = scratchDirectory();
  const server = ["-S", `${directory.path}/socket`, "-f", "/dev/null"];
  const tmux = async (...args: string[]) =>
    (await piped("tmux", { args: [...server, ...args], env: ENV })).stdout;
  const format = ["-P", "-F", "#{pane_tty} #{pid}"];
  const [name, pid] = (await tmux(
    ...["new-session", "-d", "-x100", "-y40", ...format, "env", ...program],
  )).trim().split(" ");
  const screen = () => tmux("capture-pane", "-p", "-S", "-100");
  return {
    name: name!,
    pid: Number(pid),
    server,
    tmux,
    keys: (...keys: string[]) => tmux("send-keys", ...keys),
    async see(pattern: RegExp) {
      let shown = "";
      await until(async () => pattern.test(shown = await screen())).catch(() =>
        assert.fail(`${pattern} never came. The pane:\n${shown}`)
      );
      return shown;
    },
    async [Symbol.asyncDispose]() {
      await tmux("kill-server");
      directory[Symbol.dispose]();
    },
  };
}

const UNSHARE = [
  ...Deno.uid() === 0 ? [] : ["--map-root-user"],
  ...["--pid", "--mount", "--fork", "--kill-child", "--mount-proc"],
];

/** A shell command that gives its mount namespace a devpts of its own. */
export const mountDevpts = (options = "") =>
  `mount -t devpts -o newinstance,ptmxmode=666${options} devpts /dev/pts`;

/** Runs a bash script where the only processes and ptys are its own. */
export const privately = (source: string, devpts = "") =>
  piped("unshare", {
    args: [
      ...UNSHARE,
      ...["setsid", "bash", "-c"],
      `ptyscope() { ${PTYSCOPE} "$@"; }; ${
        mountDevpts(devpts)
      } || exit\n${source}`,
    ],
    env: ENV,
  });

/** Whether this machine allows that. A container seldom does. */
export const canBePrivate = isLinux && has("unshare") &&
  (await privately("true")).code === 0;

/** The options for a test that needs `programs`. */
export const needs = (...programs: string[]) => ({
  ignore: !programs.every(has),
});

/** The same, for a test that also needs facts that only Linux reports. */
export const onLinux = (...programs: string[]) => ({
  ignore: !isLinux || !programs.every(has),
});

/** Whether a process may see the calls of one that it did not start. Yama forbids it. */
export const seesSiblings = isLinux &&
  (await piped("cat", { args: [`/proc/${Deno.pid}/syscall`] })).code === 0;
