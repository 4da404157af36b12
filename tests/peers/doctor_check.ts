// The doctor on healthy programs. Any finding here is a false alarm.

import assert from "node:assert/strict";
import { openShell } from "../../layers/expect/mod.ts";
import { Tty } from "../../pty/terminals/mod.ts";
import { DENO, ptyscope, readUntil, sleep, test, until } from "../support.ts";
import {
  findingsOn,
  needs,
  onLinux,
  PTYSCOPE,
  SHELLS,
  start,
  startScript,
  startShell,
  startTmux,
  startUnread,
} from "../tui/diagnose/support.ts";

for (const shell of Object.keys(SHELLS) as (keyof typeof SHELLS)[]) {
  test(
    `doctor finds nothing in ${shell}, at its prompt or under a job`,
    async () => {
      await using terminal = await startShell(shell);
      assert.deepEqual(await findingsOn(terminal), []);
      assert.match(await terminal.run(`${PTYSCOPE} doctor`), /No findings\./);
      await terminal.run("sh -c 'sleep 60 &'");
      terminal.pty.write("sleep 61 | cat\n");
      await terminal.settled("cat");
      assert.deepEqual(await findingsOn(terminal), []);
    },
    needs(shell),
  );
}

const python = (source: string) => ["python3", "-c", source];

/** Each program, and what it shows once it is ready. */
const PROGRAMS: Record<string, [command: string[], shows: string]> = {
  "vim": [["vim", "-u", "NONE", "-i", "NONE"], "~"],
  "less": [["less", "/etc/passwd"], "root"],
  "less at the end of a pipe": [["sh", "-c", "yes | less"], "y"],
  "nano": [["nano", "-I"], "Exit"],
  "top": [["top"], "PID"],
  "the inspector": [[DENO, ...ptyscope("--", "sleep", "60")], "Wire"],
  "htop": [["htop"], "Quit"],
  "Python's REPL": [["python3", "-q"], ">>>"],
  "Python's REPL with no line editor": [
    ["sh", "-c", "python3 -q | cat"],
    ">>>",
  ],
  "Node's REPL": [["node"], "> "],
  "Deno's REPL": [[DENO, "repl", "--no-config"], "> "],
  "getpass": [python("import getpass; getpass.getpass()"), "Password"],
  "getpass(3), which turns ISIG off": [
    python("import ctypes; ctypes.CDLL(None).getpass(b'Password')"),
    "Password",
  ],
  "read -s": [["bash", "-c", "read -sp Password"], "Password"],
  "read -s before a filter": [
    ["bash", "-c", "read -sp Password | tee /dev/null"],
    "Password",
  ],
  "a password prompt made with stty": [
    ["sh", "-c", "trap '' INT; stty -echo; echo Password; read _"],
    "Password",
  ],
  "ssh-keygen's passphrase": [
    ["ssh-keygen", "-t", "ed25519", "-f", "key"],
    "passphrase",
  ],
  // The proxy stands in for a slow server, and no connection is made.
  "ssh, while it connects": [
    ["ssh", "-v", "-F", "/dev/null", "-o", "ProxyCommand=sleep 60", "server"],
    "Local version",
  ],
  "a script that reads raw keys": [[
    "sh",
    "-c",
    "stty raw -echo; echo keys; cat; :",
  ], "keys"],
  "a raw program that is busy": [
    python("import time, tty; tty.setraw(0); print('raw'); time.sleep(60)"),
    "raw",
  ],
  "a server that also listens for lines": [
    python("import select; print('up'); select.select([0], [], [])"),
    "up",
  ],
  "system(3), whose caller ignores SIGINT": [
    python("import os; os.system('echo up; sleep 60')"),
    "up",
  ],
  "a program that waits for SIGINT": [
    python(
      "import signal; signal.pthread_sigmask(signal.SIG_BLOCK, [2]); " +
        "print('up'); signal.sigwait([2])",
    ),
    "up",
  ],
  "a pager that Node starts after a question": [
    [
      "node",
      "-e",
      `process.stdin.resume(); setTimeout(() => {
        process.stdin.pause();
        child_process.spawn("less", ["/etc/passwd"], { stdio: "inherit" });
      }, 10)`,
    ],
    "root",
  ],
};

for (const [name, [command, shows]] of Object.entries(PROGRAMS)) {
  test(`doctor finds nothing under ${name}`, async () => {
    const env = { NODE_REPL_HISTORY: "", DENO_REPL_HISTORY: "" };
    await using terminal = start(command, { env });
    await terminal.see(shows);
    await terminal.settled();
    assert.deepEqual(await findingsOn(terminal), []);
  }, needs(command[0]!, ...name.match(/less|pager/) ? ["less"] : []));
}

