import assert from "node:assert/strict";
import { openShell, type Shell } from "../../../layers/expect/mod.ts";
import { has, isLinux, scratchDirectory, test, until } from "../../support.ts";
import { ended, prints, shellTest } from "./shell_support.ts";
import { failure } from "./support.ts";

shellTest(
  "run() returns the output and code, and keeps the state",
  async (sh) => {
    assert.deepEqual(await sh.run("echo a; echo b >&2; (exit 3)"), {
      code: 3,
      output: "a\nb\n",
      dropped: 0,
      head: "",
      cwd: Deno.cwd(),
      earlier: "",
    });
    await prints(sh, "echo $?; false", "3\n", 1);
    await prints(sh, "echo $?\n", "1\n");
    await prints(sh, "cd /; x=1; f() { echo $x $PWD; }; alias g=f", "");
    await prints(sh, "g", "1 /\n");
    await prints(sh, "", "");
    await prints(sh, "# only a comment", "");
    await prints(sh, "printf 'no \\033[1mnewline'", "no newline");
    await prints(sh, "[ -t 0 ] && [ -t 1 ] && tty", `${sh.child.pty.name}\n`);
  },
);

shellTest("run() passes any text through unchanged", async (sh) => {
  await prints(sh, "for n in 1 2\ndo\n\techo $n\ndone", "1\n2\n");
  await prints(
    sh,
    "cat <<'E'\n\ta\t$b !! \\c 'é🥲'\nE",
    "\ta\t$b !! \\c 'é🥲'\n",
  );
  await prints(sh, `echo "hi!" "!!x" '%s'`, "hi! !!x %s\n");
  const codes = [...Array(31).keys()].map((n) => n + 1).concat(127);
  const { output } = await sh.run(
    `printf %s '${String.fromCharCode(...codes)}' | od -An -tu1`,
  );
  assert.deepEqual(output.match(/\d+/g)!.map(Number), codes);
  await prints(
    sh,
    `x='${"\\é ".repeat(25_000)}'; echo "$x" | grep -c .`,
    "1\n",
  );
  await prints(sh, `x=${"y".repeat(100_000)}; echo \${#x}`, "100000\n");
  await prints(sh, `n=0\n${"n=$((n + 1))\n".repeat(8000)}echo $n`, "8000\n");
});

shellTest("run() reports a command that the shell cannot parse", async (sh) => {
  for (
    const command of ["if", "echo 'open", 'echo "a\nb', "a )", "echo ${u?}"]
  ) {
    const { code, output } = await sh.run(command);
    assert.notEqual(code, 0, command);
    assert.match(output, /\w/, command);
  }
  for (const name of ["no-such-program", "--help"]) {
    assert.equal((await sh.run(name)).code, 127);
  }
  await sh.run("cat <<E\nnever closed");
  await sh.run("echo \\");
});

shellTest("run() is not put off by what a command changes", async (sh) => {
  for (
    const command of [
      "PS1=x PS2=y PROMPT_COMMAND='echo z'",
      "stty raw echo",
      "stty igncr -opost eof a erase e",
      "exec </dev/null >/dev/null 2>&1",
      "printf '\\033[6n\\033]0;open'",
      "alias eval=false command=false; set -Cfu",
      "set -o vi",
      "for n in 1 2; do set +o emacs +o vi; done; :",
      "PATH=; IFS=o; printf() { :; }",
    ]
  ) {
    await sh.run(command);
    await prints(sh, "echo\t'a\tb'", "a\tb\n");
    await prints(sh, "(exit 4)", "", 4);
  }
});

shellTest("run() takes no output for the end of a command", async (sh) => {
  const { output, code } = await sh.run(
    "set -xv; set; history; printf '\\033]7707;1;0\\007$ '; set +xv; echo end; false",
  );
  assert.deepEqual([output.slice(-4), code], ["end\n", 1]);
});

