import assert from "node:assert/strict";
import {
  DENO,
  isLinux,
  piped,
  ptyscope,
  scratchDirectory,
  test,
  until,
} from "../../support.ts";
import { start } from "../support.ts";

function setUp() {
  const directory = scratchDirectory();
  const path = `${directory.path}/trace`;
  const read = () => Deno.readTextFileSync(path);
  return {
    ...directory,
    cwd: directory.path,
    file: path,
    read,
    /** Waits as `tail -f` would. */
    sees: (pattern: RegExp) =>
      until(() => pattern.test(read())).catch(() =>
        assert.match(read(), pattern)
      ),
  };
}

const PASSWORD = String.raw`stty -echo; echo ready; read x; stty echo
  printf '\033[1m\302\233\377 was %s\n' "$x"; cat`;

for (const command of [[], ["run"]]) {
  test(`${["ptyscope", ...command].join(" ")} --trace writes plain, private text as it goes`, async () => {
    using it = setUp();
    await using ui = start(
      [...command, "--trace", it.file, "--", "sh", "-c", PASSWORD],
    );
    await ui.see("ready");
    for (const key of "hunter2\r") await ui.send(key);
    await ui.see("was hunter2");
    // The second time it is typed in the open, with pauses that outlast a flush.
    let typed = "";
    for (const key of "a hunter2") {
      await ui.send(key);
      await ui.see(new RegExp(`(^|│)${(typed += key).trim()}`, "m"));
      if (key === "n") await new Promise((done) => setTimeout(done, 300));
    }
    await ui.keys("Enter");
    // An echo that is read behind cat's output cannot be told apart from it.
    await it.sees(/output +"a "/);
    for (const key of "yak") {
      await ui.send(key);
      await it.sees(new RegExp(`echo .*${key}" `));
    }
    await ui.keys("Enter", "Ctrl+C");
    await it.sees(/process sh \(\d+\) was killed by SIGINT/);

    const trace = it.read();
    for (
      const pattern of [
        /^# command: sh -c 'stty/m,
        /^ +\d\.\d{3} \S+ call +grantpt\(\d+\) = 0/m,
        /modes +.*ECHO on/,
        /input +•+ +-- perhaps a password/,
        /output +\\e\[1m .*-- SGR: bold/,
        /output +"\\x9b\\xff was "/,
        /keys +"yak\\r"/,
        /input +\^C ETX \[03\] +-- ISIG and VINTR: SIGINT for group/,
      ]
    ) assert.match(trace, pattern);
    assert.equal(trace.match(/perhaps a password/g)!.length, 1);
    assert.doesNotMatch(trace.replace(/^#.*/gm, ""), /hun|"[hun]"|68 75/);
    assert.doesNotMatch(trace.replaceAll("\n", ""), /\p{Cc}/u);
    assert.equal(Deno.statSync(it.file).mode! & 0o777, 0o600);
  });
}

test("run --trace distinguishes a real terminal's answers from keys", async () => {
  using it = setUp();
  const ask = String
    .raw`stty raw; printf '\033[5n'; head -c 4; echo ready; cat`;
  await using ui = start(["run", "--trace", it.file, "--", "sh", "-c", ask]);
  await ui.see("ready");
  await ui.send("\x1b[0n");
  await it.sees(/a question[^]* answer +\\e\[0n[^]* input +\\e\[0n/);
  await ui.send("k\r");
  await it.sees(/keys +"\\e\[0nk\\r"/);
});

test("run --trace accounts for every byte of a flood that it leaves out", async () => {
  using it = setUp();
  const flood = "stty -opost; head -c 3000000 /dev/zero | tr '\\0' x; echo end";
  const { code, stdout } = await piped(DENO, {
    args: ptyscope("run", "--trace", it.file, "--", "sh", "-c", flood),
  });
  assert.deepEqual([code, stdout.length], [0, 3_000_004]);
  const trace = it.read();
  const kept = [...trace.matchAll(/output +"(x+)/g)].map(([, x]) => x!.length);
  const lost = [...trace.matchAll(/left out .*: (\d+) bytes of output/g)]
    .map(([, count]) => Number(count));
  assert.ok(lost.length > 0 && trace.length < 1_000_000);
  assert.equal([...kept, ...lost].reduce((a, b) => a + b), 3_000_000);
  assert.match(trace, /end\\n"/);
});

test("--trace follows the rules of --record for a file that exists", async () => {
  using it = setUp();
  Deno.writeTextFileSync(it.file, "precious", { mode: 0o644 });
  const run = (...args: string[]) =>
    piped(DENO, { args: ptyscope("--trace", it.file, ...args) });
  const refused = await run("--", "true");
  assert.match(refused.stderr, /^ptyscope: Cannot trace to .*--overwrite\n$/);
  assert.equal((await run("--overwrite", "--", "no-such-program")).code, 127);
  assert.equal(it.read(), "precious");
  assert.equal((await run("--overwrite", "--", "echo", "new")).code, 0);
  assert.match(it.read(), /^# ptyscope[^]*"new\\r\\n"/);
  assert.equal(Deno.statSync(it.file).mode! & 0o777, 0o600);
});

test("the inspector's trace and recording are whole after a signal", async () => {
  using it = setUp();
  await using ui = start(
    ["--trace", it.file, "--record", "cast", "--", "cat"],
    { cwd: it.cwd },
  );
  await ui.see("typing goes to cat");
  await ui.send("last");
  await ui.see("│last");
  ui.child.kill("SIGTERM");
  assert.equal((await ui.waitForExit()).signal, "SIGTERM");
  assert.match(it.read(), /echo +"last"/);
  assert.match(Deno.readTextFileSync(`${it.cwd}/cast`), /"o", ?"last"/);
});

test("the inspector records its program's size, output and exit", async () => {
  using it = setUp();
  await using ui = start(
    ["--record", it.file, "--", "sh", "-c", "echo one; read x; exit 3"],
    { size: { columns: 80, rows: 24 } },
  );
  await ui.see(/recording[^]*│one/);
  await ui.keys("Ctrl+G", "z", "Escape", "Enter");
  await ui.gone("recording");
  const [header, ...events] = it.read().trim().split("\n")
    .map((line) => JSON.parse(line));
  assert.deepEqual([header.term.cols, header.term.rows], [45, 14]);
  assert.deepEqual(events.map(([, ...rest]) => rest), [
    ["o", "one\r\n"],
    ["r", "80x22"],
    ["o", "\r\n"],
    ["x", "3"],
  ]);
});

test("W saves the history so far, and replaces nothing", async () => {
  using it = setUp();
  await using ui = start(["--", "cat"], { cwd: it.cwd });
  await ui.see("typing goes to cat");
  await ui.send("kept");
  await ui.see("│kept");
  await ui.keys("Ctrl+G");
  await ui.send("Wtrace\r");
  await ui.see("Saved to trace");
  const saved = it.read();
  assert.match(saved, /# command: cat[^]*posix_openpt[^]*echo +"kept"/);
  assert.equal(Deno.statSync(it.file).mode! & 0o777, 0o600);
  await ui.send("Wtrace\r");
  await ui.see(/Cannot save to "trace": it exists$/m);
  assert.equal(it.read(), saved);
  await ui.keys("W", "Enter", "q");
  await ui.waitForExit();
  const names = [...Deno.readDirSync(it.cwd)].map(({ name }) => name).sort();
  assert.match(names.join(), /^ptyscope-\d{8}T\d{6}\.txt,trace$/);
});

for (const verb of ["trace", "record"]) {
  test(
    `an idle inspector says that it cannot ${verb}, and goes on`,
    async () => {
      await using ui = start([`--${verb}`, "/dev/full", "--", "cat"]);
      await ui.see(`Cannot ${verb} to`);
      await ui.gone("●");
      await ui.send("alive");
      await ui.see("│alive");
    },
    { ignore: !isLinux },
  );
}

test("a trace escapes Unicode's line separators", async () => {
  using it = setUp();
  await piped(DENO, {
    args: ptyscope("run", "--trace", it.file, "--", "echo", "a\u2028b\u2029c"),
  });
  assert.match(it.read(), /output +"a\\u2028b\\u2029c\\r\\n"/);
  assert.doesNotMatch(it.read(), /[\u2028\u2029]/);
});
