import assert from "node:assert/strict";
import { userInfo } from "node:os";
import { RAW } from "../../../mod.ts";
import { DENO, isLinux, piped, ptyscope, test, until } from "../../support.ts";
import {
  canBePrivate,
  command,
  mountDevpts,
  needs,
  privately,
  PTYSCOPE,
  seesSiblings,
  SHELLS,
  start,
  startScript,
  startShell,
  startTmux,
} from "../diagnose/support.ts";

const list = async (...names: string[]) =>
  JSON.parse((await command("ls", "--json", ...names)).stdout);

test("ls prints each terminal's owner, master, job, size and modes", async () => {
  await using reads = await startScript("echo ready; exec cat", "cat");
  await using sleeps = start(["sleep", "60"], {
    size: { columns: 132, rows: 43 },
    termios: RAW,
  });
  await sleeps.settled("sleep");
  const [first, second] = await list(reads.name, sleeps.name);
  const { pid } = reads.child;
  assert.deepEqual({ ...first, master: first.master.pid }, {
    name: reads.name,
    current: false,
    uid: Deno.uid(),
    owner: isLinux ? userInfo().username : first.owner,
    master: Deno.pid,
    session: pid,
    foregroundGroup: pid,
    foreground: { pid, name: "cat", argv: ["cat"], state: "sleeping" },
    waitingForInput: seesSiblings ? true : null,
    size: { columns: 80, rows: 24 },
    modes: "cooked",
    error: null,
  });
  assert.equal(second.waitingForInput, isLinux ? false : null);

  const { code, stdout } = await command("ls", sleeps.name);
  assert.equal(code, 0);
  assert.match(
    stdout,
    /^ +TTY +OWNER +MASTER +SIZE +MODES +WAITS +FOREGROUND\n.* 132x43 +raw +(no|\?) +\d+ \S*sleep 60\n$/,
  );
});

test("ls cuts the command so that a row fits the screen", async () => {
  await using shell = await startShell("bash");
  const wide = await shell.run(`${PTYSCOPE} ls ${shell.name}`);
  const columns =
    /^ +TTY.*WAITS +/m.exec(wide.replaceAll("\r", "\n"))![0].length + 12;
  shell.pty.resize({ columns, rows: 24 });
  const narrow = await shell.run(`${PTYSCOPE} ls ${shell.name}`);
  assert.equal(/^\* .*…/m.exec(narrow)![0].length, columns);
});

test("ls marks the terminal that it runs on", async () => {
  await using shell = await startShell("bash");
  const output = await shell.run(`${PTYSCOPE} ls ${shell.name} | cat`);
  assert.ok(output.includes(`\n* ${shell.name.replace("/dev/", "")} `));
});

test("ls knows a tmux pane's master, and that its client waits", async () => {
  await using pane = await startTmux(SHELLS.bash);
  await using client = start(["tmux", ...pane.server, "attach"]);
  await client.see("$ ");
  await until(async () => {
    const [inner, outer] = await list(pane.name, client.name);
    assert.deepEqual([inner.master.pid, outer.master.pid], [
      pane.pid,
      Deno.pid,
    ]);
    return inner.waitingForInput && outer.waitingForInput;
  });
}, { ignore: !seesSiblings || needs("tmux").ignore });

test("ls and doctor print no escape sequence from a process's name", async () => {
  const name = "\x1b]0;x\x07\u009b\n\u202e";
  await using terminal = start(
    [
      "sh",
      "-c",
      'ln -s "$(command -v bash)" "$0"; exec "./$0" -c "echo ready; read" "$0"',
      name,
    ],
  );
  await terminal.see("ready");
  await terminal.settled();
  for (
    const args of [["ls"], ["doctor"], ["ls", "--json"], ["doctor", "--json"]]
  ) {
    const { stdout } = await command(...args, terminal.name);
    // macOS names a process after a link's target, and doctor prints only names.
    if (isLinux || args[0] === "ls") assert.match(stdout, /\]0;x/);
    assert.doesNotMatch(stdout, /[^\n -~]/);
  }
  assert.equal((await list(terminal.name))[0].foreground.argv.at(-1), name);
});

test("ls says that it needs every permission", async () => {
  await using terminal = start(["sleep", "60"]);
  const args = ptyscope("ls", terminal.name).flatMap((arg) =>
    arg === "-A" ? ["--allow-ffi", "--allow-env", "--allow-read"] : arg
  );
  const { code, stderr } = await piped(DENO, { args });
  assert.equal(code, 2);
  assert.match(stderr, /run again with -A/);
}, { ignore: !isLinux });

/** Prints a line once `sleep SECONDS` runs on a new pty, which it then holds. */
const session = (seconds: number) =>
  `python3 -c '
import os, pty, time
pid, master = pty.fork()
if pid == 0: os.execvp("sh", ["sh", "-c", "echo; exec sleep ${seconds}"])
os.read(master, 1)
while open(f"/proc/{pid}/comm").read() != "sleep\\n": pass
print(os.getpid(), flush=True); time.sleep(60)'`;

test("ls lists every pty, and not a container's of the same name", async () => {
  const { stdout, stderr } = await privately(`
    ptyscope ls | wc -l
    container() { ${mountDevpts()} && ${session(61)}; }; export -f container
    read < <(unshare -m bash -c container)
    read first < <(${session(62)})
    read < <(unshare -m bash -c container)
    for _ in $(seq 10); do exec {fd}<>/dev/ptmx; done
    echo $first; ptyscope ls`);
  const [empty, master, _heading, ...rows] = stdout.trimEnd().split("\n");
  assert.deepEqual([empty, stderr], ["1", ""]);
  assert.match(rows[0]!, new RegExp(`python3 \\(${master}\\) .* sleep 62$`));
  assert.deepEqual(
    rows.map((row) => row.trim().split(" ")[0]),
    Array.from({ length: 11 }, (_, index) => `pts/${index}`),
  );
  assert.match(rows[10]!, /bash \(1\) +\? +\? +\? +\?$/);
}, { ignore: !canBePrivate || needs("python3").ignore });
