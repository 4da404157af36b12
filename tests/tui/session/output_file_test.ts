import assert from "node:assert/strict";
import { OutputFile } from "../../../tui/session/output_file.ts";
import { Spool } from "../../../tui/session/spool.ts";
import { read, readFile } from "../../layers/asciicast/read.ts";
import {
  DENO,
  piped,
  ptyscope,
  readAll,
  readUntil,
  scratchDirectory,
  test,
  text,
} from "../../support.ts";
import { shellTest } from "../shell/shell.ts";

/** Runs `line` in bash in `cwd`, where `run` is the command. */
function bash(line: string, cwd: string) {
  const script = `words=("$@"); run() { "\${words[@]}" "$@"; }; ${line}`;
  const args = ["-c", script, "bash", DENO, ...ptyscope("run")];
  return piped("bash", { args, cwd });
}

test("run --record appends to a device, a FIFO or a file descriptor", async () => {
  using directory = scratchDirectory();
  const { code, stdout, stderr } = await bash(
    `set -e
    run --record /dev/null -- printf a
    mkfifo -m 640 fifo; cat fifo >from_fifo &
    run --record fifo -- printf b; wait
    echo '# kept' >appended
    run --record /dev/fd/3 -- printf c 3>>appended`,
    directory.path,
  );
  assert.deepEqual([code, stdout, stderr], [0, "abc", ""]);
  const at = (name: string) => `${directory.path}/${name}`;
  assert.equal((await readFile(at("from_fifo"))).output, "b");
  assert.equal(Deno.statSync(at("fifo")).mode! & 0o777, 0o640);
  assert.equal((await readFile(at("appended"))).output, "c");
  assert.match(Deno.readTextFileSync(at("appended")), /^# kept\n/);
});

test("run --record does not wait for a late reader, who loses nothing", async () => {
  using directory = scratchDirectory();
  const path = `${directory.path}/fifo`;
  await piped("mkfifo", { args: [path] });
  // As JSON it is 12 MB, which is more than is kept in memory.
  const flood = "head -c 2000000 /dev/zero; echo end";
  const child = new Deno.Command(DENO, {
    args: ptyscope("run", "--record", path, "--", "sh", "-c", flood),
    stdin: "null",
    stdout: "piped",
  }).spawn();
  const fifo = await Deno.open(path);
  await readUntil(child.stdout, /end\r\n$/);
  const { output, events } = await read(await readAll(fifo.readable));
  assert.ok(output === `${"\0".repeat(2_000_000)}end\r\n`);
  assert.equal(events.at(-1)!.type, "exit");
  await child.stdout.cancel();
  assert.equal((await child.status).code, 0);
});

test("run --record continues when its reader leaves", async () => {
  using directory = scratchDirectory();
  const { code, stdout, stderr } = await bash(
    "run --record >(head -c1 >/dev/null) -- sh -c 'seq 100000; exit 3'",
    directory.path,
  );
  assert.deepEqual([code, stdout.endsWith("\n100000\r\n")], [3, true]);
  assert.match(stderr, /^ptyscope: .*broken pipe\. Recording has stopped\n$/);
});

shellTest(
  ["bash"],
  "a stalled recording holds up no key or signal",
  async (shell) => {
    await shell.succeeds("mkfifo fifo; exec 3<>fifo");
    const stall = (then: string) =>
      shell.enter(`run --record fifo -- sh -c 'seq 50000; ${then}'`);

    await stall("echo sleep$((1+1)); exec sleep 60");
    await shell.see(/sleep2/);
    await shell.press("Ctrl+C");
    assert.equal(await shell.status(), 130);
    await shell.see(/reader is behind, and will miss the end/);

    await stall("echo term$((1+1)); kill $PPID; exec sleep 60");
    await shell.see(/term2/);
    assert.equal(await shell.status(), 143);

    await stall(":");
    await shell.see(/waiting for the reader of "fifo"; Ctrl-C gives up/);
    await shell.press("Ctrl+C");
    assert.equal(await shell.status(), 130);
  },
);

test("run --record needs no read permission for a new file", async () => {
  using directory = scratchDirectory();
  const path = `${directory.path}/a.cast`;
  const args = ptyscope("run", "--record", path, "--", "printf", "a").flatMap(
    (arg) =>
      arg === "-A"
        ? ["--allow-ffi", "--allow-env", `--allow-write=${path}`]
        : arg,
  );
  const { code, stderr } = await piped(DENO, { args });
  assert.deepEqual([code, stderr, (await readFile(path)).output], [0, "", "a"]);
  assert.match((await piped(DENO, { args })).stderr, /exists.*--overwrite/);
});

test("OutputFile refuses a file that is in use or exists, and a directory", async () => {
  using directory = scratchDirectory();
  const options = { purpose: "trace", overwrite: true } as const;
  await using _ = await OutputFile.open(`${directory.path}/a`, options);
  await assert.rejects(OutputFile.open(`${directory.path}/./a`, options), {
    message: /^Cannot trace to .*: another option names the same file$/,
  });
  await assert.rejects(OutputFile.open(directory.path, { purpose: "save" }), {
    message: /is a directory$/,
  });
  await assert.rejects(
    OutputFile.open(`${directory.path}/a`, { purpose: "save" }),
    {
      message: /: it exists$/,
    },
  );
});

test("Spool keeps the order as it moves between memory and disk", () => {
  using spool = new Spool();
  const pushed: string[] = [];
  const taken: string[] = [];
  const push = (letter: string, size: number) => {
    pushed.push(letter.repeat(size));
    spool.push(new Uint8Array(size).fill(letter.charCodeAt(0)));
  };
  for (let round = 0; round < 2; round++) {
    push("a", 3e6);
    push("b", 3e6);
    push("c", 1);
    taken.push(text(spool.shift()!), text(spool.shift()!));
    push("d", 1);
    for (let bytes; (bytes = spool.shift());) taken.push(text(bytes));
  }
  assert.ok(taken.join("") === pushed.join(""));
});
