import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { isWaitingForInput, Pty, type PtyProcess, spawn } from "../../mod.ts";
import { leaksNothing } from "../resources.ts";
import {
  DENO,
  forces,
  has,
  isDeno20,
  isEmulated,
  isLinux,
  piped,
  readUntil,
  scratchDirectory,
  script,
  test,
  until,
} from "../support.ts";

const linux = (program = "sh") => ({ ignore: !isLinux || !has(program) });

const sh = (source: string) => spawn("sh", { args: ["-c", source] });

/** Runs Python up to its last line, which is to block. */
async function python(source: string) {
  const lines = source.split("; ");
  const child = spawn("python3", {
    args: [
      "-c",
      [
        "import os, select, socket, sys, threading, time",
        "other, _ = os.pipe()",
        ...lines.toSpliced(-1, 0, "print('ready', flush=True)"),
      ].join("\n"),
    ],
  });
  await readUntil(child.pty.readable, "ready\r\n");
  return child;
}

/** Waits until every process of the session is blocked. */
const settled = ({ pty }: PtyProcess, last?: string) =>
  until(() => {
    const { processes } = pty;
    return processes.every(({ state }) => state !== "running") &&
      (last === undefined || processes.some(({ name }) => name === last));
  });

const POLL = "p = select.poll(); p.register(other, select.POLLIN)";
const EPOLL = "e = select.epoll(); e.register(other, select.EPOLLIN)";

const WAITS = {
  "read": "os.read(0, 1)",
  "readv": "os.readv(0, [bytearray(1)])",
  "a read of /dev/tty": "os.read(os.open('/dev/tty', os.O_RDONLY), 1)",
  "select": "select.select([other, 0], [], [])",
  "select on a high descriptor": "os.dup2(0, 99); select.select([99], [], [])",
  "poll": `${POLL}; p.register(0, select.POLLIN); p.poll()`,
  "a poll of /dev/tty":
    `${POLL}; p.register(os.open('/dev/tty', 0), select.POLLIN); p.poll()`,
  "epoll": `${EPOLL}; e.register(0, select.EPOLLIN); e.poll()`,
  "nested epoll": `${EPOLL}; e.register(0, select.EPOLLIN); ` +
    "outer = select.epoll(); outer.register(e, select.EPOLLIN); outer.poll()",
  "a select of an epoll set":
    `${EPOLL}; e.register(0, select.EPOLLIN); select.select([e], [], [])`,
  "a second thread":
    "threading.Thread(target=select.select, args=([0], [], [])).start(); " +
    "time.sleep(60)",
  "asyncio": "import asyncio; loop = asyncio.new_event_loop(); " +
    "loop.add_reader(0, print); loop.run_forever()",
};

const SLEEPS = {
  "a timer": "time.sleep(60)",
  "a read of a pipe": "os.read(other, 1)",
  "a read of a socket": "a, b = socket.socketpair(); a.recv(1)",
  "a read of another terminal": "m, s = os.openpty(); os.read(s, 1)",
  "a select of something else": "select.select([other], [], [], 60)",
  "a select for exceptions": "select.select([], [], [0])",
  "a poll of something else": `${POLL}; p.poll()`,
  "a poll for the hang-up": `${POLL}; p.register(0, 0); p.poll()`,
  "an epoll of something else": `${EPOLL}; e.poll()`,
  "an epoll set that it is not waiting on":
    `${EPOLL}; e.register(0, select.EPOLLIN); time.sleep(60)`,
  "an epoll for the hang-up": `${EPOLL}; e.register(0, 0); e.poll()`,
};

for (const [how, source] of Object.entries(WAITS)) {
  test(`waitingForInput is true in ${how}`, async () => {
    await using child = await python(source);
    await until(() => child.pty.waitingForInput);
    await until(() => isWaitingForInput(child.pid, child.pty.name));
  }, linux("python3"));
}

