import assert from "node:assert/strict";
import { posix, PtySlave, RAW } from "../../../mod.ts";
import { PairList } from "../../../tui/model/pair_list.ts";
import { type RowOptions, wireRows } from "../../../tui/model/wire_rows.ts";
import { WireBrowser } from "../../../tui/commands/inspect/wire_browser.ts";
import { bytes, isLinux, readUntil, test, until } from "../../support.ts";

const linux = { ignore: !isLinux };

function setUp({ open = true } = {}) {
  const pairs = new PairList();
  const pair = pairs.current;
  if (open) pair.open();
  const wire = (options?: RowOptions) =>
    wireRows(pair.wire.entries, options)
      .map(({ kind, hex, text, why }) => `${kind}|${hex}|${text}|${why}`).join(
        "\n",
      );
  return {
    pair,
    wire,
    sees: (pattern: RegExp) =>
      until(() => pattern.test(wire())).catch(() =>
        assert.match(wire(), pattern)
      ),
    [Symbol.asyncDispose]: () => pairs[Symbol.asyncDispose](),
  };
}

test("Pair.call() logs and explains calls in the wrong order", async () => {
  await using it = setUp({ open: false });
  const { pair } = it;
  assert.equal(pair.call("grantpt").result, "-1 EBADF");
  assert.equal(pair.call("posix_openpt").result, String(pair.pty!.fd));
  assert.match(pair.call("open").effect, /call unlockpt first/);
  const { uid, mode } = Deno.statSync(pair.name!);
  assert.equal(uid, Deno.uid());
  assert.match(
    pair.call("grantpt").effect,
    new RegExp(` 0${(mode! & 0o777).toString(8)}`),
  );
  assert.equal(pair.call("unlockpt").effect, "lock 1 → 0");
  assert.equal(pair.call("open").result, String(pair.slave!.fd));
  assert.match(
    pair.call("ptsname", { end: "slave" }).effect,
    /not a pty master/,
  );
  pair.close("slave");
  pair.close("master");
  assert.equal(pair.call("open").code, "ENOENT");
}, linux);

test(
  "Pair.sample() neither hangs up a new pair nor takes its input",
  async () => {
    await using it = setUp({ open: false });
    const { pair } = it;
    pair.call("posix_openpt");
    pair.call("unlockpt");
    const modes = pair.pty!.termios;
    pair.type("kept\r");
    await it.sees(/echo, under ECHO/);
    pair.sample();
    using slave = PtySlave.open(pair.name!);
    assert.equal(await readUntil(slave.readable, "\n"), "kept\n");
    assert.doesNotMatch(it.wire(), /hangup/);
    assert.deepEqual(pair.pty!.termios, modes);
  },
  linux,
);

test("the wire explains a byte by the modes that were in force", async () => {
  await using it = setUp();
  it.pair.type("a\x7fb\r");
  await it.sees(/read\|62 0a/);
  it.pair.setModes(RAW);
  it.pair.type("\x03\r\x1b[A");
  await it.sees(/read\|03 0d/);
  for (
    const row of [
      "input|7f|^? DEL|ICANON and VERASE: erases a character, if any",
      "input|0d|^M CR|ICRNL makes it NL; ICANON hands the line over",
      'output|08 20 08|"\\b \\b"|echo: ECHOE rubs out',
      "input|03|^C ETX|ISIG is off: a byte, not SIGINT",
      "input|1b 5b 41|\\e[A|the up key; ICANON is off: readable at once",
    ]
  ) assert.ok(it.wire().includes(row), `${row} is not in\n${it.wire()}`);
});

test("the wire rejoins a sequence or a character that reads cut up", async () => {
  await using it = setUp();
  const shown = () =>
    it.pair.wire.entries.map((e) => e.kind === "output" ? e.data : "").join("");
  const written = bytes("a\x1b[1;31m€\x1b]2;title\x1b\\");
  for (const [index, byte] of written.entries()) {
    await it.pair.slave!.write(Uint8Array.of(byte));
    await until(() => shown().length === index + 1);
    if (index === 3) it.pair.setModes({ ECHO: false });
  }
  assert.deepEqual(
    wireRows(it.pair.wire.entries, { kinds: ["output"] })
      .map(({ text, why }) => `${text} ${why}`),
    [
      '"a" ',
      "\\e[1;31m SGR: bold, red",
      '"€" ',
      '\\e]2;title\\e\\\\ OSC 2: set the title to "title"',
    ],
  );
});

test("the wire notes flow control, and the queues fill when no one reads", async () => {
  await using it = setUp();
  const { pair } = it;
  pair.type("\x13");
  await it.sees(/output stopped/);
  pair.type("\x11");
  await it.sees(/output restarted/);
  pair.setReading("slave", false);
  pair.type("four\r");
  await until(() => pair.readings.queues?.input === 5);
  pair.setReading("slave", true);
  await it.sees(/read\|.*"four\\n"/);
});

