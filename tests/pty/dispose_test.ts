import assert from "node:assert/strict";
import { posix, Pty, type PtyProcess, spawn } from "../../mod.ts";
import { isAlive } from "../resources.ts";
import { has, readUntil, test, until } from "../support.ts";

const BASH = { args: ["--norc", "-i"], env: { HISTFILE: "" } };

/** A command that ignores `signals`, and prints `label` and its pid once it does. */
const ignoring = (signals: string, label: string) =>
  `sh -c 'trap "" ${signals}; echo ${label}=$$; exec sleep 100'`;

/** The process that has printed `label`. Disposal kills it, if nothing has. */
async function announced({ pty }: PtyProcess, label: string) {
  const pattern = new RegExp(`${label}=(\\d+)\r`);
  const pid = Number(pattern.exec(await readUntil(pty.readable, pattern))![1]);
  return {
    get alive() {
      return isAlive(pid);
    },
    [Symbol.dispose]: () => void (isAlive(pid) && posix.kill(pid, "SIGKILL")),
  };
}

test("disposing of a child sends SIGHUP, even to a stopped one", async () => {
  for (const stopped of [false, true]) {
    const child = spawn("sleep", { args: ["100"] });
    if (stopped) child.kill("SIGSTOP");
    await child[Symbol.asyncDispose]();
    assert.equal((await child.status).signal, "SIGHUP");
    assert.throws(() => child.pty.size, Deno.errors.BadResource);
  }
});

test("disposing of a child kills one that survives the hangup", async () => {
  const args = ["-c", "trap '' HUP; echo ready; exec sleep 100"];
  const child = spawn("sh", { args });
  await readUntil(child.pty.readable, "ready");
  await child[Symbol.asyncDispose]();
  assert.equal((await child.status).signal, "SIGKILL");
});

const BEFOREHAND: Record<string, (shell: PtyProcess) => unknown> = {
  "that is running": () => {},
  "that was killed": (shell) => (shell.kill("SIGKILL"), shell.status),
  "whose pty was closed": (shell) => (shell.pty.close(), shell.status),
};
for (const [state, prepare] of Object.entries(BEFOREHAND)) {
  for (const shared of [false, true]) {
    const pair = shared ? "Pty.open" : "spawn";
    test(`disposing of a shell ${state} kills its foreground job alone, with ${pair}`, async () => {
      using pty = Pty.open();
      const shell = shared ? pty.spawn("bash", BASH) : spawn("bash", BASH);
      await shell.pty.write(`${ignoring("HUP", "back")} &\r`);
      using background = await announced(shell, "back");
      await shell.pty.write(`${ignoring("HUP INT TERM", "fore")}\r`);
      using foreground = await announced(shell, "fore");
      await prepare(shell);
      await shell[Symbol.asyncDispose]();
      assert.deepEqual([foreground.alive, background.alive], [false, true]);
    });
  }
}

// Bash does this too, but only for a moment.
const TAKES_THE_TERMINAL_BACK = `
import os, signal, time
signal.signal(signal.SIGTTOU, signal.SIG_IGN)
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
job = os.fork()
if job:
    os.setpgid(job, job)
    os.tcsetpgrp(0, job)
    os.write(1, b"job=%d\\n" % job)
    signal.sigwait([signal.SIGHUP])
    os.tcsetpgrp(0, os.getpgrp())
    os.write(1, b"taken")
time.sleep(100)`;

test(
  "disposing of a shell kills the job that it took the terminal from on SIGHUP",
  async () => {
    const shell = spawn("python3", { args: ["-c", TAKES_THE_TERMINAL_BACK] });
    using job = await announced(shell, "job");
    shell.kill("SIGHUP");
    await readUntil(shell.pty.readable, "taken");
    await shell[Symbol.asyncDispose]();
    assert.ok(!job.alive);
  },
  { ignore: !has("python3") },
);

test("a job has time to clean up before it is killed", async () => {
  const shell = spawn("bash", BASH);
  await shell.pty.write(
    `sh -c 'trap "sleep 0.05; exit" HUP; echo job=$$; while :; do sleep 0.01; done'\r`,
  );
  using job = await announced(shell, "job");
  const signals: unknown[] = [];
  using _ = posix.observe(({ name, args }) => {
    if (name.startsWith("kill") && args[1] !== 0) signals.push(args[1]);
  });
  await shell[Symbol.asyncDispose]();
  assert.deepEqual([job.alive, signals], [false, []]);
});

test("disposing of a script ends its command, and spares one that it put in the background", async () => {
  const script = `${ignoring("HUP", "back")} & read _; ` +
    `${ignoring("HUP", "fore")}; exit`;
  const shell = spawn("sh", { args: ["-c", script] });
  using background = await announced(shell, "back");
  await shell.pty.write("\r");
  using foreground = await announced(shell, "fore");
  await shell[Symbol.asyncDispose]();
  await until(() => !foreground.alive);
  assert.ok(background.alive);
});

test("disposing of a child that has ended leaves the next one's job alone", async () => {
  using pty = Pty.open();
  const first = pty.spawn("sleep", { args: ["100"] });
  first.kill();
  await first.status;
  await using second = pty.spawn("sleep", { args: ["100"] });
  await first[Symbol.asyncDispose]();
  assert.ok(isAlive(second.pid));
});
