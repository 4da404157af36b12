import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { fixture } from "../../../layers/asciicast/read.ts";
import { inTerminal, within } from "../../../pty/relay/outer.ts";
import { DENO, piped, ptyscope, sleep, test, text } from "../../../support.ts";
import { TestTerminal } from "../../support.ts";

const cast = (events: unknown[], header = {}) =>
  [{ version: 3, term: { cols: 80, rows: 24 }, ...header }, ...events]
    .map((line) => `${JSON.stringify(line)}\n`).join("");
const play = (input: string, ...flags: string[]) =>
  piped(DENO, { args: ptyscope("play", ...flags, "-"), input });
/** A command that plays `file` from a pipe, with no shell left around it. */
const playing = (file: string) =>
  within(`file=$1; shift; exec "$@" < <(printf %s "$file")`, [
    file,
    DENO,
    ...ptyscope("play", "-"),
  ]);
const watch = (file: string) => new TestTerminal(playing(file));

const HOUR_APART = [[0, "o", "a"], [0, "i", "typed"], [3600, "o", "b"]];
const FULL_SCREEN = cast([[0, "o", "\x1b[?1049h\x1b[?25lready"], [
  1e7,
  "o",
  "late",
]]);
const UNDONE = "ready\x1b[?25h\x1b[?1049l\x1b[m";

test("play writes a file's output and nothing else", async () => {
  assert.deepEqual(
    await piped(DENO, { args: ptyscope("play", fixture("ptyscope_v3")) }),
    {
      code: 0,
      signal: null,
      stdout: "\x1b[1mcafé\x1b[m €\r\nhello, world\r\n",
      stderr: "",
    },
  );
});

test("play keeps a pause as the speed and the idle limits say", async () => {
  for (
    const [header, ...flags] of [
      [{}, "--speed", "7200"],
      [{ idle_time_limit: 0.5 }],
      [{ idle_time_limit: 0.01 }, "--idle-limit", "1", "--speed", "2"],
    ] as const
  ) {
    const start = performance.now();
    assert.equal((await play(cast(HOUR_APART, header), ...flags)).stdout, "ab");
    assert.ok(performance.now() - start >= 500);
  }
});

test("play warns of a cut-off line, and fails at a bad one", async () => {
  const good = cast([[0, "o", "a"]]);
  const cut = await play(`${good}[0, "o", "b`);
  assert.deepEqual([cut.code, cut.stdout], [0, "a"]);
  assert.match(cut.stderr, /^ptyscope: stdin: line 3: it is cut off.*\n$/);
  const bad = await play(`${good}oops\n`);
  assert.deepEqual([bad.code, bad.stdout], [1, "a"]);
  assert.equal(
    bad.stderr,
    "ptyscope: Cannot play stdin: line 3: it is not valid JSON\n",
  );
});

test("play ends quietly when stdout closes", async () => {
  const input = cast(Array(9999).fill([0, "o", "y\n".repeat(50)]));
  const [command, ...args] = within(`set -o pipefail; "$@" | head -n 1`, [
    DENO,
    ...ptyscope("play", "-"),
  ]);
  const { code, stdout, stderr } = await piped(command!, { args, input });
  assert.deepEqual([code, stdout, stderr], [0, "y\n", ""]);
});

test("play ends when stdout closes during a pause", async () => {
  const [command, ...args] = within(`set -o pipefail; "$@" | head -c 1`, [
    DENO,
    ...ptyscope("play", "-"),
  ]);
  const { code, stdout } = await piped(command!, {
    args,
    input: cast(HOUR_APART),
  });
  assert.deepEqual([code, stdout], [0, "a"]);
});

test("play reads version 1 and gzip from stdin", async () => {
  const v1 = JSON.stringify({
    version: 1,
    width: 80,
    height: 24,
    stdout: [[0, "a"], [0.01, "b"]],
  });
  for (const input of [v1, gzipSync(v1), gzipSync(cast([[0, "o", "ab"]]))]) {
    const { stdout, stderr } = await piped(DENO, {
      args: ptyscope("play", "-"),
      input,
    });
    assert.deepEqual([stdout, stderr], ["ab", ""]);
  }
});

