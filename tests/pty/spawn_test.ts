import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { pathToFileURL } from "node:url";
import { posix, Pty, spawn, type SpawnOptions } from "../../mod.ts";
import { leaksNothing } from "../resources.ts";
import {
  capture,
  DENO,
  isEmulated,
  isLinux,
  piped,
  scratchDirectory,
  script,
  sh,
  test,
  text,
} from "../support.ts";

function programs(files: Record<string, [content: string, mode: number]>) {
  const directory = scratchDirectory();
  for (const [name, [content, mode]] of Object.entries(files)) {
    Deno.writeTextFileSync(`${directory.path}/${name}`, content, { mode });
  }
  return directory;
}

test("spawn() throws for a bad program or directory, naming which", () =>
  leaksNothing(() => {
    using directory = programs({ plain: ["#!/bin/sh\n", 0o644] });
    const { path } = directory;
    const cases: [string, SpawnOptions, string, string][] = [
      ["no-such-program", {}, "ENOENT", "no-such-program"],
      [`${path}/absent`, {}, "ENOENT", `${path}/absent`],
      [`${path}/plain`, {}, "EACCES", `${path}/plain`],
      ["plain", { env: { PATH: path } }, "EACCES", "plain"],
      [path, {}, "EACCES", path],
      ["true", { cwd: `${path}/absent` }, "ENOENT", `${path}/absent`],
      ["true", { cwd: `${path}/plain` }, "ENOTDIR", `${path}/plain`],
    ];
    for (const [command, options, code, culprit] of cases) {
      assert.throws(() => spawn(command, options), {
        name: "ErrnoError",
        code,
        path: culprit,
        message: new RegExp(`"${culprit}"`),
      });
    }
  }));

test("spawn() throws when the exec itself fails", () =>
  leaksNothing(() => {
    using directory = programs({
      orphan: ["#!/no/such/interpreter\n", 0o755],
      dos: ["#!/bin/sh\r\n", 0o755],
      refused: ["#! plain -x\n", 0o755],
      plain: ["", 0o644],
      binary: ["\x7fELF\0\0\0", 0o755],
    });
    const options = { cwd: directory.path, stderr: "piped" } as const;
    assert.throws(() => spawn("./orphan", options), {
      code: "ENOENT",
      message: /interpreter is missing/,
    });
    assert.throws(() => spawn("./dos", options), { code: "ENOENT" });
    assert.throws(() => spawn("./refused", options), { code: "EACCES" });
    assert.throws(() => spawn("./binary", options), { code: "ENOEXEC" });
    const args = ["x".repeat(4 * 2 ** 20)];
    assert.throws(() => spawn("true", { args }), { code: "E2BIG" });
  }), { ignore: isEmulated });

test("spawn() throws for a binary whose dynamic linker is missing", () => {
  using directory = scratchDirectory();
  const elf = Buffer.from(Deno.readFileSync("/bin/cat"));
  elf.write("/no-", elf.indexOf("/ld-"));
  Deno.writeFileSync(`${directory.path}/cat`, elf, { mode: 0o755 });
  assert.throws(() => spawn("./cat", { cwd: directory.path }), {
    code: "ENOENT",
    message: /interpreter is missing/,
  });
}, { ignore: !isLinux || isEmulated });

test("spawn() returns while the program runs", async () => {
  await using child = spawn("head", { args: ["-n1"] });
  await child.pty.write("typed\r");
  assert.equal(text((await child.output()).output), "typed\r\ntyped\r\n");
});

test(
  "a script with no #! line runs under sh, as with Deno.Command",
  async () => {
    using directory = programs({ bare: ['echo "$1"\n', 0o755] });
    const { output } = await capture(`${directory.path}/bare`, {
      args: ["a b"],
    });
    assert.equal(output, "a b\r\n");
  },
  { ignore: isEmulated },
);

test("the program is found as Deno.Command finds it", async () => {
  using directory = programs({ "a=b c": ["#!/bin/sh\necho mine\n", 0o755] });
  const { path } = directory;
  const found: [string | URL, SpawnOptions][] = [
    ["a=b c", { env: { PATH: `/absent:${path}` } }],
    ["./a=b c", { cwd: path }],
    ["./a=b c", { cwd: pathToFileURL(path) }],
    [pathToFileURL(`${path}/a=b c`), {}],
  ];
  for (const [command, options] of found) {
    const { output } = await spawn(command, options).output();
    assert.equal(text(output), "mine\r\n");
  }
  assert.equal((await capture("true", { clearEnv: true })).code, 0);
  assert.throws(() => spawn("true", { env: { PATH: path } }), {
    code: "ENOENT",
  });
  assert.throws(() => spawn("a=b c", { cwd: path }), { code: "ENOENT" });
});

test("arguments reach the program as they are", async () => {
  const args = ["[%s]", "a b", "", "c'd", "$HOME", "*", "é", "-u"];
  const { output } = await capture("printf", { args });
  assert.equal(output, "[a b][][c'd][$HOME][*][é][-u]");
});