shellTest("run() rejects at a question, which can be answered", async (sh) => {
  const error = await failure(sh.run("printf 'Name? '; read x; echo hi $x"));
  assert.deepEqual([error.reason, error.output], ["input", "Name? "]);
  assert.match(error.message, /^Cannot finish "printf.*waiting for input/);
  // What the command leaves unread is not run, and is not the next one's input.
  sh.send("Ann\rexit\r");
  assert.equal((await sh.wait()).output, "Name? hi Ann\n");
  await failure(sh.run("printf '? '; head -n 1"));
  assert.equal((await sh.interrupt()).code, 130);
});

shellTest("run() can wait on through a question", async (sh) => {
  const options = { rejectOnInput: false, timeout: 100 };
  assert.equal((await failure(sh.run("read x", options))).reason, "timeout");
});

shellTest(
  "run() times out, and the next interrupts the command",
  async (sh) => {
    await failure(sh.run("echo one; sleep 100; echo two", { timeout: 0 }));
    await until(() => sh.screen().includes("one"));
    const { output, earlier } = await sh.run("echo three");
    assert.deepEqual([output, earlier.trim()], ["three\n", "one"]);
  },
);

shellTest("interrupt() ends a loop, and settles the run too", async (sh) => {
  const run = sh.run("echo looping; while :; do :; done");
  await assert.rejects(sh.run("true"), Deno.errors.Busy);
  await until(() => sh.screen().includes("looping"));
  assert.deepEqual(await sh.interrupt(), await run);
});

async function interruptsUnreadCommand(sh: Shell) {
  const run = sh.run(`: '${"\necho wrong;".repeat(9000)}'; sleep 100`);
  await sh.interrupt();
  assert.doesNotMatch((await run).output, /wrong/);
  assert.equal((await run).code, 130);
}

shellTest(
  "interrupt() can come before the command is read",
  interruptsUnreadCommand,
);

test(
  "interrupt() makes mksh discard a command that it has half read",
  async () => {
    await using sh = await openShell({ shell: "mksh" });
    await interruptsUnreadCommand(sh);
  },
  { ignore: !has("mksh") },
);

shellTest(
  "run() ends while a background job floods the terminal",
  async (sh) => {
    const { output } = await sh.run("yes & echo pid $!.");
    const pid = /pid (\d+)\./.exec(output)![1];
    // Until it has begun, it may also ignore SIGTERM as the shell does.
    await until(() => sh.screen().includes("y\ny\n"));
    for (let n = 0; n < 5; n++) {
      const { output, code } = await sh.run("echo mine; (exit 5)");
      assert.deepEqual([output.includes("mine"), code], [true, 5]);
    }
    await sh.run(`kill ${pid}; wait`);
  },
);

shellTest("run() keeps apart what came between commands", async (sh) => {
  await sh.run(
    "(trap 'echo late; exit' USR1; echo armed; while :; do sleep 0.01; done) &",
  );
  await until(() => sh.screen().includes("armed"));
  const { output: pid } = await sh.run("echo $!");
  assert.ok(Number(pid) > 1);
  Deno.kill(Number(pid), "SIGUSR1");
  await until(() => sh.screen().includes("late"));
  const { output, earlier } = await sh.run("echo mine");
  // zsh says at once that a job is done, whenever that is.
  const withoutNote = (text: string) =>
    text.replace(/^\[\d\] .* done .*\n/m, "");
  assert.deepEqual([output, earlier].map(withoutNote), ["mine\n", "late\n"]);
});

shellTest("exit ends the shell, and the next run says so", async (sh) => {
  const { code, output } = await sh.run("echo bye; exit 7");
  assert.deepEqual([code, sh.status?.code], [7, 7]);
  assert.match(output, /^bye\n/);
  const error = await failure(sh.run("true"));
  assert.match(error.message, /^Cannot run "true": .* exited with code 7/);
});

test("run() returns the output of bash's EXIT trap under set -e", async () => {
  await using sh = await openShell({ shell: "bash" });
  const script = "set -e; trap 'echo cleanup' EXIT; false";
  await prints(sh, `(${script})`, "cleanup\n", 1);
  await prints(sh, script, "cleanup\n", 1);
}, { ignore: !has("bash") });

test("interrupt() kills a job that ignores it, and at last the shell", async () => {
  const interrupted = async (command: string) => {
    await using sh = await openShell();
    const run = sh.run(command);
    await until(() => sh.screen().includes("deaf"));
    await sh.interrupt();
    await run;
    return sh.status?.signal;
  };
  const signals = await Promise.all([
    interrupted(`sh -c 'trap "" INT HUP; echo deaf; sleep 100'`),
    interrupted("trap '' INT; echo deaf; while :; do sleep 0.1; done"),
  ]);
  assert.deepEqual(signals, [undefined, "SIGKILL"]);
});

test("run() keeps both ends of a flood, and counts the rest", async () => {
  await using sh = await openShell({ maxBuffer: 1000 });
  const { output, dropped, head } = await sh.run("printf 1%0499999d 7");
  assert.match(output, /^0{999}7$/);
  assert.match(head, /^10{999}$/);
  assert.equal(output.length + dropped, 500_000);
  const all = Array.from({ length: 20_000 }, (_, n) => `${n + 1}\n`).join("");
  const colored = await sh.run("printf '\\033[1;30m%d\\033[m\\n' $(seq 20000)");
  assert.deepEqual(
    [colored.head, colored.dropped, colored.output],
    [all.slice(0, 1000), all.length - 1000, all.slice(-1000)],
  );
  assert.equal((await sh.run("true")).dropped, 0);
  const error = await failure(sh.run("printf %0500000d 7; read x"));
  assert.equal(error.output.length + error.dropped, 500_000);
});

test("run() takes neither a silence nor a prompt for a question", async () => {
  await using sh = await openShell();
  await prints(sh, "printf '? '; sleep 1.2", "? ");
}, { ignore: !isLinux });

test("disposing of a shell ends its wait and its background jobs", async () => {
  const sh = await openShell({ shell: "sh" });
  const { output } = await sh.run("sleep 100 & echo pid $!");
  const pid = /pid (\d+)/.exec(output)![1];
  const run = failure(sh.run("sleep 100"));
  await sh[Symbol.asyncDispose]();
  assert.equal((await run).reason, "exit");
  await ended(pid!);
});

test("openShell() reads no start-up file, and takes cwd, env and size", async () => {
  using home = scratchDirectory();
  for (const name of [".bashrc", ".profile"]) {
    Deno.writeTextFileSync(`${home.path}/${name}`, "X=wrong");
  }
  await using sh = await openShell({
    cwd: home.path,
    env: { HOME: home.path, X: "right" },
    size: { columns: 99, rows: 9 },
  });
  await prints(sh, "pwd; echo $X; stty size", `${home.path}\nright\n9 99\n`);
  await sh.run("exit");
  assert.equal([...Deno.readDirSync(home.path)].length, 2);
});

test("openShell() falls back to sh, and refuses bad input", async () => {
  await using sh = await openShell({ env: { PATH: "/absent" } });
  await prints(sh, "echo $0", "/bin/sh\n");
  await assert.rejects(sh.run("a\0"), /Cannot use command/);
  await assert.rejects(sh.run("x=1", { timeout: -1 }), /Cannot use timeout/);
  await prints(sh, "echo $x", "\n");
  await assert.rejects(openShell({ cwd: "/absent" }), /absent/);
  await assert.rejects(openShell({ timeout: NaN }), /Cannot use timeout/);
  await assert.rejects(openShell({ shell: "false" }), /Cannot start the shell/);
});

test("openShell() reports what a program printed before it exited", async () => {
  await assert.rejects(
    openShell({ shell: "cat" }),
    /exited with code 1.*option/s,
  );
});

test("openShell() refuses a program that is not a shell", async () => {
  const opening = openShell({ shell: "python3", timeout: Infinity });
  await assert.rejects(opening, /it is not bash or a POSIX sh/);
}, { ignore: !isLinux || !has("python3") });

test("openShell() refuses other shells by name", async () => {
  for (const shell of ["fish", "/bin/tcsh", "yash"]) {
    await assert.rejects(openShell({ shell }), {
      name: "NotSupported",
      message: new RegExp(`^Cannot start the shell "${shell}": .*bash, zsh`),
    });
  }
});

shellTest("run() returns the text that a person would see", async (sh) => {
  await prints(sh, "printf 'step 1 of 2\\r\\033[Kdone'", "done");
  await prints(sh, "printf 'name\\033[10Gvalue'", "name     value");
  await prints(sh, "printf 'a 1\\nb 1\\n\\033[2Aa 2\\nb 2\\n'", "a 2\nb 2\n");
  await prints(sh, "printf 'a\\033[?1049hhidden\\033[?1049lb'", "ab");
  await prints(sh, "echo a; printf '\\033[?1049h\\033[Hleft'", "a\nleft\n");
});

shellTest(
  "run() streams and returns raw output, without markers",
  async (sh) => {
    let streamed = "";
    const command = "printf '1\\r\\033[1m2\\n\\033'";
    const onOutput = (text: string) => streamed += text;
    const { output } = await sh.run(command, { raw: true, onOutput });
    assert.equal(output, "1\r\x1b[1m2\r\n\x1b");
    await sh.run("echo later");
    assert.equal(streamed, output);
  },
);

test("run() rejects with what onOutput throws, and the command goes on", async () => {
  await using sh = await openShell();
  const onOutput = () => assert.fail("from the callback");
  await assert.rejects(sh.run("echo a", { onOutput }), /from the callback/);
  assert.equal((await sh.wait()).output, "a\n");
});

shellTest("run() returns the directory, whatever its name", async (sh) => {
  using directory = scratchDirectory();
  const path = `${directory.path}/a;b 'é\n\x07\x1b[1m`;
  Deno.mkdirSync(path);
  const { cwd, output } = await sh.run(`cd ${directory.path}/a*`);
  assert.deepEqual([cwd, output], [path, ""]);
  assert.equal((await sh.run("cd /; false")).cwd, "/");
  assert.equal((await sh.run("PWD=other")).cwd, "/");
});

shellTest("screen() and an error show only the last command", async (sh) => {
  await sh.run("echo first; printf '\\033[?1049h\\033[?1h'");
  const error = await failure(sh.run("printf 'Second? '; read x"));
  assert.deepEqual([error.screen, sh.screen()], ["Second?", "Second?"]);
});

shellTest("set -x traces only the user's commands", async (sh) => {
  await prints(sh, "set -x", "");
  await sh.run("(exit 3)");
  for (const command of ["echo $?", "echo 3\n"]) {
    const { output } = await sh.run(command);
    assert.match(output, /^\+\S* echo 3\n3\n$/);
  }
  assert.match((await sh.run("set +x")).output, /^\+\S* set \+x\n$/);
}, { shells: ["bash", "zsh", "sh"] });

shellTest(
  "an ERR trap runs once, and set -e acts as in a script",
  async (sh) => {
    await sh.run("trap 'echo failed' ERR");
    await prints(sh, "false", "failed\n", 1);
    await prints(sh, "false; echo $?", "failed\n1\n");
    await prints(sh, "trap - ERR; (set -e; false; echo wrong)", "", 1);
  },
  { shells: ["bash", "zsh"] },
);

shellTest("set -e spares a failed && list", async (sh) => {
  await prints(sh, "set -e; false && true", "", 1);
}, { shells: ["bash"] });

shellTest("sendLine() delivers a long answer whole", async (sh) => {
  await failure(sh.run("printf '? '; read -r x; echo ${#x}"));
  await sh.sendLine("a".repeat(6000));
  assert.equal((await sh.wait()).output, "? 6000\n");
});

shellTest("an error says whether the question is secret", async (sh) => {
  const ask = "printf 'User: '; read u; stty -echo; printf 'Key: '; read k";
  assert.equal((await failure(sh.run(`${ask}; echo $u $k`))).secret, false);
  await sh.sendLine("ann");
  const error = await failure(sh.wait());
  assert.deepEqual([error.secret, error.output], [true, "User: Key: "]);
  await sh.sendLine("1234");
  assert.equal((await sh.wait()).output, "User: Key: ann 1234\n");
});

test(
  "output leaves out what readline echoes, and the screen shows it",
  async () => {
    await using sh = await openShell();
    // Readline wraps a line in another way in each of these.
    for (const locale of ["C", "C.UTF-8"]) {
      const job = await sh.start(`LC_ALL=${locale} PS1='> ' bash --norc`);
      await job.read({ until: "> " });
      await job.sendLine(`: ${"long ".repeat(30)}; echo $((1 + 1))`);
      await job.read({ until: /2\n> / });
      // In one write: the kernel would also echo an Enter that came between the lines.
      await job.send("echo $((1 + 2))\necho $((2 + 2))\r");
      await job.read({ until: /4\n> / });
      assert.match(job.screen(), /> echo \$\(\(2 \+ 2\)\)\n4/);
      // Without bracketed paste, as before readline 8.1, no line ends after the prompt.
      const { output } = await failure(sh.wait());
      assert.match(output, /^(?:.*locale.*\n)?> \n?2\n> \n?3\n> \n?4\n> $/);
      await job.sendLine("exit");
      await job.read({ until: "never" });
    }
  },
  { ignore: !has("bash") },
);

test("a REPL that listens while it exits is not taken to ask", async () => {
  await using sh = await openShell();
  const job = await sh.start("read -sn1 -p '> '; read -sn1 -t 0.05; echo bye");
  await job.read({ until: "> " });
  await job.send("q");
  const start = performance.now();
  const { state } = await job.read();
  // On a busy machine, the second `read` can outlast the 100 ms that are allowed.
  assert.ok(state === "exited" || performance.now() - start > 90, state);
}, { ignore: !isLinux || !has("bash") });

shellTest("read shows its prompt", async (sh) => {
  assert.equal((await failure(sh.run("read 'x?Name: '"))).output, "Name: ");
}, { shells: ["zsh"] });

shellTest(
  "a result warns of a job that & started and the terminal stopped",
  async (sh) => {
    const results = [await sh.run("cat </dev/tty &")];
    await until(async () => {
      results.push(await sh.run("true"));
      return results.some(({ warning }) => warning);
    });
    results.push(await sh.run("true"));
    const warnings = results.flatMap(({ warning }) => warning ?? []);
    assert.equal(warnings.length, 1);
    assert.match(warnings[0]!, /"cat" .* stopped.*start\(.*background: true/);
  },
);
