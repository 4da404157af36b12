import assert from "node:assert/strict";
import { Pty, spawn } from "../../../mod.ts";
import {
  DENO,
  forces,
  has,
  isDeno20,
  isLinux,
  piped,
  script,
  sleep,
  test,
  text,
  until,
} from "../../support.ts";
import { inTerminal, relaying, within } from "./outer.ts";

const FULL_SCREEN = String.raw`printf '\033[?1049h\033[?25lready'; read line`;
const UNDONE = "\x1b[?25h\x1b[?1049l\x1b[m";
const onSigusr2 = (code: string) =>
  `Deno.addSignalListener("SIGUSR2", () => { ${code} });`;
const onPipes = ([command, ...args]: string[]) => piped(command!, { args });

for (const signal of ["SIGTERM", "SIGHUP", "SIGINT"] as const) {
  test(`relay() restores the terminal on ${signal}, and is killed by it`, async () => {
    await using outer = inTerminal(relaying(FULL_SCREEN));
    await outer.sees("ready");
    assert.equal(outer.pty.termios.ICANON, false);
    outer.child.kill(signal);
    assert.equal((await outer.ended()).signal, signal);
    assert.deepEqual(outer.pty.termios, outer.before);
    assert.ok(outer.output.endsWith(`ready${UNDONE}`));
  });
}

for (
  const [way, source, code] of [
    ["an uncaught error", `setTimeout(() => { throw new Error("boom") })`, 1],
    ["an unhandled rejection", `Promise.reject(new Error("boom"))`, 1],
    ["Deno.exit", `Deno.exit(7)`, 7],
    ["the child's death", `child.kill("SIGKILL")`, 137],
  ] as const
) {
  test(`relay() restores the terminal on ${way}`, async () => {
    await using outer = inTerminal(relaying(FULL_SCREEN, onSigusr2(source)), {
      termios: { IXON: false, VMIN: 3 },
    });
    await outer.sees("ready");
    outer.child.kill("SIGUSR2");
    assert.equal((await outer.ended()).code, code);
    assert.deepEqual(outer.pty.termios, outer.before);
    assert.ok(outer.output.includes(`ready${UNDONE}`), outer.output);
    assert.equal(outer.output.includes("boom"), code === 1);
  });
}

test("relay() restores termios on quit, and keeps what the child meant to set", async () => {
  await using outer = inTerminal(relaying(`${FULL_SCREEN}; exit 3`));
  await outer.sees("ready");
  outer.pty.write("\r");
  assert.equal((await outer.ended()).code, 3);
  assert.deepEqual(outer.pty.termios, outer.before);
  assert.equal(outer.output, "\x1b[?1049h\x1b[?25lready\r\n");
});

test("relay() stays raw through an error that is handled", async () => {
  const handle = onSigusr2(`
    addEventListener("error", (event) => event.preventDefault());
    setTimeout(() => { setTimeout(() => console.log("alive"), 50); throw 1 });`);
  await using outer = inTerminal(
    relaying("echo ready; read a; exit 4", handle),
  );
  await outer.sees("ready");
  outer.child.kill("SIGUSR2");
  await outer.sees("alive");
  assert.equal(outer.pty.termios.ICANON, false);
  outer.pty.write("\r");
  assert.equal((await outer.ended()).code, 4);
  assert.deepEqual(outer.pty.termios, outer.before);
});

test("relay() is raw again after a stop and a continue", async () => {
  await using outer = inTerminal(relaying(FULL_SCREEN));
  await outer.sees("ready");
  outer.child.kill("SIGSTOP");
  outer.pty.setTermios({ ICANON: true, ECHO: true });
  outer.child.kill("SIGCONT");
  await until(() => !outer.pty.termios.ICANON);
});