test(
  "doctor finds nothing under a program with a signalfd for SIGINT",
  async () => {
    await using terminal = await startScript(`exec python3 -c '
import ctypes, os, signal
signal.pthread_sigmask(signal.SIG_BLOCK, [2])
fd = ctypes.CDLL(None).signalfd(-1, bytes([2]) + bytes(127), 0)
print("ready"); os.read(fd, 128)'`);
    assert.deepEqual(await findingsOn(terminal), []);
  },
  onLinux("python3"),
);

test("doctor finds nothing at a password prompt of the shell itself", async () => {
  await using shell = await startShell("bash");
  shell.pty.write("read -sp Pass''word\n");
  await shell.see("Password");
  await until(() => shell.pty.termios.ICANON && !shell.pty.termios.ECHO);
  assert.deepEqual(await findingsOn(shell), []);
});

test("doctor finds nothing on a tmux client or its pane", async () => {
  await using pane = await startTmux(SHELLS.bash);
  await using client = start(["tmux", ...pane.server, "attach"]);
  await client.see("$ ");
  assert.deepEqual(await findingsOn(client), []);
  assert.deepEqual(await findingsOn(pane), []);
}, needs("tmux"));

test("doctor finds nothing on a client of screen", async () => {
  await using client = start([
    "sh",
    "-c",
    "SCREENDIR=$PWD/s exec screen -c /dev/null sh",
  ]);
  await client.see("$ ");
  const findings = await findingsOn(client);
  // A hang-up would only detach it.
  await client.user.sendLine("exit");
  await client.user.waitForExit();
  assert.deepEqual(findings, []);
}, needs("screen"));

test("doctor does not take heavy output for a freeze", async () => {
  await using flood = startUnread(["yes"]);
  await readUntil(flood.child.readable, "y");
  const drained = flood.child.readable.pipeTo(new WritableStream());
  assert.deepEqual(await findingsOn(flood), []);
  flood.child.kill();
  await drained;
});

// Neither leaves room for long: one holds the terminal, and one refills it at once.
for (
  const [writer, source] of Object.entries({
    "one long write": "import os; os.write(1, bytes(50_000_000))",
    "writes that never block": `import os, select, tty
tty.setraw(0)
os.set_blocking(1, False)
while select.select([], [1], [], 0.01):
  try: os.write(1, bytes(65536))
  except BlockingIOError: pass`,
  })
) {
  test(
    `doctor does not take a slow reader of ${writer} for a freeze`,
    async () => {
      await using flood = startUnread(python(source));
      const reader = flood.child.readable.getReader();
      await reader.read();
      const tty = new Tty(flood.name);
      const stalled = async () => {
        await flood.settled();
        await until(() => !tty.read()!.slave!.writable);
        return tty.read()!.slave!.writeProgress;
      };
      const before = await stalled();
      let examined = false;
      const findings = findingsOn(flood).finally(() => examined = true);
      do await Promise.all([reader.read(), sleep(100)]); while (!examined);
      assert.deepEqual(await findings, []);
      await until(async () => (await reader.read(), await stalled() > before));
      reader.releaseLock();
    },
    onLinux("python3"),
  );
}

test("doctor finds nothing under ptyscope run, with piped input", async () => {
  const run = new Deno.Command(DENO, {
    args: ptyscope("run", "sh", "-c", "tty; exec cat"),
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  try {
    const name = (await readUntil(run.stdout, /\n/)).trim();
    await until(() => new Tty(name).read()!.processes[0]?.name === "cat");
    assert.deepEqual(await findingsOn({ name }), []);
  } finally {
    await run.stdin.close();
    await run.status;
    await run.stdout.cancel();
  }
});

test(
  "doctor finds nothing in openShell's bash, until a command waits",
  async () => {
    await using shell = await openShell({ shell: "bash" });
    const name = (await shell.run("tty")).output.trim();
    assert.deepEqual(await findingsOn({ name }), []);
    await assert.rejects(shell.run("grep forgotten"), { reason: "input" });
    assert.deepEqual(await findingsOn({ name }), ["waiting-for-input"]);
  },
  onLinux(),
);

test("doctor finds nothing in a shell that runs one job after another", async () => {
  await using shell = await startShell("bash");
  shell.pty.write("while :; do sleep 0.01; stty -echo; stty echo; done\n");
  for (let i = 0; i < 10; i++) assert.deepEqual(await findingsOn(shell), []);
});