for (const [how, source] of Object.entries(SLEEPS)) {
  test(`waitingForInput is false in ${how}`, async () => {
    await using child = await python(source);
    await settled(child);
    assert.equal(child.pty.waitingForInput, false);
  }, linux("python3"));
}

for (const how of ["read", "select", "poll", "epoll"] as const) {
  test(`waitingForInput is false while ${how} is stopped`, async () => {
    await using child = await python(WAITS[how]);
    await until(() => child.pty.waitingForInput);
    child.kill("SIGSTOP");
    await until(() => child.pty.processes[0]!.state === "stopped");
    assert.equal(child.pty.waitingForInput, false);
    child.kill("SIGCONT");
    await until(() => child.pty.waitingForInput);
  }, linux("python3"));
}

const LISTENS_LATE = `
  setInterval(() => {}, 1000);
  process.on("SIGUSR2", () => process.stdin.resume());
  console.log("ready");`;

test("waitingForInput is true once Node listens, and not before", async () => {
  await using child = spawn("node", {
    args: ["-e", LISTENS_LATE],
  });
  const { pty } = child;
  await readUntil(pty.readable, "ready");
  await settled(child);
  assert.equal(pty.waitingForInput, false);
  child.kill("SIGUSR2");
  await until(() => pty.waitingForInput);
}, linux("node"));

test("waitingForInput sees Deno read, in each of its ways", async () => {
  for (
    const source of [
      "await Deno.stdin.read(new Uint8Array(1))",
      "prompt()",
      "(await import('node:process')).stdin.on('data', () => {})",
    ]
  ) {
    await using child = spawn(DENO, { args: ["eval", "--no-config", source] });
    await until(() => child.pty.waitingForInput, source);
  }
}, linux());

test("waitingForInput looks at the whole foreground job", async () => {
  await using waits = sh("sleep 60 | (cat </dev/tty; :) | sort");
  await until(() => waits.pty.waitingForInput);
  await settled(waits, "sort");
  const { name, processes } = waits.pty;
  assert.deepEqual(
    processes.filter(({ pid }) => isWaitingForInput(pid, name))
      .map(({ name }) => name),
    ["cat"],
  );
  await using sleeps = sh("sleep 60 | cat; :");
  await settled(sleeps, "cat");
  assert.equal(sleeps.pty.waitingForInput, false);
}, linux());

test("waitingForInput follows a shell's jobs", async () => {
  await using child = spawn("bash", { args: ["--norc", "-i"] });
  const { pty } = child;
  await until(() => pty.waitingForInput);
  pty.write("unset HISTFILE; cat & sleep 60\r");
  await settled(child, "sleep");
  assert.equal(pty.waitingForInput, false);
  pty.write("\x03");
  await until(() => pty.waitingForInput);
  assert.equal(pty.foregroundGroup, child.pid);
}, linux("bash"));

test("waitingForInput sees a reader with no controlling terminal", async () => {
  // bash waits in pselect, which the terminal itself does not show.
  const args = ["--norc", "-c", "read -t 60"];
  await using child = spawn("bash", { args, controllingTerminal: false });
  await until(() => child.pty.waitingForInput);
  await using under = spawn("setsid", { args: ["-w", "bash", ...args] });
  await until(() => under.pty.waitingForInput);
}, linux("setsid"));

test(
  "waitingForInput is false until what was typed has been read",
  async () => {
    // Each line stops the shell, so true immediately after a write is stale.
    for (const read of ["read", "read -t 60"]) {
      await using child = spawn("bash", {
        args: ["-c", `while ${read}; do kill -STOP $$; done`],
      });
      const { pty } = child;
      for (let round = 0; round < 50; round++) {
        await until(() => pty.waitingForInput);
        pty.write("line\r");
        assert.equal(pty.waitingForInput, false);
        await until(() => pty.processes[0]!.state === "stopped");
        child.kill("SIGCONT");
      }
    }
  },
  linux("bash"),
);

