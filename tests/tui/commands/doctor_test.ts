import assert from "node:assert/strict";
import { posix, Pty } from "../../../mod.ts";
import { Tty } from "../../../pty/terminals/mod.ts";
import { examine } from "../../../tui/diagnose/examine.ts";
import { DENO, isLinux, piped, ptyscope, test, until } from "../../support.ts";
import {
  canBePrivate,
  command,
  findingsOn,
  needs,
  privately,
  PTYSCOPE,
  SHELLS,
  start,
  startScript,
  startShell,
  startTmux,
} from "../diagnose/support.ts";

test("doctor prints the complaint, evidence, cure and lesson, and exits 1", async () => {
  await using shell = await startShell("bash", "stty -onlcr");
  const short = shell.name.replace("/dev/", "");
  const found = await command("doctor", short);
  assert.equal(found.code, 1);
  assert.match(
    found.stdout,
    /^"Lines make a staircase"\n +Evidence +ONLCR is off at the prompt of bash.*\n.*\n +Cure +.*stty.*\n +Lesson +ptyscope learn newlines$/m,
  );
  assert.ok(found.stdout.includes(`ptyscope doctor --fix ${short}`));

  const fixed = await command("doctor", "--fix", shell.name);
  assert.equal(fixed.code, 0);
  assert.match(
    fixed.stdout,
    /Changed +Set ONLCR on\.[^]*No findings left\.\n$/,
  );

  const healthy = await command("doctor", "--json", shell.name);
  const { terminal, findings } = JSON.parse(healthy.stdout);
  assert.deepEqual([healthy.code, findings], [0, []]);
  assert.equal(terminal.foreground.pid, shell.child.pid);
  assert.equal(terminal.termios.ONLCR, true);
});

test("doctor exits 2 for what it cannot examine", async () => {
  for (
    const [args, reason] of [
      [["pts/none"], /"pts\/none": there is no such terminal/],
      [["/dev/null"], /it is not a pty/],
      [["/dev/ptmx"], /it is not a pty/],
      [["\x1b[2J"], /"\\u001b\[2J"/],
      [["pts/none", "another"], /too many arguments/],
    ] as const
  ) {
    const { code, stdout, stderr } = await command("doctor", ...args);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, reason);
  }
});

test("doctor does not hang up a pty that is still being set up", async () => {
  const master = posix.posix_openpt(
    posix.O_RDWR | posix.O_NOCTTY | posix.O_CLOEXEC,
  );
  posix.grantpt(master);
  posix.unlockpt(master);
  using pty = Pty.from(master);
  await assert.rejects(findingsOn(pty), /could hang it up/);
  assert.throws(() => posix.read(master, new Uint8Array(1)), {
    code: "EAGAIN",
  });
}, { ignore: !isLinux });

test("doctor neither reads from nor writes to another terminal", async () => {
  await using terminal = start(["sh", "-c", "echo ready; exec sleep 60"]);
  await terminal.see("ready");
  terminal.pty.write("unread\n");
  await terminal.see("unread\r\n");
  assert.equal((await command("doctor", "--fix", terminal.name)).code, 0);
  assert.equal(terminal.pty.queues.input, 7);
  await terminal.user.send("end");
  assert.equal(await terminal.see("end"), "end");
});

test(
  "doctor fixes its own terminal in tmux, and is readable on it",
  async () => {
    await using pane = await startTmux(SHELLS.bash);
    await pane.keys(
      `stty raw -echo columns 50; LINES=7 ${PTYSCOPE} doctor --fix; ` +
        'echo " code $? $(stty size)"',
      "Enter",
    );
    const screen = await pane.see(/code 1 40 100/);
    for (
      const line of [
        /^ {2}Changed {3}Set OPOST on\.$/m,
        /^ {2}Changed {3}Set the size to 100x40\.$/m,
        /^ {2}Changed {3}Set ECHO on\.$/m,
        /^ {2}Changed {3}Set ICANON on\.$/m,
        /^ {2}Evidence {2}The environment has LINES=7/m,
      ]
    ) assert.match(screen, line);

    await pane.keys(`clear; stty sane iutf8 -opost; ${PTYSCOPE} doctor`, "C-j");
    const broken = await pane.see(/^1 finding\./m);
    assert.match(broken, /^"Lines make a staircase"\n {2}Evidence/m);
  },
  needs("tmux"),
);

test("doctor finds its own terminal healthy, behind a pager too", async () => {
  await using pane = await startTmux(SHELLS.bash);
  await pane.keys(`${PTYSCOPE} doctor; echo "code $?"`, "Enter");
  const screen = await pane.see(/No findings\.\ncode 0/);
  assert.match(
    screen,
    /^Not checked\n {2}- What the emulator does not report/m,
  );
  assert.equal(screen.match(/^ {2}- /gm)!.length, 1);
  await pane.keys(`clear; ${PTYSCOPE} doctor | less`, "Enter");
  await pane.see(/No findings\.[^]*\(END\)/);
}, needs("tmux", "less"));