test("relay() ends with no key pressed, and steals no later one", async () => {
  await using outer = inTerminal(within(`"$@"; read -r a; echo "<$a>"`, [
    DENO,
    ...script(`
    await lib.relay(lib.spawn("true"));
    console.log("over");
    await new Promise((resolve) => setTimeout(resolve, 200));`),
  ]));
  await outer.sees("over");
  outer.pty.write("next\r");
  await outer.sees("<next>");
});

test("relay() forwards Ctrl-C as a byte", async () => {
  await using outer = inTerminal(relaying("echo ready; exec sleep 20"));
  await outer.sees("ready");
  outer.pty.write("\x03");
  assert.deepEqual(await outer.ended(), {
    success: false,
    code: 130,
    signal: null,
  });
});

test("relay() sets the child's size to the terminal's, and follows it", async () => {
  const report =
    "trap 'stty size' WINCH; stty size; while :; do sleep 0.05; done";
  await using outer = inTerminal(relaying(report), {
    size: { columns: 111, rows: 37 },
  });
  await outer.sees("37 111");
  outer.pty.resize({ columns: 50, rows: 10 });
  await outer.sees("10 50");
});

test("relay() ends the child when the terminal hangs up", async () => {
  const ignoring = `trap '' HUP; echo ready; exec sleep 60`;
  await using outer = inTerminal(
    relaying(ignoring, `Deno.addSignalListener("SIGHUP", () => {});`),
  );
  await outer.sees("ready");
  outer.pty.close();
  assert.equal((await outer.child.status).code, 137);
});

test(
  "relay() loses nothing to a slow terminal, and leaves the shell's flags",
  async () => {
    const flags = "grep -h ^flags /proc/$PPID/fdinfo/[01]";
    const [command, ...args] = relaying(`${flags}; seq 100000`);
    await using outer = spawn(command!, { args });
    let output = "";
    for await (const chunk of outer.readable) {
      output += text(chunk);
      await sleep(output === text(chunk) ? 300 : 1);
    }
    const lines = output.trimEnd().split("\r\n");
    for (const line of lines.splice(0, 2)) {
      assert.equal(parseInt(line.slice(6), 8) & 0o4000, 0, "O_NONBLOCK");
      assert.match(line, /^flags:/);
    }
    assert.deepEqual(
      lines,
      Array.from({ length: 100000 }, (_, i) => `${i + 1}`),
    );
  },
  { ignore: !isLinux },
);

test(
  "relay() leaves output processing on for the rest of a pipeline",
  async () => {
    await using outer = inTerminal(
      within(`"$@" | sed -u 's/\r//'`, relaying("echo one; read a")),
    );
    await outer.sees("one\r\n");
  },
  { ignore: !isLinux },
);

for (
  const [child, shell, code] of [
    ["floods", "yes", 129],
    ["falls silent", "echo y; exec sleep 60", 129],
    ["ignores SIGHUP", "trap '' HUP; echo y; exec sleep 60", 137],
  ] as const
) {
  test(`relay() ends quietly when stdout closes on a child that ${child}`, async () => {
    const { stdout, stderr } = await onPipes(
      within(`"$@" | head -n 1; echo \${PIPESTATUS[0]}`, relaying(shell)),
    );
    // `yes` may see its write fail before the signal comes.
    assert.match(
      stdout,
      RegExp(`^y\r\n(${code}${shell === "yes" ? "|1" : ""})\n$`),
    );
    assert.equal(stderr, "");
  });
}

test("relay() does not wait for a grandchild", async () => {
  const result = await onPipes(
    relaying("trap '' HUP; exec 3<&0; cat <&3 >/dev/null & echo done"),
  );
  assert.deepEqual([result.code, result.stdout], [0, "done\r\n"]);
});

test("relay() reports a stdin that cannot be read", async () => {
  const result = await onPipes(within(`"$@" </`, relaying("cat")));
  assert.equal(result.code, 1);
  assert.match(result.stderr, /Cannot read stdin: is a directory/);
  // Deno 2.0 itself cannot start with such a stdin.
}, { ignore: !isLinux || isDeno20 });