test("waitingForInput sees tmux's server read for its client", async () => {
  using directory = scratchDirectory();
  const tmux = ["-S", `${directory.path}/socket`, "-f", "/dev/null"];
  await using client = spawn("tmux", {
    // Given as one word, it would go to the user's shell, which may be nologin.
    args: [...tmux, "new-session", "sh", "-c", "echo ready; sleep 60"],
    env: { TERM: "xterm" },
  });
  try {
    await readUntil(client.pty.readable, "ready");
    // The server is no descendant of ours, so Yama may make this null.
    await until(() => client.pty.waitingForInput !== false);
    assert.equal(isWaitingForInput(client.pid, client.pty.name), false);
  } finally {
    await piped("tmux", { args: [...tmux, "kill-server"] });
  }
}, linux("tmux"));

test("waitingForInput stays true while a line is unfinished", async () => {
  await using child = spawn("cat");
  await until(() => child.pty.waitingForInput);
  await child.pty.write("half");
  await readUntil(child.pty.readable, "half");
  await until(() => child.pty.waitingForInput);
  assert.equal(child.pty.queues.input, 0);
}, linux());

test(
  "waitingForInput is false with no program, and leaks nothing",
  () =>
    leaksNothing(async () => {
      const pty = Pty.open();
      assert.equal(pty.waitingForInput, false);
      await pty.spawn("true").status;
      assert.equal(pty.waitingForInput, false);
      pty.close();
      assert.throws(() => pty.waitingForInput, Deno.errors.BadResource);
      await using child = spawn("true");
      await child.output();
      assert.equal(child.pty.waitingForInput, false);
      assert.equal(isWaitingForInput(child.pid, child.pty.name), false);
    }),
  linux(),
);

/** Returns waitingForInput for a select and a read, in a Deno under `wrapper`. */
async function answersUnder(wrapper: string[], setUp = "pass") {
  const source = `
    const start = async (call) => {
      const child = lib.spawn("python3", {
        args: ["-c", "import ctypes, os, select; ${setUp}; print(); " + call],
      });
      await child.pty.readable.getReader().read();
      return child;
    };
    const pause = () => new Promise((resolve) => setTimeout(resolve, 2));
    await using selects = await start("select.select([0], [], [])");
    await using reads = await start("os.read(0, 1)");
    const runs = ({ pty }) => pty.processes[0]?.state === "running";
    while (runs(selects) || runs(reads)) await pause();
    console.log(selects.pty.waitingForInput, reads.pty.waitingForInput);`;
  const { stdout, stderr } = await piped("env", {
    args: [...wrapper, DENO, ...script(source)],
  });
  return stdout + stderr;
}

const canUnshare = isLinux && has("unshare") && has("python3") &&
  (await piped("unshare", { args: ["-m", "true"] })).code === 0;

test(
  "waitingForInput is null without /proc",
  async () => {
    const hide = 'mount -t tmpfs none /proc && exec "$@"';
    const wrapper = ["unshare", "-m", "sh", "-c", hide, "sh"];
    assert.equal(await answersUnder(wrapper), "null null\n");
  },
  // Without /proc a second Deno cannot be found, and Deno 2.0 cannot start.
  { ignore: !canUnshare || forces("helper-spawn") || isDeno20 },
);

test(
  "waitingForInput is null for a process that may not be traced",
  async () => {
    const drop = Deno.uid() === 0
      ? ["setpriv", "--bounding-set=-sys_ptrace"]
      : [];
    // PR_SET_DUMPABLE hides a process from its own user, as setuid does.
    const setUp = "ctypes.CDLL(None).prctl(4, 0)";
    assert.equal(await answersUnder(drop, setUp), "null true\n");
  },
  linux("python3"),
);

