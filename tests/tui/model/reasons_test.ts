// Interprets each reason on the wire by its words alone, as a learner would, and
// compares the result with what the kernel did with the same bytes.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { posix, Pty, type Termios } from "../../../mod.ts";
import { outcomeOf } from "../../../internal/attempt.ts";
import { flagsOn, MEANINGS } from "../../../tui/explain/modes.ts";
import { MasterMonitor } from "../../../tui/model/monitor.ts";
import { type WireRow, wireRows } from "../../../tui/model/wire_rows.ts";
import { fromBinary, toBinary } from "../../../internal/ansi.ts";
import { isLinux, test, until } from "../../support.ts";

const USUALLY_ON = "ICANON ECHO ISIG IEXTEN ECHOE ECHOK ECHOKE ECHOCTL ICRNL " +
  "IXON IUTF8 OPOST ONLCR";
const USUALLY_OFF = "ECHONL ECHOPRT NOFLSH EXTPROC INLCR IGNCR IXANY ISTRIP " +
  "IUCLC PARMRK OCRNL ONOCR ONLRET OLCUC TAB3";
const KEYS = "VINTR VQUIT VSUSP VEOF VERASE VWERASE VKILL VREPRINT VLNEXT " +
  "VEOL VEOL2 VSTOP VSTART";

const byte = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.constantFrom(
      ..."\x03\x1c\x1a\x04\x7f\x7f\x17\x15\x12\x16\x13\x11\r\r\n\t\0\x1b",
    ),
  },
  { weight: 6, arbitrary: fc.constantFrom(..."aaZ_ -\xc3\xa9\xff\x8d") },
  { weight: 1, arbitrary: fc.nat(255).map((n) => String.fromCharCode(n)) },
);
const often = (usual: boolean) =>
  fc.nat(4).map((n) => n === 4 ? !usual : usual);
const flags = fc.record(Object.fromEntries([
  ...USUALLY_ON.split(" ").map((name) => [name, often(true)]),
  ...USUALLY_OFF.split(" ").map((name) => [name, often(false)]),
]));
const modes = fc.tuple(
  flags,
  fc.dictionary(
    fc.constantFrom(...KEYS.split(" ")),
    byte.map((key) => key.charCodeAt(0)),
    { maxKeys: 2 },
  ),
  fc.constantFrom(1, 1, 3),
).map(([flags, keys, VMIN]) => ({ ...flags, ...keys, VMIN }));
const step = fc.record({
  key: byte,
  /** Set by the program before the echo has been read, as bash does at Ctrl-C. */
  change: fc.oneof({ weight: 9, arbitrary: fc.constant(null) }, modes),
  /** What the program then writes, which may look like echo. */
  written: fc.constantFrom("", "", "a", "^C", "\b \b", "a\n", "a\r\n", "\n"),
  writtenFirst: fc.boolean(),
});

/** Returns everything that can be read now. A read waits for the kernel to catch up. */
function drain(fd: number): string[] {
  const reads: string[] = [];
  const buffer = new Uint8Array(8192);
  const read = () =>
    reads.push(toBinary(buffer.subarray(0, posix.read(fd, buffer))));
  while (outcomeOf(read) === "success");
  return reads;
}

/** The modes that a reason names must be as it says. */
function checkNames({ why }: WireRow, modes: Termios, key?: string) {
  for (const [, name, off] of why.matchAll(/\b([A-Z][A-Z\d]+)( is off)?/g)) {
    const value = modes[name as keyof Termios];
    if (!(name! in MEANINGS) || name === "VMIN") continue;
    if (typeof value === "boolean") assert.equal(value, !off, why);
    else if (why.includes(`and ${name}:`)) {
      assert.equal(String.fromCharCode(value!), key, why);
    } else if (why.includes(`${name} is `)) {
      assert.notEqual(String.fromCharCode(value!), key, why);
    }
  }
}

/** Predicts what the program receives, assuming that the reasons are true. */
class Prediction {
  line = "";
  signals = new Set<string>();
  quoting = false;

  /** Applies a row, and returns the reads that the program should now get. */
  apply(row: WireRow, modes: Termios): string[] {
    const { why } = row;
    let code = row.data.charCodeAt(0);
    if (why.includes("clears bit 7")) code &= 0x7f;
    if (why.includes("lowers it")) code += 0x20;
    if (why.includes("makes it NL")) code = 10;
    if (why.includes("makes it CR")) code = 13;
    const key = String.fromCharCode(code);
    const doubled = key === "\xff" && modes.PARMRK && !modes.EXTPROC;
    const stored = doubled ? key + key : key;
    checkNames(row, modes, key);
    assert.equal(why.includes("after VLNEXT"), this.quoting, why);
    this.quoting = why.includes("the next byte is ordinary");

    const { line } = this;
    const [more, word] = [
      modes.IUTF8 ? "[\\x80-\\xbf]*" : "",
      "\\w\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\xff",
    ];
    const not = (set: string) => `[^${set}${more && "\\x80-\\xbf"}]${more}`;
    const erase = (pattern: string) =>
      this.line = line.replace(new RegExp(`${pattern}$`), "");
    const signal = /: (SIG\w+) for group/.exec(why)?.[1];
    if (signal) {
      this.signals.add(signal);
      if (!modes.NOFLSH) this.line = "";
    } else if (why.includes("erases a character")) erase(not(""));
    else if (why.includes("erases a word")) {
      erase(`([${word}]${more})*(${not(word)})*`);
    } else if (why.includes("erases the line")) {
      // Rubbing out stops at a character whose first byte is missing.
      const rubs = modes.ECHO && modes.ECHOE && modes.ECHOK && modes.ECHOKE;
      erase(rubs ? `(${not("")})*` : "[^]*");
    } else if (why.includes("hands the line over")) {
      this.line = "";
      return [why.includes("VEOF") ? line : line + stored];
    } else if (!/drops it|IXON and V|is ordinary|reprints/.test(why)) {
      const held = modes.ICANON && !modes.EXTPROC;
      if (why.includes("holds it")) assert.ok(held);
      if (why.includes("readable at once")) assert.ok(!held);
      if (held) this.line += stored;
      // Linux's read still takes a lone VEOF for an end of file there.
      else return [modes.ICANON && code === modes.VEOF ? "" : stored];
    }
    return [];
  }
}