test(
  "relay() does not block on a terminal whose path it may not open, as after su",
  async () => {
    using unread = Pty.open();
    const unprivileged = Deno.uid() === 0
      ? "setpriv --bounding-set=-dac_override"
      : "";
    const [command, ...args] = within(
      `chmod 0 "$(tty)"; exec ${unprivileged} "$@"`,
      relaying("yes", "setTimeout(() => Deno.exit(7), 500);"),
    );
    await using child = unread.spawn(command!, { args });
    assert.equal((await child.status).code, 7);
  },
  { ignore: !isLinux || !has("setpriv") },
);

test("relay() reports a stdout that is full", async () => {
  const result = await onPipes(within(`"$@" >/dev/full`, relaying("echo a")));
  assert.equal(result.code, 1);
  assert.match(result.stderr, /no space left on device/);
}, { ignore: !isLinux });

test("relay() with forwardSignals lets the child choose its exit code", async () => {
  const trap =
    `trap 'echo bye; exit 5' TERM; echo ready; while :; do sleep 0.05; done`;
  await using outer = inTerminal(relaying(trap, "", "forwardSignals: true"));
  await outer.sees("ready");
  outer.child.kill("SIGTERM");
  assert.equal((await outer.ended()).code, 5);
  assert.match(outer.output, /bye\r\n$/);
  assert.deepEqual(outer.pty.termios, outer.before);
});

for (const options of ["", "forwardSignals: true"]) {
  test(
    `relay() with { ${options} } leaves an ignored signal ignored`,
    async () => {
      await using outer = inTerminal(within(
        `trap '' HUP; exec "$@"`,
        relaying("echo ready; read a; sleep 0.3; exit 4", "", options),
      ));
      await outer.sees("ready");
      outer.child.kill("SIGHUP");
      outer.pty.write("\r");
      assert.equal((await outer.ended()).code, 4);
      // Without a pidfd, spawn is the first to listen for a signal, and Deno drops SIG_IGN.
    },
    { ignore: !isLinux || forces("no-pidfd") },
  );
}

test("relay() by default leaves a stopped child for the program to continue", async () => {
  await using outer = inTerminal(relaying(
    "kill -STOP $$; echo on",
    `let looks = 0;
    const timer = setInterval(() => {
      if (child.pty.processes[0]?.state !== "stopped" || ++looks < 10) return;
      clearInterval(timer);
      console.log("still stopped");
      child.kill("SIGCONT");
    }, 10);
    Deno.unrefTimer(timer);`,
  ));
  await outer.ended();
  assert.match(outer.output, /^still stopped\s+on\r\n$/);
});

test("relay() takes a terminal that was raw already, if its pipeline has no other stage", async () => {
  await using outer = inTerminal(
    within(`echo "<$("$@")>"`, relaying("head -c 1 >/dev/null; printf got")),
    { termios: { ICANON: false, ECHO: false } },
  );
  outer.pty.write("\r");
  await outer.sees("got>");
});

test("relay() writes to /dev/null until the child exits", async () => {
  const result = await onPipes(
    within(`"$@" >/dev/null`, relaying("echo a; sleep 0.4; echo b; exit 3")),
  );
  assert.deepEqual([result.code, result.stderr], [3, ""]);
});

test("relay() works on a terminal that is opened as /dev/tty", async () => {
  await using outer = inTerminal(
    within(
      `"$@" </dev/tty >/dev/tty`,
      relaying(`echo ready; read a; echo "<$a>"`),
    ),
  );
  await outer.sees("ready");
  outer.pty.write("typed\r");
  await outer.sees("<typed>");
});

