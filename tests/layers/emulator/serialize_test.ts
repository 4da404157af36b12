import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Emulator } from "../../../layers/emulator/mod.ts";
import { drive, type Driver } from "../../../layers/expect/mod.ts";
import { spawn } from "../../../mod.ts";
import { bytes, has, scratchDirectory, test } from "../../support.ts";
import { pieces, size } from "./sequences.ts";
import { assertRestores } from "./support.ts";

/** Output that reveals the tab stops, the saved cursor and the normal screen. */
const PROBES = ["\x18\x1b8q\tx", "\x1b[?1049lq"];

test("serialize() restores any generated state", async () => {
  await fc.assert(
    fc.property(
      pieces,
      pieces,
      size,
      fc.boolean(),
      (before, after, size, graphemes) =>
        assertRestores(
          before.join(""),
          [after.slice(0, 3).join(""), after.slice(3, 12).join(""), ...PROBES],
          { size, scrollback: 5, graphemes },
        ),
    ),
    { seed: 22, numRuns: 300 },
  );
});

test("serialize() restores a screen that was resized", async () => {
  await fc.assert(
    fc.property(
      pieces,
      pieces,
      size,
      size,
      (before, after, size, newSize) =>
        assertRestores(
          (emulator) => {
            emulator.write(before.join(""));
            emulator.resize(newSize);
          },
          [after.slice(0, 12).join(""), ...PROBES],
          { size, scrollback: 5 },
        ),
    ),
    { seed: 22, numRuns: 150 },
  );
});

test("serialize() restores each kind of state, at every byte", () => {
  for (
    const output of [
      "\x1b[2;3r\x1b[?6h1\n2\n3\n4\x1b[H5",
      "\x1b[2;4H\x1b[1;31m\x1b(0\x1b7\x1b(B\x1b[m\x1b[H\x1b8qq",
      "\x1b[3g\x1b[4G\x1bH\r\tx",
      "123456\x1b[44m7",
      "12345\x1b[4;32m漢字",
      "-\x1b[4b\r\x1b[4h=\x1b[2b",
      "\x1b[?2027h👨‍👩‍👧e\u0301\x1b[?2027l👍🏽",
      "\x1b]2;漢\x07\x1b[22t\x1b]2;b\x1b\\\x1b[23t",
      "\x1b[>1u\x1b[?1049h\x1b[>5u\x1b[?1049l\x1b[?u\x1b[?1049h\x1b[?u\x1b[<u",
      "\x1b)0\x0eq\x0fq\x1b[3\r1mx\x1bP$qr\x1b\\",
    ].map(bytes)
  ) {
    for (let cut = 0; cut <= output.length; cut++) {
      assertRestores(output.slice(0, cut), [output.slice(cut), ...PROBES], {
        size: { columns: 6, rows: 4 },
      });
    }
  }
});

test("serialize() restores half of a surrogate pair, or of an overlong sequence", () => {
  assertRestores("a\ud83d", ["\ude00"]);
  for (const [start, end] of [["]2;", "\x07"], ["P", "\x1b\\"], ["[", "m"]]) {
    assertRestores(`\x1b${start}${"1".repeat(5000)}`, [`11${end}shown`]);
  }
});

test("serialize() is as long after a long history as after a short one", () => {
  const lengths = [100, 10_000].map((lines) => {
    using emulator = new Emulator({ scrollback: 50 });
    emulator.write("\x1b[32mok\x1b[m\x1b]2;title\x07\r\n".repeat(lines));
    return emulator.serialize().length;
  });
  assert.equal(lengths[1], lengths[0]);
});

const SIZE = { columns: 70, rows: 16 };
const TEXT = Array.from(
  { length: 90 },
  (_, n) => `# ${n}\t漢字 é ${"word ".repeat(n % 25)}\nx = "${n}"\n`,
).join("");

async function pressEach(user: Driver, keys: string[]) {
  for (const key of keys) {
    await user.press(key);
    await user.waitForInput();
  }
}

/** Each program's arguments, and what a user does in it. */
const SESSIONS: Record<string, [string[], (user: Driver) => Promise<void>]> = {
  vim: [["--clean", "-n", "text.py"], async (vim) => {
    await vim.waitForScreen("漢字");
    await vim.sendLine(":set number cursorline | split");
    await pressEach(vim, ["Ctrl+E", "Ctrl+Y", "Ctrl+F", "J", "u", "G"]);
    await vim.sendLine(":qa!");
  }],
  less: [["text.py"], async (less) => {
    await less.waitForScreen("漢字");
    await less.sendLine("/word");
    await pressEach(less, ["Space", "Up", "Up", "G"]);
    await less.press("q");
  }],
  htop: [["--readonly", "--pid", `${Deno.pid}`], async (htop) => {
    await htop.waitForScreen("Help");
    await htop.press("F2");
    await htop.waitForScreen("Display options");
    await htop.press("F10");
    await htop.waitForScreen("Help");
    await htop.press("q");
  }],
  bash: [["--norc"], async (bash) => {
    await bash.waitForScreen("$ ");
    await bash.sendLine("grep --color=always -m 25 word text.py");
    await bash.waitForScreen("# 26");
    await bash.send(`echo ${"漢 wraps ".repeat(12)}`);
    await pressEach(bash, ["Ctrl+A", "Alt+f", "x", "Backspace", "Enter"]);
    await bash.sendLine("exit 0");
  }],
};

for (const [program, [args, use]] of Object.entries(SESSIONS)) {
  test(
    `serialize() restores ${program}'s output, cut at random bytes`,
    async () => {
      using home = scratchDirectory();
      Deno.writeTextFileSync(`${home.path}/text.py`, TEXT);
      const env = {
        HOME: home.path,
        LC_ALL: "C.UTF-8",
        PS1: "\x1b[1m$ ",
        LESS: "",
      };
      let recorded = "";
      await using user = drive(
        spawn(program, {
          args,
          size: SIZE,
          cwd: home.path,
          env: { ...env, NO_COLOR: undefined, XDG_CONFIG_HOME: undefined },
        }),
        { timeout: Infinity, onOutput: (text) => recorded += text },
      );
      await use(user);
      assert.equal((await user.waitForExit()).code, 0);

      const output = bytes(recorded);
      assert.ok(output.length > 1500);
      const cuts = fc.noBias(fc.nat(output.length));
      for (const cut of await fc.sample(cuts, { seed: 22, numRuns: 30 })) {
        // A full-screen program soon redraws, which would hide a difference.
        const ends = [cut, cut + 20, cut + 300, output.length];
        const rest = ends.slice(1).map((end, n) => output.slice(ends[n], end));
        assertRestores(output.slice(0, cut), rest, { size: SIZE });
      }
    },
    { ignore: !has(program), seconds: 60 },
  );
}