test("doctor sees raw modes with no stdin, and ends its errors with a CR", async () => {
  await using shell = await startShell("bash");
  const output = await shell.run(
    `stty raw; TERM=dumb ${PTYSCOPE} doctor </dev/null; ${PTYSCOPE} doctor x`,
  );
  assert.match(output, /ICANON is off[^]*no such terminal\r\n/);
});

test("doctor says when it has not judged the modes", async () => {
  await using raw = await startScript("stty raw; echo ready; read _");
  const { unchecked } = await examine(new Tty(raw.name));
  assert.match(unchecked[0]!, /^The modes: .* choice of \w+ \(\d+\)/);
  assert.match(unchecked.at(-1)!, /^The emulator's .* TERM, the locale/);
});

test("doctor leaves what was typed ahead, and the modes, as they were", async () => {
  await using shell = await startShell("bash");
  shell.pty.write(
    `a=$(stty -g); ${PTYSCOPE} doctor; [ "$a" = "$(stty -g)" ] && read b; echo "<$b>"\n` +
      "ahead\n",
  );
  assert.ok(!(await shell.see("<ahead>")).includes("\x1b[6n"));
});

test(
  "doctor restarts a frozen tmux pane, and sees when tmux itself is stopped",
  async () => {
    await using pane = await startTmux(SHELLS.bash);
    await pane.see(/\$/);
    await pane.keys("C-s", "echo tha''wed", "Enter");
    await until(async () =>
      (await findingsOn(pane)).includes("output-blocked")
    );
    const { code, stdout } = await command(
      "doctor",
      "--fix",
      "--json",
      pane.name,
    );
    assert.equal(code, 0);
    assert.equal(JSON.parse(stdout).fixed[0].id, "output-blocked");
    await pane.see(/^thawed/m);

    posix.kill(pane.pid, "SIGSTOP");
    try {
      await until(async () => `${await findingsOn(pane)}` === "master-stopped");
    } finally {
      posix.kill(pane.pid, "SIGCONT");
    }
  },
  { ignore: !isLinux || needs("tmux").ignore },
);

test(
  "doctor may not examine another user's terminal, and ls marks it",
  async () => {
    await using terminal = start(["sleep", "60"]);
    Deno.chownSync(terminal.name, 54321, 54321);
    // Root with no capabilities is an ordinary user who can still read our files.
    const asUser = (...args: string[]) =>
      piped("setpriv", {
        args: ["--bounding-set=-all", DENO, ...ptyscope(...args)],
      });
    const doctor = await asUser("doctor", "--fix", terminal.name);
    assert.equal(doctor.code, 2);
    assert.match(doctor.stderr, /permission denied/);
    const ls = await asUser("ls", terminal.name);
    assert.deepEqual([ls.code, ls.stderr], [0, ""]);
    assert.match(ls.stdout, /pts\/\d+ +54321 +\? +\? +\? +\? +\d+ sleep 60\n/);
  },
  { ignore: !isLinux || Deno.uid() !== 0 },
);

const HOG = `python3 -c '
import os, time
pairs = [os.openpty() for _ in range(19)]
print(flush=True); time.sleep(60)'`;

test(
  "doctor says who holds the ptys when few are left, with no terminal too",
  async () => {
    const { stdout } = await privately(
      `ptyscope doctor 2>&1; echo $?; read < <(${HOG}); ptyscope doctor; echo $?`,
      ",max=20",
    );
    assert.match(
      stdout,
      /^ptyscope: .* there is none\..*\n2\n"Cannot open a pty"/,
    );
    assert.match(
      stdout.replace(/\s+/g, " "),
      /19 ptys are open, and the limit is 20 .* python3 \(\d+\) holds the most: 19\..* 1 $/,
    );
  },
  { ignore: !canBePrivate || needs("python3").ignore },
);

test("doctor compares kernel.pty.nr with kernel.pty.max", async () => {
  // The numbers are faked, because using up the real ptys would affect other users.
  const { stdout } = await privately(`
    cd /proc/sys/kernel && mount -t tmpfs none pty
    echo 4096 >pty/max; echo 1024 >pty/reserve
    for n in 2000 3072 3400 4000; do
      echo $n >pty/nr; ptyscope doctor --json 2>&1 | grep -o 'limit is [0-9]*' || echo -
    done`);
  assert.equal(stdout, "-\nlimit is 3072\n-\nlimit is 4096\n");
}, { ignore: !canBePrivate });