test("HostTerminal goes through its states, and a lazy one waits for take()", async () => {
  await using outer = inTerminal([
    DENO,
    ...script(`
    const states = [];
    const note = (state) => states.push(state + ":" + lib.posix.tcgetattr(0).ICANON);
    const terminal = lib.HostTerminal.open({
      lazy: true, enter: "<", leave: () => ">", onStateChange: note,
    });
    note(terminal.state);
    const written = terminal.write("held");
    terminal.take();
    await written;
    // This process leads its session, so the kernel does not stop it.
    terminal.suspend();
    terminal.close();
    console.log(states.join(" "));`),
  ]);
  await outer.ended();
  assert.equal(
    outer.output,
    "<held>idle:true taken:false stopped:true idle:true closed:true\r\n",
  );
});

test("HostTerminal leaves SIGTSTP to a program that listens for it", async () => {
  await using outer = inTerminal([
    DENO,
    ...script(`
    const received = Promise.withResolvers();
    Deno.addSignalListener("SIGTSTP", () => setTimeout(received.resolve));
    using terminal = lib.HostTerminal.open({ enter: "<", leave: () => ">" });
    terminal.readable.getReader().read();
    await received.promise;`),
  ]);
  await outer.sees("<");
  outer.child.kill("SIGTSTP");
  await outer.ended();
  assert.equal(outer.output, "<>");
});

test("HostTerminal writes enter and leave once, and can be opened again", async () => {
  await using outer = inTerminal([
    DENO,
    ...script(`
    for (const n of [1, 2]) {
      using terminal = lib.HostTerminal.open({ enter: "<", leave: () => ">" });
      await terminal.write(n + "?");
      await terminal.write((await terminal.readable.getReader().read()).value);
      terminal.close();
    }`),
  ]);
  await outer.sees("1?");
  outer.pty.write("\x03");
  await outer.sees("2?");
  outer.pty.write("\r");
  assert.equal((await outer.ended()).code, 0);
  assert.equal(outer.output, "<1?\x03><2?\r>");
  assert.deepEqual(outer.pty.termios, outer.before);
});

test("HostTerminal restores termios even if leave throws", async () => {
  await using outer = inTerminal([
    DENO,
    ...script(`lib.HostTerminal.open({ leave() { throw 1 } }).close();`),
  ]);
  assert.equal((await outer.ended()).code, 1);
  assert.deepEqual(outer.pty.termios, outer.before);
});

test("HostTerminal calls each hang-up listener once, unless it was removed", async () => {
  const { stderr } = await onPipes(within(`"$@" | head -c 1`, [
    DENO,
    ...script(`
    using terminal = lib.HostTerminal.open();
    const hangUp = (name) => new Promise((resolve) =>
      terminal.onHangUp(() => resolve(console.error(name)))
    );
    const both = [hangUp("first"), hangUp("second")];
    terminal.onHangUp(() => console.error("removed"))[Symbol.dispose]();
    terminal.write("x");
    await Promise.all(both);
    await hangUp("late");`),
  ]));
  assert.equal(stderr, "first\nsecond\nlate\n");
});

test("relay() pops each level of keyboard flags that a killed child pushed", async () => {
  await using outer = inTerminal(
    relaying(String.raw`printf '\033[>1u\033[>1u\033[?6;66;69h.'; kill -9 $$`),
  );
  await outer.ended();
  assert.equal(
    outer.output.split(".")[1],
    "\x1b[?69l\x1b[?66l\x1b[?6l\x1b[9999H\x1b[<u\x1b[<u\x1b[m",
  );
});

test("relay() ends the sequence or the shift that a killed child was in", async () => {
  for (
    const [left, undo] of [
      ["\\033]0;title", "\x1b[m"],
      ["\\033)0\\016", "\x0f\x1b[m"],
    ]
  ) {
    await using outer = inTerminal(relaying(`printf '${left}.'; kill -9 $$`));
    await outer.ended();
    assert.equal(outer.output.split(".")[1], undo);
  }
});

test("a hang-up listener that is removed no longer keeps Deno alive", async () => {
  const { code } = await onPipes([
    DENO,
    ...script(`lib.HostTerminal.open().onHangUp(() => {})[Symbol.dispose]();`),
  ]);
  assert.equal(code, 0);
});