test("a directory's name reaches no shell", async () => {
  using directory = scratchDirectory();
  const cwd = `${directory.path}/-'$(echo x)" ;`;
  await Deno.mkdir(cwd);
  assert.equal(
    (await capture("pwd", { args: ["-P"], cwd })).output,
    `${cwd}\r\n`,
  );
});

test("the environment describes the new terminal", async () => {
  const { stdout } = await piped(DENO, {
    env: { TERM: "vt52", COLUMNS: "9", LINES: "9", KEPT: "k" },
    args: script(`
      for (const env of [{}, { TERM: "dumb", LINES: "5" }]) {
        const { output } = await lib.spawn("env", { env }).output();
        const lines = new TextDecoder().decode(output).split("\\r\\n");
        console.log(lines.filter((l) => /^(TERM|COLUMNS|LINES|KEPT)=/.test(l)).sort().join());
      }`),
  });
  assert.equal(
    stdout,
    "KEPT=k,TERM=xterm-256color\nKEPT=k,LINES=5,TERM=dumb\n",
  );
});

test("env replaces an inherited variable, and none with a similar name", async () => {
  const { stdout } = await piped(DENO, {
    args: script(
      `
      const own = { X_É: "old", X_ÉÉ: "kept", X_EMPTY: "", X_SAME: "X_É=old" };
      for (const entry of Object.entries(own)) Deno.env.set(...entry);
      const env = { X_É: "new", X_EMPTY: "full", X_: "added" };
      const { output } = await lib.spawn("env", { env }).output();
      const lines = new TextDecoder().decode(output).split("\\r\\n");
      console.log(lines.filter((l) => l.startsWith("X_")).sort().join());`,
      ["--allow-ffi", "--allow-env"],
    ),
  });
  assert.equal(
    stdout,
    "X_=added,X_EMPTY=full,X_SAME=X_É=old,X_É=new,X_ÉÉ=kept\n",
  );
});

test("with clearEnv the child has exactly what env names", async () => {
  const env = { "A": "1 =2", "EMPTY": "", "PS1": "$ ", "odd-name": "x" };
  const { output } = await capture("env", { env, clearEnv: true });
  assert.deepEqual(
    output.split("\r\n").sort(),
    ["", "A=1 =2", "EMPTY=", "PS1=$ ", "odd-name=x"],
  );
});

test("a variable that is set at run time, or is not UTF-8, is inherited", async () => {
  const args = script(
    `Deno.env.set("LATE", "z");
    const args = ["-c", 'printf %s "$ODD$LATE"'];
    console.log((await lib.spawn("sh", { args }).output()).output.join());`,
    ["--allow-ffi", "--allow-env=LATE"],
  );
  const { stdout } = await piped("sh", {
    args: ["-c", `ODD=$(printf '\\377') exec "$@"`, "sh", DENO, ...args],
  });
  assert.equal(stdout, "255,122\n");
});

test("the size and modes are there before the child starts", async () => {
  for (let i = 0; i < 10; i++) {
    const size = { columns: 111, rows: 37 };
    const { output } = await capture("stty", { args: ["size"], size });
    assert.equal(output, "37 111\r\n");
  }
  const { output } = await sh("stty size; stty -a", {
    termios: { ECHO: false },
  });
  assert.match(output, /^24 80\r\n/);
  assert.match(output, /\s-echo\s/);
  assert.match(output, /\siutf8\s/);
});

test("every way of spawning sets the controlling terminal", async () => {
  const args = ["-c", ": </dev/tty && echo yes"];
  using pty = Pty.open();
  for (
    const start of [
      (command: string, args: string[]) => spawn(command, { args }),
      (command: string, args: string[]) =>
        spawn(command, { args, stderr: "piped", cwd: "/" }),
      (command: string, args: string[]) => pty.spawn(command, { args }),
    ]
  ) {
    assert.equal(text((await start("sh", args).output()).output), "yes\r\n");
    const child = start("sleep", ["30"]);
    await child.pty.write("\x03");
    assert.equal((await child.output()).signal, "SIGINT");
  }
});

test("controllingTerminal: false leaves Ctrl-C without effect", async () => {
  const child = spawn("head", { args: ["-n1"], controllingTerminal: false });
  assert.equal(posix.getsid(child.pid), child.pid);
  assert.equal(child.pty.foregroundGroup, null);
  await child.pty.write("\x03alive\r");
  assert.equal((await child.output()).code, 0);
});

test("SIGPIPE is back at its default in the child", async () => {
  const args = ["-c", "seq 100000 | head -n1; echo ${PIPESTATUS[0]}"];
  assert.equal((await capture("bash", { args })).output, "1\r\n141\r\n");
});

