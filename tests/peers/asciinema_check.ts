// Needs asciinema, and fails without it.

import assert from "node:assert/strict";
import { fixture } from "../layers/asciicast/read.ts";
import {
  capture,
  DENO,
  piped,
  ptyscope,
  scratchDirectory,
  test,
} from "../support.ts";

const SCRIPT = String
  .raw`printf '\033[1mé\342\202'; sleep 0.2; printf '\254"\\\177\n'`;
const OUTPUT = '\x1b[1mé€"\\\x7f\r\n';

/** Runs asciinema in a terminal, which it needs, with its settings in `home`. */
async function asciinema(home: string, ...args: string[]) {
  const env = { ASCIINEMA_CONFIG_HOME: home, LC_ALL: "C.UTF-8" };
  const { code, output } = await capture("asciinema", {
    args,
    env,
    termios: { OPOST: false },
  });
  assert.equal(code, 0, output);
  return output;
}

test("asciinema reads and plays our v2 recordings", async () => {
  using home = scratchDirectory();
  const path = `${home.path}/ours.cast`;
  const flags = ["--record", path, "--format", "v2", "--record-input"];
  await piped(DENO, {
    args: ptyscope("run", ...flags, "--", "sh", "-c", SCRIPT),
    input: "a\n",
  });
  assert.equal(await asciinema(home.path, "cat", path), OUTPUT);
  assert.equal(await asciinema(home.path, "play", path), OUTPUT);
  assert.match(
    await asciinema(home.path, "cat", fixture("ptyscope_v2")),
    /hello, world/,
  );
});

test("play replays asciinema's recording", async () => {
  using home = scratchDirectory();
  const path = `${home.path}/theirs.cast`;
  await asciinema(home.path, "rec", "--quiet", "--command", SCRIPT, path);
  const { code, stdout, stderr } = await piped(DENO, {
    args: ptyscope("play", path),
  });
  assert.deepEqual({ code, stdout, stderr }, {
    code: 0,
    stdout: OUTPUT,
    stderr: "",
  });
});

test("play and asciinema print the same output for version 1", async () => {
  using home = scratchDirectory();
  const path = `${home.path}/old.json`;
  const stdout = [...OUTPUT].map((character) => [0.001, character]);
  const recording = { version: 1, width: 80, height: 24, duration: 1, stdout };
  Deno.writeTextFileSync(path, JSON.stringify(recording, null, 2));
  const ours = await piped(DENO, { args: ptyscope("play", path) });
  assert.equal(ours.stdout, OUTPUT);
  assert.equal(await asciinema(home.path, "cat", path), OUTPUT);
});
