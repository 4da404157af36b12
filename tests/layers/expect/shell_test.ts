import assert from "node:assert/strict";
import { openShell, type Shell } from "../../../layers/expect/mod.ts";
import { has, isLinux, scratchDirectory, test, until } from "../../support.ts";
import { failure } from "./support.ts";

const SHELLS = Deno.env.get("PTYSCOPE_TEST_SHELLS")?.split(" ") ??
  ["bash", "sh"];

/** A test for each shell, which must still work afterwards unless it has ended. */
function shellTest(name: string, body: (shell: Shell) => Promise<unknown>) {
  for (const program of SHELLS) {
    test(`${name} (${program})`, async () => {
      await using shell = await openShell({
        shell: program,
        timeout: Infinity,
      });
      await body(shell);
      if (!/ends the shell/.test(name)) await gives(shell, "echo ok", "ok\n");
    }, { ignore: !has(program) });
  }
}

async function gives(shell: Shell, command: string, output: string, code = 0) {
  const result = await shell.run(command);
  assert.deepEqual([result.output, result.code], [output, code]);
}

shellTest(
  "run() gives the output and code, and keeps the state",
  async (sh) => {
    assert.deepEqual(await sh.run("echo a; echo b >&2; (exit 3)"), {
      code: 3,
      output: "a\nb\n",
      dropped: 0,
      earlier: "",
    });
    await gives(sh, "echo $?; false", "3\n", 1);
    await gives(sh, "echo $?\n", "1\n");
    await gives(sh, "cd /; x=1; f() { echo $x $PWD; }; alias g=f", "");
    await gives(sh, "g", "1 /\n");
    await gives(sh, "", "");
    await gives(sh, "# only a comment", "");
    await gives(sh, "printf 'no \\033[1mnewline'", "no newline");
    await gives(sh, "[ -t 0 ] && [ -t 1 ] && tty", `${sh.child.pty.name}\n`);
  },
);

shellTest("run() passes any text through unchanged", async (sh) => {
  await gives(sh, "for n in 1 2\ndo\n\techo $n\ndone", "1\n2\n");
  await gives(
    sh,
    "cat <<'E'\n\ta\t$b !! \\c 'é🥲'\nE",
    "\ta\t$b !! \\c 'é🥲'\n",
  );
  await gives(sh, `echo "hi!" "!!x" '%s'`, "hi! !!x %s\n");
  const codes = [...Array(31).keys()].map((n) => n + 1).concat(127);
  const { output } = await sh.run(
    `printf %s '${String.fromCharCode(...codes)}' | od -An -tu1`,
  );
  assert.deepEqual(output.match(/\d+/g)!.map(Number), codes);
  await gives(sh, `x='${"\\é ".repeat(25_000)}'; echo "$x" | grep -c .`, "1\n");
  await gives(sh, `x=${"y".repeat(100_000)}; echo \${#x}`, "100000\n");
  await gives(sh, `n=0\n${"n=$((n + 1))\n".repeat(8000)}echo $n`, "8000\n");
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
      "PATH=; IFS=o; printf() { :; }",
    ]
  ) {
    await sh.run(command);
    await gives(sh, "echo\t'a\tb'", "a\tb\n");
    await gives(sh, "(exit 4)", "", 4);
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

shellTest("interrupt() can come before the command is read", async (sh) => {
  const run = sh.run(`: '${"\necho wrong;".repeat(9000)}'; sleep 100`);
  await sh.interrupt();
  assert.doesNotMatch((await run).output, /wrong/);
});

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
  assert.deepEqual([output, earlier], ["mine\n", "late\n"]);
});

shellTest("exit ends the shell, and the next run says so", async (sh) => {
  const { code, output } = await sh.run("echo bye; exit 7");
  assert.deepEqual([code, sh.status?.code], [7, 7]);
  assert.match(output, /^bye\n/);
  const error = await failure(sh.run("true"));
  assert.match(error.message, /^Cannot run "true": .* exited with code 7/);
});

test("run() gives the output of bash's EXIT trap under set -e", async () => {
  await using sh = await openShell({ shell: "bash" });
  const script = "set -e; trap 'echo cleanup' EXIT; false";
  await gives(sh, `(${script})`, "cleanup\n", 1);
  await gives(sh, script, "cleanup\n", 1);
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

test("run() keeps the end of a flood, and counts the rest", async () => {
  await using sh = await openShell({ maxBuffer: 1000 });
  const { output, dropped } = await sh.run("printf %0500000d 7");
  assert.match(output, /^0{1000,}7$/);
  assert.ok(dropped > 0);
  assert.equal(output.length + dropped, 500_000);
  assert.equal((await sh.run("true")).dropped, 0);
  const error = await failure(sh.run("printf %0500000d 7; read x"));
  assert.equal(error.output.length + error.dropped, 500_000);
});

test("run() takes neither a silence nor a prompt for a question", async () => {
  await using sh = await openShell();
  await gives(sh, "printf '? '; sleep 1.2", "? ");
}, { ignore: !isLinux });

test("disposing of a shell ends its wait and its background jobs", async () => {
  const sh = await openShell({ shell: "sh" });
  await using observer = await openShell();
  const { output } = await sh.run("sleep 100 & echo pid $!");
  const pid = /pid (\d+)/.exec(output)![1];
  const run = failure(sh.run("sleep 100"));
  await sh[Symbol.asyncDispose]();
  assert.equal((await run).reason, "exit");
  await observer.run(`while ps -o stat= -p ${pid} | grep -qv Z; do :; done`);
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
  await gives(sh, "pwd; echo $X; stty size", `${home.path}\nright\n9 99\n`);
  await sh.run("exit");
  assert.equal([...Deno.readDirSync(home.path)].length, 2);
});

test("openShell() falls back to sh, and refuses bad input", async () => {
  await using sh = await openShell({ env: { PATH: "/absent" } });
  await gives(sh, "echo $0", "/bin/sh\n");
  await assert.rejects(sh.run("a\0"), /Cannot use command/);
  await assert.rejects(sh.run("x=1", { timeout: -1 }), /Cannot use timeout/);
  await gives(sh, "echo $x", "\n");
  await assert.rejects(openShell({ cwd: "/absent" }), /absent/);
  await assert.rejects(openShell({ timeout: NaN }), /Cannot use timeout/);
  await assert.rejects(openShell({ shell: "false" }), /Cannot start the shell/);
});

test("openShell() refuses a program that is not a shell", async () => {
  const opening = openShell({ shell: "python3", timeout: Infinity });
  await assert.rejects(opening, /it is not bash or a POSIX sh/);
}, { ignore: !isLinux || !has("python3") });
