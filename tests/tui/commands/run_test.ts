import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "../../layers/asciicast/read.ts";
import { within } from "../../pty/relay/outer.ts";
import {
  DENO,
  piped,
  ptyscope,
  scratchDirectory,
  test,
} from "../../support.ts";
import { TestTerminal } from "../support.ts";

const sh = (script: string, ...flags: string[]) =>
  ptyscope("run", ...flags, "--", "sh", "-c", script);
const run = (script: string, ...flags: string[]) =>
  piped(DENO, { args: sh(script, ...flags) });
const mode = (path: string) => Deno.statSync(path).mode! & 0o777;

/** A test that is given a path where there is no file yet. */
function recordingTest(name: string, fn: (path: string) => Promise<void>) {
  test(`run --record ${name}`, async () => {
    using directory = scratchDirectory();
    await fn(`${directory.path}/a.cast`);
  });
}

test("run provides a terminal in a pipeline, with no echo and with CR LF", async () => {
  const args = sh(
    `test -t 0 -a -t 1 -a -t 2 && cat; echo " $TERM"; stty size; exit 3`,
  );
  assert.deepEqual(
    await piped(DENO, { args, input: "a\nb", env: { TERM: "vt100" } }),
    {
      code: 3,
      signal: null,
      stdout: "a\r\nb vt100\r\n24 80\r\n",
      stderr: "",
    },
  );
});

test("run exits with 128 plus the signal", async () => {
  assert.equal((await run("kill -TERM $$")).code, 143);
});

test("run passes arguments on as they are", async () => {
  for (const dashes of [["--"], []]) {
    const args = ptyscope(
      "run",
      ...dashes,
      "printf",
      "[%s]",
      "--help",
      "",
      "--",
      "$HOME",
    );
    assert.equal((await piped(DENO, { args })).stdout, "[--help][][--][$HOME]");
  }
});

test("run passes on the terminal's size and keys, unless --size is given", async () => {
  const options = { size: { columns: 111, rows: 37 }, termios: { VERASE: 8 } };
  for (
    const [flags, size] of [[[], "37 111"], [["--size", "9x5"], "5 9"]] as const
  ) {
    await using ui = new TestTerminal([
      DENO,
      ...sh(`stty size; read a; echo "<$a>"`, ...flags),
    ], options);
    await ui.expect(size);
    await ui.keys("a", "x", "Ctrl+H", "b", "Enter");
    await ui.expect("<ab>");
  }
});

recordingTest("writes a private v3 file with no input", async (path) => {
  const args = sh(
    "read a; printf '\\342\\202'; sleep 0.1; printf '\\254'; exit 3",
    "--record",
    path,
  );
  const env = { SHELL: "/bin/sh", TERM: "vt100", TOKEN: "secret" };
  assert.equal((await piped(DENO, { args, env, input: "secret\n" })).code, 3);
  const { header, output, events } = await readFile(path);
  assert.deepEqual([header.version, header.term, header.env], [3, "vt100", {
    SHELL: "/bin/sh",
  }]);
  assert.match(header.command!, /^sh -c 'read a; printf '\\''/);
  assert.equal(output, "€");
  assert.deepEqual({ ...events.at(-1), time: 0 }, {
    time: 0,
    type: "exit",
    code: 3,
  });
  assert.doesNotMatch(Deno.readTextFileSync(path), /secret/);
  assert.equal(mode(path), 0o600);
});

recordingTest(
  "leaves input, resizes and output on disk when it is killed",
  async (path) => {
    const script =
      "trap 'stty size' WINCH; echo ready; while :; do sleep 0.05; done";
    const flags = [
      "--record",
      path,
      "--record-input",
      "--format",
      "v2",
      "--title",
      "T",
    ];
    await using ui = new TestTerminal([DENO, ...sh(script, ...flags)]);
    await ui.expect("ready");
    await ui.press("é");
    await ui.expect("é");
    ui.pty.resize({ columns: 50, rows: 10 });
    await ui.expect("10 50\r\n");
    ui.child.kill("SIGKILL");
    await ui.waitForExit();
    const { header, output, input, events, warnings } = await readFile(path);
    assert.deepEqual([header.version, header.title, input, warnings], [
      2,
      "T",
      "é",
      [],
    ]);
    assert.equal(output, "ready\r\né10 50\r\n");
    assert.deepEqual(events.flatMap((e) => e.type === "resize" ? e.size : []), [
      { columns: 50, rows: 10 },
    ]);
  },
);

recordingTest("replaces a file only with --overwrite", async (path) => {
  const old = "old\n".repeat(999);
  Deno.writeTextFileSync(path, old, { mode: 0o644 });
  const refused = await run("echo new", "--record", path);
  assert.deepEqual([refused.code, refused.stdout], [1, ""]);
  assert.match(refused.stderr, /exists.*--overwrite/);
  assert.equal(Deno.readTextFileSync(path), old);
  await run("echo new", "--record", path, "--overwrite");
  assert.deepEqual([(await readFile(path)).output, mode(path)], [
    "new\r\n",
    0o600,
  ]);
});

recordingTest(
  "neither leaves nor replaces a file for a missing program",
  async (path) => {
    const args = ptyscope(
      "run",
      "--record",
      path,
      "--overwrite",
      "--",
      "no-such-program",
    );
    assert.equal((await piped(DENO, { args })).code, 127);
    assert.equal(existsSync(path), false);
    Deno.writeTextFileSync(path, "old");
    assert.equal((await piped(DENO, { args })).code, 127);
    assert.equal(Deno.readTextFileSync(path), "old");
  },
);

recordingTest("starts nothing if the file cannot be made", async (path) => {
  const { code, stderr } = await run(
    `: >'${path}'`,
    "--record",
    `${path}/no/a.cast`,
  );
  assert.match(
    stderr,
    /^ptyscope: Cannot record to .*: no such file or directory\n$/,
  );
  assert.deepEqual([code, existsSync(path)], [1, false]);
});

recordingTest(
  "reports a file that fills up, and lets the child finish",
  async (path) => {
    // The limit is high because it holds for Deno's own caches too.
    const flood = sh(
      "head -c 2000000 /dev/zero; echo end; exit 3",
      "--record",
      path,
    );
    const [command, ...args] = within(`ulimit -f 8192; exec "$@"`, [
      DENO,
      ...flood,
    ]);
    const { code, stdout, stderr } = await piped(command!, { args });
    assert.deepEqual([code, stdout.length], [3, 2000005]);
    assert.match(
      stderr,
      /^ptyscope: Cannot record to .*: file too large\. Recording has stopped\n$/,
    );
    assert.ok((await readFile(path)).output.length > 1000000);
  },
);

recordingTest("keeps each event on one line", async (path) => {
  const trace = `${path}.txt`;
  const separators = String.raw`printf 'a\342\200\250b\342\200\251c\302\205d'`;
  await run(separators, "--record", path, "--trace", trace);
  assert.equal((await readFile(path)).output, "a\u2028b\u2029c\x85d");
  for (const file of [path, trace]) {
    assert.match(Deno.readTextFileSync(file), /"a.+b.+c.+d"/);
    assert.doesNotMatch(Deno.readTextFileSync(file), /[\u2028\u2029\x85]/);
  }
});

test("run --record reports a full disk once", async () => {
  const { code, stdout, stderr } = await run(
    "echo a; echo b",
    "--record",
    "/dev/full",
    "--overwrite",
  );
  assert.deepEqual([code, stdout], [0, "a\r\nb\r\n"]);
  assert.match(stderr, /^ptyscope: .*no space left on device.*\n$/);
}, { ignore: !existsSync("/dev/full") });