for (
  const [way, code] of [["q", 0], ["Ctrl+C", 130], ["SIGTERM", 143], [
    "SIGHUP",
    129,
  ]] as const
) {
  test(`play restores the terminal on ${way}`, async () => {
    await using ui = watch(FULL_SCREEN);
    await ui.expect("ready");
    if (way === "SIGTERM" || way === "SIGHUP") ui.child.kill(way);
    else await ui.press(way);
    assert.equal((await ui.waitForExit()).code, code);
    assert.ok(ui.raw.endsWith(UNDONE), ui.raw);
    assert.deepEqual(ui.pty.termios, ui.modesBefore);
  });
}

test("play restores the terminal at the end, and before an error", async () => {
  for (
    const [rest, after] of [["", /^$/], [
      "oops\n",
      /^ptyscope: .*line 3.*\r\n$/,
    ]] as const
  ) {
    await using ui = watch(FULL_SCREEN.replace(/\[10000000.*\n/, rest));
    await ui.waitForExit();
    assert.match(ui.raw.split(UNDONE)[1]!, after);
    assert.deepEqual(ui.pty.termios, ui.modesBefore);
  }
});

test("play quits while it waits for more of its stdin", async () => {
  const feed =
    `file=$1; shift; exec "$@" < <(printf %s "$file"; exec sleep 60)`;
  await using ui = new TestTerminal(
    within(feed, [cast([[0, "o", "ready"]]), DENO, ...ptyscope("play", "-")]),
  );
  await ui.expect("ready");
  await ui.press("q");
  assert.equal((await ui.waitForExit()).code, 0);
});

test("play pauses, steps and resumes", async () => {
  await using ui = watch(
    cast([[0, "o", "a"], [3600, "o", "b"], [0.05, "o", "c"]]),
  );
  await ui.expect("a");
  await ui.keys("Space", ".");
  await ui.expect("b");
  await sleep(300);
  assert.equal(ui.raw, "ab");
  await ui.press("Space");
  assert.equal((await ui.waitForExit()).code, 0);
  assert.equal(ui.raw, "abc");
});

test("play quits on q after Esc and ], and in kitty's encoding", async () => {
  for (const keys of ["\x1b]q", "\x1bPq", "\x1b[113u"]) {
    await using ui = watch(FULL_SCREEN);
    await ui.expect("ready");
    await ui.send(keys);
    assert.equal((await ui.waitForExit()).code, 0);
  }
});

// These two use a bare pty, since a TestTerminal replies to every query at once.
test("play does not read a slow terminal's replies as keys, and keeps them from the shell", async () => {
  const version = "\x1bP>|q term 1\x1b\\";
  await using outer = inTerminal(
    playing(cast([[0, "o", "\x1b[>q"], [0.3, "o", "end\x1b[c"]])),
  );
  outer.onOutput = (chunk) =>
    text(chunk).includes("[>q") && outer.pty.write(version);
  await outer.sees("\x1b[5n\x1b[6n\x1b[5n");
  await sleep(50);
  outer.pty.write("\x1b[?1;2c\x1b[0n\x1b[1;4R\x1b[0n");
  assert.equal((await outer.ended()).code, 0);
  assert.equal(outer.output, "\x1b[>qend\x1b[c\x1b[m\x1b[5n\x1b[6n\x1b[5n");
  outer.pty.setTermios({ ICANON: false });
  assert.equal(outer.pty.queues.input, 0);
});

test("play warns of a small terminal, and outlasts one that never replies", async () => {
  await using outer = inTerminal(
    playing(cast([[0, "o", "\x1b[c"]], { term: { cols: 100, rows: 24 } })),
  );
  assert.equal((await outer.ended()).code, 0);
  assert.match(outer.output, /100x24 and this terminal is 80x24/);
});
