import assert from "node:assert/strict";
import { isAlive } from "../../resources.ts";
import {
  DENO,
  has,
  isLinux,
  piped,
  ptyscope,
  scratchDirectory,
  test,
  until,
} from "../../support.ts";
import { start } from "../support.ts";

const ignore = !isLinux || !has("strace");
const python = { ignore: ignore || !has("python3") };

/** Runs a program under `run --syscalls`, and returns its result and trace. */
async function traced(command: string[], options = {}) {
  using directory = scratchDirectory();
  const file = `${directory.path}/trace`;
  const args = ptyscope("run", "--syscalls", "--trace", file, "--", ...command);
  const result = await piped(DENO, { args, ...options });
  const trace = await Deno.readTextFile(file).catch(() => null);
  return { ...result, trace: trace! };
}

function assertInOrder(text: string, ...patterns: RegExp[]) {
  let rest = text;
  for (const pattern of patterns) {
    const match = pattern.exec(rest);
    assert.ok(match, `${pattern} is missing or out of order in:\n${text}`);
    rest = rest.slice(match.index + match[0].length);
  }
}

const tracerIn = (status: string) =>
  Number(/TracerPid:\s*(\d+)/.exec(status)![1]);

test(
  "the program keeps its exit code and its session, and strace ends with it",
  async () => {
    const { code, stdout, stderr, trace } = await traced([
      "sh",
      "-c",
      "cat /proc/$$/status; stty -icanon; exit 7",
    ]);
    assert.deepEqual({ code, stderr }, { code: 7, stderr: "" });
    const pid = /^Pid:\s*(\d+)/m.exec(stdout)![1];
    assert.match(stdout, new RegExp(`^NSsid:\\s*${pid}\\s`, "m"));
    assertInOrder(
      trace,
      new RegExp(`process sh started as ${pid}`),
      /call {4}stty \(\d+\) tcsetattr\(0, TCSADRAIN, ICANON off\) = 0 -- now cbreak\n/,
      /process sh \(\d+\) exited with 7/,
    );
    assert.doesNotMatch(trace, /modes {3}ICANON off/);
    assert.doesNotMatch(trace, /process .*(\(strace\)|\(env\)|stopped)/);
    assert.ok(tracerIn(stdout) > 0);
    await until(() => !isAlive(tracerIn(stdout)));
  },
  { ignore },
);

test(
  "a mode that is changed and changed back at once is seen, with its author",
  async () => {
    const { trace } = await traced([
      "python3",
      "-c",
      `import ctypes, os, termios
def flip():
    old = termios.tcgetattr(0); new = old[:]; new[3] &= ~termios.ISIG
    termios.tcsetattr(0, termios.TCSAFLUSH, new); termios.tcsetattr(0, termios.TCSANOW, old)
flip()
ctypes.CDLL(None).prctl(15, b"renamed")
for _ in range(50): os.get_terminal_size(0); os.tcgetpgrp(0)`,
    ]);
    assertInOrder(
      trace,
      /python3\S* \((\d+)\) tcsetattr\(0, TCSAFLUSH, ISIG off\) = 0/,
      /python3\S* \(\d+\) tcsetattr\(0, TCSANOW, ISIG on\) = 0/,
    );
    // How many rows they fold into depends on the machine's speed.
    const rows = [
      ...trace.matchAll(/renamed .* tcgetpgrp\(0\) = \d+(?: ×(\d+))?/g),
    ];
    assert.equal(rows.reduce((sum, [, n = 1]) => sum + Number(n), 0), 50);
    assert.ok(rows.length < 50);
    assert.doesNotMatch(trace, /ENOTTY/);
  },
  python,
);

