import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import {
  bytes,
  DENO,
  has,
  isLinux,
  piped,
  scratchDirectory,
  script,
  test,
} from "../../support.ts";
import { relaying, within } from "./outer.ts";

async function feed(shell: string, input: string | Uint8Array, outer = `"$@"`) {
  const [command, ...args] = within(outer, relaying(shell));
  const { code, stdout, stderr } = await piped(command!, { args, input });
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" }, stdout);
  return stdout;
}

const noise = (length: number) =>
  createHash("shake256", { outputLength: length }).update("seed").digest();

/** Checks that `reader` copies exactly `input` to its stdout. */
async function assertWhole(reader: string, input: Uint8Array) {
  using directory = scratchDirectory();
  await feed(`{ ${reader}; } >'${directory.path}/copy'`, input);
  const copy = Deno.readFileSync(`${directory.path}/copy`);
  assert.equal(copy.findIndex((byte, i) => byte !== input[i]), -1);
  assert.equal(copy.length, input.length);
}

const EVERY_BYTE = Uint8Array.from({ length: 512 }, (_, i) => i);
const LONG_LINES = bytes(
  [999, 1000, 3999, 4000, 4001, 4095, 4096, 8000, 20000].map((n) =>
    "x".repeat(n)
  ).join("\n"),
);

for (
  const [what, reader, input] of [
    ["every byte", "cat", EVERY_BYTE],
    ["CR LF with no last newline", "cat", bytes("a\r\nb\r\n\r\nc")],
    ["long lines", "cat", LONG_LINES],
    [
      "long lines to a reader of single bytes",
      "dd bs=1 2>/dev/null",
      LONG_LINES,
    ],
    ["megabytes of noise", "cat", noise(3_000_000)],
    ["a megabyte of NUL", "cat", new Uint8Array(1_000_000)],
    ["noise to a late reader", "sleep 1.3; cat", noise(50_000)],
    [
      "noise to a child that goes raw",
      "sleep 0.1; stty raw; head -c 200000",
      noise(200_000),
    ],
    [
      "long lines to a child that goes raw",
      `stty raw; head -c ${LONG_LINES.length}`,
      LONG_LINES,
    ],
    ["every byte without ICANON", "stty -icanon; head -c 512", EVERY_BYTE],
    ["every byte without IEXTEN", "stty -iexten; cat", EVERY_BYTE],
  ] as const
) {
  test(`relay() pipes in ${what}`, () => assertWhole(reader, input));
}

test("relay() sends EOF to several readers in turn", async () => {
  const output = await feed(
    `read a; echo "<$a>"; cat; echo 1; cat; echo 2; wc -c`,
    "a\nb\nc",
  );
  assert.match(output, /^<a>\r\nb\r\nc1\r\n2\r\n *0\r\n$/);
});

for (
  const [what, redirection, count] of [
    [
      "a file",
      `<'${import.meta.filename}'`,
      Deno.statSync(import.meta.filename!).size,
    ],
    ["/dev/null", "</dev/null", 0],
    ["a closed descriptor", "<&-", 0],
    ["a write-only descriptor, as from nohup", "0>/dev/null", 0],
  ] as const
) {
  test(`relay() accepts ${what} as stdin`, async () => {
    assert.equal(
      (await feed("wc -c", "", `"$@" ${redirection}`)).trim(),
      `${count}`,
    );
  });
}

test("relay() ends with a child that never reads endless input", async () => {
  assert.equal(
    await feed("sleep 1.2; echo done", "", `yes 2>&- | "$@"`),
    "done\r\n",
  );
});

test("relay() pipes a script with no last newline to bash", async () => {
  const output = await feed(
    "HISTFILE= bash --norc",
    "echo $((6 * 7))\necho $((7 * 8))",
  );
  assert.match(output, /42\r\n[^]*56\r\n/);
});

const python = { ignore: !has("python3") };

test("relay() pipes a script with no last newline to python3", async () => {
  assert.match(
    await feed("HOME=/dev/null python3 -q", "x = 6\nprint(x * 7)"),
    /42\r\n/,
  );
}, python);

test(
  "relay() holds answers back from a prompt that flushes its input",
  async () => {
    const ask =
      `import getpass; print(input(), getpass.getpass(""), getpass.getpass(""))`;
    assert.match(await feed(`python3 -c '${ask}'`, "a\nb\nc\n"), /a b c\r\n$/);
  },
  python,
);

test(
  "relay() holds input back from a child that is slow to start",
  async () => {
    const slow =
      `import getpass, time; time.sleep(1.2); print(getpass.getpass(""))`;
    assert.match(await feed(`python3 -c '${slow}'`, "secret\n"), /secret\r\n$/);
  },
  { ignore: python.ignore || !isLinux },
);

/** Opens one readline for each question, which drops whatever else it has read. */
const ASK = `
  import { createInterface } from "node:readline/promises";
  const answers = [];
  for (let i = 0; i < Number(process.argv.at(-1)); i++) {
    const lines = createInterface({ input: process.stdin, output: process.stdout });
    answers.push(await lines.question("? "));
    lines.close();
  }
  console.log(answers.join());`;

test("relay() answers each of Node's prompts in turn", async () => {
  // Where a waiting read cannot be detected, only the first lines are written one at a time.
  const answers = Array.from({ length: isLinux ? 150 : 3 }, (_, i) => `a${i}`);
  const output = await feed(
    `node --input-type=module -e '${ASK}' ${answers.length}`,
    `${answers.join("\n")}\n`,
  );
  assert.ok(output.endsWith(`${answers.join()}\r\n`), output);
}, { ignore: !has("node") });

test("relay() writes to a raw program that polls for input and never blocks", async () => {
  const polls = `stty -icanon min 0 time 0
    until key=$(head -c 1); [ "$key" ]; do sleep 0.05; done; echo "<$key>"`;
  assert.equal(await feed(polls, "k"), "<k>\r\n");
});

test("relay() calls onWrite with the exact bytes that it writes", async () => {
  const { stdout } = await piped(DENO, {
    input: "a\x03\n",
    args: script(`
      const typed = [];
      const child = lib.spawn("sh", { args: ["-c", "cat >/dev/null"], termios: { ECHO: false } });
      await lib.relay(child, { onWrite: (bytes) => typed.push(...bytes) });
      console.log(typed.slice(0, 5).join());`),
  });
  assert.equal(stdout, "97,22,3,10,4\n");
});

test("relay() pipes noise to a child that waits in select", () =>
  assertWhole(
    `python3 -c 'import os, select
while select.select([0], [], []) and os.write(1, os.read(0, 9999)): pass'`,
    noise(300_000),
  ), python);