test(
  "no signal is ignored or blocked, and the status is true, whatever the host inherited",
  async () => {
    const args = script(`
    const args = ["-E", "Sig(Ign|Blk)", "/proc/self/status"];
    const { output, code } = await lib.spawn("grep", { args }).output();
    console.log(code, new TextDecoder().decode(output).replace(/\\s/g, ""));`);
    const { stdout } = await piped("bash", {
      args: [
        "-c",
        `trap '' HUP INT QUIT TSTP CHLD; exec "$@"`,
        "sh",
        DENO,
        ...args,
      ],
    });
    assert.match(stdout, /^0 SigBlk:0+SigIgn:0+\n$/);
  },
  { ignore: !isLinux || isEmulated },
);

test("a child holds descriptors 0, 1 and 2 only", async () => {
  using _first = Pty.open();
  const { master, slave } = posix.openpty();
  try {
    await using child = spawn("cat", { termios: { ECHO: false } });
    await child.pty.write("x\r");
    await child.pty.readable.getReader().read();
    const fds = [...Deno.readDirSync(`/proc/${child.pid}/fd`)];
    assert.deepEqual(fds.map(({ name }) => name).sort(), ["0", "1", "2"]);
  } finally {
    posix.close(master);
    posix.close(slave);
  }
}, { ignore: !isLinux });

test("a child of Deno.Command gets no descriptor of ours", async () => {
  using pty = Pty.open();
  pty.openSlave();
  await using _child = spawn("cat", { stderr: "piped" });
  const { stdout } = await piped("ls", { args: ["-l", "/proc/self/fd"] });
  assert.match(stdout, / 0 -> \/dev\/null/);
  assert.doesNotMatch(stdout, /ptmx|eventpoll|eventfd|pidfd/);
  assert.ok(!stdout.includes(`${pty.name}\n`));
}, { ignore: !isLinux });

test("an invalid option is refused by name before any call", () => {
  const calls: unknown[] = [];
  using _ = posix.observe((call) => calls.push(call));
  const refusals: [unknown, RegExp][] = [
    [{ args: ["a\0b"] }, /^TypeError.* args\[0\].*NUL/],
    [{ args: ["a", 1] }, /^TypeError.* args\[1\]/],
    [{ args: "a b" }, /^TypeError.* args/],
    [{ cwd: "/\0" }, /^TypeError.* cwd.*NUL/],
    [{ cwd: "" }, /^TypeError.* cwd.*empty/],
    [{ cwd: new URL("data:,x") }, /^TypeError.* cwd/],
    [{ env: { "A=B": "c" } }, /^TypeError.* env.*"A=B"/],
    [{ env: { A: "\0" } }, /^TypeError.* env\["A"\].*NUL/],
    [{ env: { A: null } }, /^TypeError.* env\["A"\]/],
    [{ clearEnv: "no" }, /^TypeError.* clearEnv/],
    [{ size: { columns: 70000, rows: 1 } }, /^RangeError.* size.columns/],
    [{ size: { columns: 1, rows: NaN } }, /^RangeError.* size.rows/],
    [{ size: { columns: -1, rows: 1 } }, /^RangeError.* size.columns/],
    [{ size: { cols: 80, rows: 24 } }, /^TypeError.* size.cols/],
    [{ termios: { ECHOO: true } }, /^TypeError.* termios.*"ECHOO"/],
    [{ termios: { toString: true } }, /^TypeError.* termios.*"toString"/],
    [{ termios: { ECHO: 0 } }, /^TypeError.* termios.ECHO/],
    [{ termios: { VINTR: 256 } }, /^RangeError.* termios.VINTR/],
    [{ stderr: "stdout" }, /^TypeError.* stderr/],
    [{ timeout: "1s" }, /^TypeError.* timeout/],
    [{ timeout: -1 }, /^RangeError.* timeout/],
    [{ timeout: NaN }, /^RangeError.* timeout/],
    [{ timeout: 2 ** 31 }, /^RangeError.* timeout/],
    [{ signal: "SIGTERM" }, /^TypeError.* signal/],
    [{ uid: -1 }, /^RangeError.* uid/],
    [{ uid: 2 ** 32 - 1 }, /^RangeError.* uid/],
    [{ uid: 2 ** 32 }, /^RangeError.* uid/],
    [{ gid: 1.5 }, /^RangeError.* gid/],
    [{ gid: NaN }, /^RangeError.* gid/],
    [{ uid: "nobody" }, /^TypeError.* uid/],
    [{ uid: null }, /^TypeError.* uid/],
    [["-l"], /^TypeError.* options/],
  ];
  for (const [options, pattern] of refusals) {
    assert.throws(() => spawn("true", options as SpawnOptions), pattern);
  }
  assert.throws(() => spawn("tr\0ue"), /^TypeError.* command.*NUL/);
  assert.deepEqual(calls, []);
});

test("an error's message carries no control character from a name", () => {
  assert.throws(() => spawn("\x1b]0;x\x07\x9b"), {
    message: /^Cannot run "\\u001b]0;x\\u0007\\u009b"/,
  });
});
