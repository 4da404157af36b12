import assert from "node:assert/strict";
import manifest from "../../deno.json" with { type: "json" };
import {
  DENO,
  piped,
  ptyscope,
  ROOT,
  scratchDirectory,
  test,
} from "../support.ts";

const cli = (...args: string[]) => piped(DENO, { args: ptyscope(...args) });

test("ptyscope --help lists the commands, and each has its own", async () => {
  const { code, stdout } = await cli("--help");
  assert.equal(code, 0);
  for (const command of ["learn", "probe", "run", "play"]) {
    assert.match(stdout, RegExp(`^  ${command} `, "m"));
    const own = await cli(command, "--help");
    assert.equal(own.code, 0);
    assert.match(own.stdout, RegExp(`^Usage: ptyscope ${command} `));
  }
});

test("ptyscope --version prints the package's version", async () => {
  const { code, stdout } = await cli("--version");
  assert.deepEqual([code, stdout], [0, `${manifest.version}\n`]);
});

test("an option of run also works before the word run", async () => {
  using directory = scratchDirectory();
  const file = `${directory.path}/a.cast`;
  const { code, stdout } = await cli(
    "--record",
    file,
    "run",
    "--",
    "echo",
    "hi",
  );
  assert.deepEqual([code, stdout], [0, "hi\r\n"]);
  assert.match(Deno.readTextFileSync(file), /"o", ?"hi\\r\\n"/);
});

for (
  const [args, code, message] of [
    [["run", "--", "no-such-program"], 127, /"no-such-program"/],
    [["run", "--", "no\x1b[2J\nsuch"], 127, /no such program/],
    [["run", "--", `${ROOT}LICENSE`], 126, /not an executable file/],
    [["run", "--", "/"], 126, /not an executable file/],
    [
      ["play", "no-such-file"],
      1,
      /"no-such-file": no such file or directory$/m,
    ],
    [["play", "/"], 1, /is a directory/],
    [["bogus"], 2, /unknown command/],
    [["--bogus"], 2, /unknown option/],
    [["run"], 2, /needs a program/],
    [["run", "--", ""], 2, /needs a program/],
    [["run", "--size", "0x5", "--", "true"], 2, /--size/],
    [["run", "--format", "v1", "--", "true"], 2, /v2, v3/],
    [["run", "--overwrite", "--", "true"], 2, /--overwrite needs --record/],
    [["run", "--record", "-", "--", "true"], 2, /name of a file/],
    [["--record", "a.cast", "ls"], 2, /--record is not an option of 'ls'/],
    [["--step", "run", "--", "true"], 2, /--step is not an option of 'run'/],
    [["learn", "echo", "--code", "go"], 2, /ts, c/],
    [["play"], 2, /file/],
    [["play", "--speed", "0", "a"], 2, /--speed/],
  ] as const
) {
  const shown = JSON.stringify(args).replace(ROOT, "");
  test(`ptyscope ${shown} exits with ${code} and one line`, async () => {
    const result = await cli(...args);
    assert.match(result.stderr, /^ptyscope: \P{Cc}+\n$/u);
    assert.match(result.stderr, message);
    assert.deepEqual([result.code, result.stdout], [code, ""]);
  });
}