test("a password stays masked in hex, searches, reads and later output", async () => {
  await using it = setUp();
  const { pair } = it;
  pair.setModes({ ECHO: false });
  for (const key of "qzX\x7fjq\x16\x03vw\r") pair.type(key);
  await it.sees(/^read/m);
  pair.setModes({ ECHO: true });
  pair.type("was qzjq\x03", "slave");
  await it.sees(/^output.*was/m);
  pair.type("vw!", "slave");
  await it.sees(/^output.*!/m);
  assert.doesNotMatch(it.wire(), /q[zj"]|vw|71|7a|76|\^C|VERASE|VLNEXT/);
  assert.equal(it.wire().match(/^input.*password/gm)!.length, 1);
  const browser = new WireBrowser(pair.wire.entries, {});
  browser.find("qzj");
  assert.deepEqual(browser.hits, []);
  assert.match(it.wire({ showPasswords: true }), /"qzjq\^Cvw\\n"/);
});

test("the wire stays bounded under a flood, and keeps what came before", async () => {
  await using it = setUp();
  const { pair } = it;
  await pair.spawn(["sh", "-c", "yes | head -c 1000000; echo end"]).ended;
  await it.sees(/end\\r\\n/);
  assert.match(
    it.wire(),
    /sh started[^]*"y\\r\\n" ×\d+[^]*left out .*: \d+ bytes of output/,
  );
  const sizes = pair.wire.entries.map((e) => "data" in e ? e.data.length : 0);
  const kept = sizes.reduce((a, b) => a + b);
  const lost = pair.wire.entries.map((e) =>
    e.kind === "gap" ? e.counts.output : 0
  );
  assert.ok(kept < 500_000);
  assert.equal(lost.reduce((a, b) => a + b, kept), 1_500_005);
});

test(
  "a hung-up pair comes back when its path is opened elsewhere",
  async () => {
    await using it = setUp();
    it.pair.close("slave");
    await it.sees(/no one holds the slave/);
    using slave = PtySlave.open(it.pair.name!);
    await slave.write("visitor");
    await it.sees(/the slave is open again/);
    await it.sees(/visitor/);
    assert.equal(it.pair.emulator.screen(), "visitor");
  },
);

test("a hung-up pair stays so while this process is held up", async () => {
  await using it = setUp();
  it.pair.close("slave");
  await it.sees(/no one holds the slave/);
  it.pair.sample();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  it.pair.sample();
  assert.equal(it.pair.hungUp, true);
  assert.doesNotMatch(it.wire(), /open again/);
});

test("a slave that reads 0 without ICANON is not an end of file", async () => {
  await using it = setUp();
  it.pair.setModes({ ICANON: false, VMIN: 0 });
  for (const key of "ab") {
    it.pair.type(key);
    await it.sees(new RegExp(`read.*"${key}"`));
  }
  assert.doesNotMatch(it.wire(), /end of file/);
});

test("Pair.signal() refuses a process outside the session", async () => {
  await using it = setUp();
  it.pair.spawn(["cat"]);
  assert.throws(
    () => it.pair.signal("SIGCONT", { pid: Deno.pid }),
    /has left the session/,
  );
});

test("disposal ends a child that ignores its hangup", async () => {
  await using it = setUp({ open: false });
  const child = it.pair.forkpty([
    "sh",
    "-c",
    "trap '' HUP; echo ready; exec sleep 60",
  ]);
  await it.sees(/ready/);
  await it[Symbol.asyncDispose]();
  assert.equal(child.fate, "was killed by SIGKILL");
  assert.throws(() => posix.kill(child.pid, 0), { code: "ESRCH" });
});

test("stopped output is seen to restart when Ctrl-C flushes it", async () => {
  await using it = setUp();
  it.pair.spawn(["sh", "-c", "trap '' INT; echo ready; exec cat"]);
  await it.sees(/ready/);
  it.pair.type("\x13");
  await it.sees(isLinux ? /stopped: writers .* block/ : /stopped: .* queued/);
  assert.ok(it.pair.readings.stopped);
  it.pair.type("\x03");
  await it.sees(/output restarted/);
  assert.ok(!it.pair.readings.stopped);
});

test("keys that a line editor turns off with ICANON are not listed", async () => {
  await using it = setUp();
  const off = posix._POSIX_VDISABLE;
  it.pair.setModes({ ICANON: false, VLNEXT: off, VDISCARD: off });
  await it.sees(/\|ICANON off \(now cbreak\)/);
  it.pair.setModes({ VLNEXT: 0x16 });
  await it.sees(/\|VLNEXT \^V: set by you/);
});

test("a program is not offered kitty's keys if the real terminal lacks them", async () => {
  await using it = setUp();
  const { pair } = it;
  pair.setModes(RAW);
  pair.emulator.hostHasKittyKeys = false;
  pair.type("\x1b[?u\x1b[>1u", "slave");
  await it.sees(/\\e\[\?u\|.*not answered[^]*\\e\[>1u/);
  pair.type("\r");
  await it.sees(/Shift\+Enter: your terminal lacks the kitty keys/);
  pair.emulator.hostHasKittyKeys = true;
  pair.type("\x1b[?u", "slave");
  await it.sees(/answered \\e\[\?1u/);
});

test("a flush restarts stopped output, except on Linux", async () => {
  await using it = setUp();
  it.pair.type("\x13");
  await it.sees(/output stopped/);
  it.pair.pty!.flush("output");
  await it.sees(/flushed/);
  assert.equal(it.pair.readings.stopped, isLinux);
});