test(
  "isWaitingForInput() recognises a timer even if the call is hidden",
  async () => {
    await using sleeps = spawn("sleep", { args: ["60"] });
    await using reads = spawn("cat");
    await settled(sleeps, "sleep");
    await until(() => reads.pty.waitingForInput);
    // As under Yama, that one file cannot be read.
    const hide = [sleeps, reads].map(({ pid }) =>
      `mount --bind /dev/null /proc/${pid}/task/${pid}/syscall && `
    ).join("");
    const asks = [sleeps, reads].map(({ pid, pty }) =>
      `lib.isWaitingForInput(${pid}, "${pty.name}")`
    );
    const { stdout, stderr } = await piped("unshare", {
      args: [
        "-m",
        "sh",
        "-c",
        `${hide}exec "$@"`,
        "sh",
        DENO,
        ...script(`console.log(${asks})`),
      ],
    });
    assert.equal(stdout, "false null\n", stderr);
  },
  { ignore: !canUnshare },
);

test(
  "isWaitingForInput() is true only for the terminal that is read",
  async () => {
    using other = Pty.open();
    await using child = await python(WAITS["a read of /dev/tty"]);
    await until(() => isWaitingForInput(child.pid, child.pty.name));
    assert.equal(isWaitingForInput(child.pid, "/dev/tty"), true);
    const missing = `/no/such${child.pty.name}`;
    for (
      const path of ["/no/such", "", "y", "/dev/null", missing, other.name]
    ) {
      assert.equal(isWaitingForInput(child.pid, path), false, path);
    }
  },
  linux("python3"),
);

test("isWaitingForInput() is false for a read of a named pipe", async () => {
  using directory = scratchDirectory();
  const fifo = `${directory.path}/fifo`;
  await using child = await python(
    `os.mkfifo('${fifo}'); os.read(os.open('${fifo}', os.O_RDWR), 1)`,
  );
  await settled(child);
  assert.equal(isWaitingForInput(child.pid, fifo), false);
}, linux("python3"));

/**
 * Returns the answers for a child and for an orphan, which both read a terminal,
 * where `ptrace_scope` holds `scope`. The kernel itself would refuse nothing, so
 * null shows that the read was not attempted.
 */
async function answersUnderYama(scope: number, wrapper = "") {
  const source = `
    const answers = [];
    for (const flags of [[], ["-f"]]) {
      using pty = lib.Pty.open();
      const args = [...flags, "sh", "-c", "echo $$; read _"];
      const child = pty.spawn(flags.length ? "setsid" : "env", {
        args,
        controllingTerminal: false,
      });
      const { value } = await pty.readable.getReader().read();
      const pid = parseInt(new TextDecoder().decode(value));
      if (flags.length) await child.status;
      let answer;
      while ((answer = lib.isWaitingForInput(pid, pty.name)) === false) {
        await new Promise((resolve) => setTimeout(resolve, 2));
      }
      answers.push(answer);
    }
    console.log(...answers);`;
  const yama = "mount -t tmpfs none /proc/sys/kernel && " +
    `mkdir /proc/sys/kernel/yama && echo ${scope} >/proc/sys/kernel/yama/ptrace_scope`;
  const { stdout, stderr } = await piped("unshare", {
    args: ["-m", "sh", "-c", `${yama} && exec ${wrapper} "$@"`, "sh", DENO]
      .concat(script(source)),
  });
  return (stdout + stderr).trim();
}

test(
  "isWaitingForInput() attempts no read that Yama would refuse",
  async () => {
    const unprivileged = "setpriv --bounding-set=-sys_ptrace";
    assert.equal(await answersUnderYama(0, unprivileged), "true true");
    assert.equal(await answersUnderYama(1, unprivileged), "true null");
    assert.equal(await answersUnderYama(2, unprivileged), "null null");
    assert.equal(await answersUnderYama(2), "true true");
    assert.equal(await answersUnderYama(3), "null null");
  },
  // It starts five Denos, which takes minutes under emulation.
  { ignore: !canUnshare || isEmulated || existsSync("/proc/sys/kernel/yama") },
);

test("waitingForInput is null outside Linux", async () => {
  await using child = sh("echo ready; cat");
  await readUntil(child.pty.readable, "ready");
  assert.equal(child.pty.waitingForInput, null);
  assert.equal(isWaitingForInput(child.pid, child.pty.name), null);
}, { ignore: isLinux });