test(
  "a call is listed before the output that follows it",
  async () => {
    const { trace } = await traced([
      "sh",
      "-c",
      "stty -F /dev/tty -ixon; echo one; stty tostop; echo two",
    ]);
    const call = /tcsetattr\(0, TCSADRAIN, IXON off\) = 0\n/;
    assertInOrder(trace, call, /output {2}"one/);
    assertInOrder(trace, /TCSADRAIN, TOSTOP on\)/, /output {2}"two/);
  },
  { ignore },
);

test(
  "a thread's calls are its process's, and repeated signals are folded",
  async () => {
    const { stdout, trace } = await traced([
      "python3",
      "-c",
      `import os, signal, termios, threading, time
print(os.getpid())
for _ in range(10):
    thread = threading.Thread(target=termios.tcdrain, args=[1])
    thread.start(); thread.join()
signal.signal(signal.SIGUSR1, lambda *_: None)
for _ in range(50): os.kill(os.getpid(), signal.SIGUSR1)
threading.Thread(target=os.execvp, args=["stty", ["stty", "tostop"]]).start()
time.sleep(60)`,
    ]);
    const pid = stdout.trim();
    const callers = [...trace.matchAll(/\((\d+)\) tcdrain/g)].map(([, id]) =>
      id
    );
    assert.deepEqual([...new Set(callers)], [pid]);
    assert.match(trace, /SIGUSR1 from .* ×\d+\n/);
    assert.match(trace, new RegExp(`stty \\(${pid}\\) tcsetattr.*TOSTOP on`));
  },
  python,
);

test(
  "a survivor is still traced after another program is run on the pair",
  async () => {
    using directory = scratchDirectory();
    const go = `${directory.path}/go`;
    await piped("mkfifo", { args: [go] });
    const script = `trap '' HUP; (read x <${go}; stty tostop <&1; echo over) &`;
    await using ui = start(["--syscalls", "--", "sh", "-c", script], {
      size: { columns: 160, rows: 50 },
    });
    try {
      await ui.see("sh exited with 0");
      await ui.keys("Ctrl+G", "r", "Ctrl+U");
      await ui.send("cat\r");
      await ui.see("cat started as");
    } finally {
      await Deno.writeTextFile(go, "\n");
    }
    await ui.see(/stty \(\d+\) tcsetattr\(0, TCSADRAIN, TOSTOP on\)/);
    await ui.see("│over");
    await ui.keys("Ctrl+G", "q");
    await ui.waitForExit();
  },
  { ignore },
);

test("a program that makes a pair of its own is seen making it", async () => {
  const { trace } = await traced([
    "python3",
    "-c",
    "import pty; pty.spawn(['stty', '-echo'])",
  ]);
  const [, inner] =
    /unlockpt\(\d+\) = 0 -- ioctl TIOCSPTLCK, on a new pair, (pts\/\d+)/
      .exec(trace) ?? assert.fail(trace);
  assertInOrder(
    trace,
    new RegExp(`ptsname\\(\\d+\\) = "/dev/${inner}"`),
    /setsid\(\) = \d+/,
    new RegExp(`TIOCSCTTY, 0\\) = 0 -- on ${inner}\n`),
    new RegExp(
      `stty \\(\\d+\\) tcsetattr\\(0, TCSADRAIN, .*ECHO off.*on ${inner}\n`,
    ),
  );
}, python);

test(
  "Ctrl-Z, fg and Ctrl-C work, and their signals are on the wire",
  async () => {
    using directory = scratchDirectory();
    const file = `${directory.path}/trace`;
    await using ui = start(["--syscalls", "--trace", file, "--", "sh", "-i"], {
      size: { columns: 160, rows: 50 },
    });
    const traceHas = (pattern: RegExp) =>
      until(() => pattern.test(Deno.readTextFileSync(file))).catch(() =>
        assert.match(Deno.readTextFileSync(file), pattern)
      );
    await ui.see("│$ ");
    await ui.send("tr a-z A-Z\rready\r");
    await ui.see("READY");
    await ui.keys("Ctrl+Z");
    const [, pid] = await ui.see(/tr \((\d+)\) SIGTSTP from the kernel/);
    await traceHas(/signal {2}tr \(\d+\) SIGTSTP.*; stopped/);
    await ui.see("Stopped");
    await ui.send("fg\r");
    await traceHas(/signal {2}tr \(\d+\) SIGCONT from sh \(\d+\); continued/);
    await ui.keys("Ctrl+C");
    await traceHas(/signal {2}tr \(\d+\) SIGINT.*; killed/);
    await traceHas(new RegExp(`sh \\(\\d+\\) tcsetpgrp\\(\\d+, ${pid}\\) = 0`));

    await ui.send("exit 3\r");
    await ui.see("exited with 3");
    await ui.keys("Ctrl+G", "w", "/");
    await ui.send("SIGCONT from\r");
    await ui.see("match 1 of 1");
    await ui.keys("Enter");
    await ui.see(/source +observed by strace/);
    await ui.keys("q");
    assert.equal((await ui.waitForExit()).code, 3);
  },
  { ignore },
);

test(
  "a process that outlives ptyscope still works, and takes strace with it",
  async () => {
    using directory = scratchDirectory();
    const path = (name: string) => `${directory.path}/${name}`;
    await piped("mkfifo", { args: [path("go")] });
    const survivor = "read x <go; stty size </dev/ptmx >size; mv size done";
    const { code, stdout } = await traced([
      "sh",
      "-c",
      `trap '' HUP; cat /proc/$$/status; (${survivor}) </dev/null >/dev/null 2>&1 &`,
    ], { cwd: directory.path });
    try {
      assert.equal(code, 0);
      assert.ok(isAlive(tracerIn(stdout)));
    } finally {
      await Deno.writeTextFile(path("go"), "\n");
    }
    await until(() => !isAlive(tracerIn(stdout)));
    assert.equal(Deno.readTextFileSync(path("done")), "0 0\n");
  },
  { ignore },
);

test("a process's name is data, and a script needs no #! line", async () => {
  using directory = scratchDirectory();
  const [odd, script] = [
    `${directory.path}/\x1b[7m>\n"é`,
    `${directory.path}/s`,
  ];
  const stty = (await piped("sh", { args: ["-c", "command -v stty"] })).stdout;
  Deno.copyFileSync(stty.trim(), odd);
  Deno.writeTextFileSync(script, '"$1" -echoe\n', { mode: 0o755 });
  const { code, trace } = await traced([script, odd]);
  assert.equal(code, 0);
  assert.match(trace, /call {4}\S+\[7m>\S+"é \(\d+\) tcsetattr.*ECHOE off/);
  assert.ok(!trace.includes("\x1b"));
}, { ignore });

test("a missing program fails as it does without --syscalls", async () => {
  const { code, stderr, trace } = await traced(["no-such-program"]);
  assert.match(stderr, /^ptyscope: Cannot run "no-such-program": no such/);
  assert.deepEqual({ code, trace }, { code: 127, trace: null });
}, { ignore });

test("without strace, the error says so and nothing is run", async () => {
  const { code, stdout, stderr, trace } = await traced(["/bin/echo", "ran"], {
    env: { PATH: "/nonexistent" },
  });
  assert.deepEqual({ code, stdout, trace }, {
    code: 1,
    stdout: "",
    trace: null,
  });
  const cause = isLinux ? "strace is not in PATH" : "runs only on Linux";
  assert.match(
    stderr,
    new RegExp(`^ptyscope: Cannot use --syscalls: .*${cause}`),
  );
});

test(
  "where ptrace is refused, the error says so and nothing is run",
  async () => {
    using directory = scratchDirectory();
    const trace = ["--trace", `${directory.path}/trace`];
    // A process has at most one tracer.
    const { code, stdout, stderr } = await piped("strace", {
      args: ["-f", "--seccomp-bpf", "--trace=setsid", "-o/dev/null", DENO]
        .concat(ptyscope("run", "--syscalls", ...trace, "--", "echo", "ran")),
    });
    assert.deepEqual({ code, stdout }, { code: 1, stdout: "" });
    assert.match(stderr, /^ptyscope: Cannot use --syscalls: ptrace is refused/);
  },
  { ignore },
);

test("run --syscalls needs --trace", async () => {
  const args = ptyscope("run", "--syscalls", "--", "echo", "ran");
  const { code, stdout, stderr } = await piped(DENO, { args });
  assert.deepEqual({ code, stdout }, { code: 2, stdout: "" });
  assert.match(stderr, /--syscalls needs --trace/);
});