/** A stopped process keeps the signals that it is sent. */
function pendingSignals(pid: number): Set<string> {
  const status = Deno.readTextFileSync(`/proc/${pid}/status`);
  const mask = BigInt(`0x${/ShdPnd:\s*(\w+)/.exec(status)![1]}`);
  return new Set(
    (["SIGINT", "SIGQUIT", "SIGTSTP"] as const)
      .filter((name) => mask >> BigInt(posix.SIGNALS[name]! - 1) & 1n),
  );
}

test("no reason on the wire contradicts what the kernel did", async () => {
  let checked = 0;
  const property = fc.asyncProperty(
    modes,
    fc.array(step, { minLength: 20, maxLength: 40 }),
    async (termios, steps) => {
      using pty = Pty.open({ termios });
      using slave = pty.openSlave();
      const child = pty.spawn("sleep", { args: ["60"] });
      child.kill("SIGSTOP");
      await until(() => pty.processes[0]?.state === "stopped");
      const monitor = Object.assign(new MasterMonitor(), { pty });
      const prediction = new Prediction();
      /** Returns the rows that `action` adds. */
      const rowsOf = (action: () => void) => {
        const known = new Set(monitor.wire.entries);
        action();
        const added = monitor.wire.entries.filter((entry) => !known.has(entry));
        return wireRows(added, { showPasswords: true });
      };
      const write = (text: string) =>
        outcomeOf(() => posix.write(slave.fd, fromBinary(text)));
      // Echo that is held back appears under later modes, and is not matched to a key.
      let held = false;
      let columnMatters = false;
      try {
        for (const { key, change, written, writtenFirst } of steps) {
          const before = pty.termios;
          const typed = rowsOf(() => monitor.input(fromBinary(key)))
            .find(({ kind }) => kind === "input")!;
          posix.write(pty.fd, fromBinary(key));
          assert.deepEqual(
            drain(slave.fd),
            prediction.apply(typed, before),
            typed.why,
          );
          assert.deepEqual(pendingSignals(child.pid), prediction.signals);

          // Only stopped output refuses a write, which also sends any echo ahead of it.
          const stopped = write("\0") === "EAGAIN";
          const echoed = drain(pty.fd).join("").slice(
            0,
            stopped ? undefined : -1,
          );
          if (typed.why.includes("output stops")) assert.ok(stopped);
          if (typed.why.includes("undoes VSTOP")) assert.ok(!stopped);
          if (writtenFirst && written) write(written);
          if (change && !stopped) pty.setTermios(change);
          const after = pty.termios;
          if (
            before.ICANON !== after.ICANON || before.EXTPROC !== after.EXTPROC
          ) {
            drain(slave.fd);
            Object.assign(prediction, { line: "", quoting: false });
          }
          if (!writtenFirst && written) write(written);
          const output = drain(pty.fd).join("");

          const rows = rowsOf(() => {
            if (echoed + output) monitor.output(fromBinary(echoed + output));
          });
          const echoes = rows.filter(({ label }) => label === "echo");
          const named = echoes.map(({ data }) => data).join("");
          assert.ok(echoed.startsWith(named), `${named} was no echo`);
          for (const row of echoes) checkNames(row, before);
          if (named) assert.equal(rows[0], echoes[0]);
          // An empty explanation is never wrong, so check that the echo was recognised.
          columnMatters ||= before.ECHOPRT || /[\t\x89]/.test(key);
          if (!held && !columnMatters && !before.ONOCR) {
            assert.equal(named, echoed);
            checked += named.length;
          }
          held = stopped;
          const last = rows.findLast(({ kind }) => kind === "output");
          if (output && named === echoed && last?.label === "output") {
            const inForce = writtenFirst ? before : after;
            checkNames(last, inForce);
            if (last.why.includes("sent the CR itself")) {
              assert.ok(
                written.endsWith("\r\n") && !(inForce.OPOST && inForce.ONLCR),
              );
            }
          }
        }
      } catch (cause) {
        const rows = wireRows(monitor.wire.entries, {
          showPasswords: true,
          limit: 12,
        });
        const wire = rows.map(({ label, text, why }) =>
          `${label} ${text} ${why}`
        );
        throw new Error([flagsOn(pty.termios), ...wire].join("\n"), { cause });
      } finally {
        child.kill("SIGKILL");
        await child.status;
      }
    },
  );
  await fc.assert(property, {
    seed: Number(Deno.env.get("PTYSCOPE_TEST_SEED") ?? 1),
    endOnFailure: true,
    numRuns: Number(Deno.env.get("PTYSCOPE_TEST_RUNS") ?? 100),
  });
  assert.ok(checked > 500, `only ${checked} bytes were echoed`);
}, { ignore: !isLinux, seconds: 120 });
