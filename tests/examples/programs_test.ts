import assert from "node:assert/strict";
import { spawn } from "../../mod.ts";
import { drive } from "../../layers/expect/mod.ts";
import { DENO, piped, ROOT, test } from "../support.ts";
import { documentedArgs } from "./support.ts";

const run = (example: string, env = {}) =>
  piped(DENO, { args: documentedArgs(example), cwd: ROOT, env });

test("open_pair.ts shows each call, and a line each way", async () => {
  const { code, stdout, stderr } = await run("open_pair.ts");
  assert.equal(code, 0, stderr);
  assert.match(
    stdout,
    /^posix_openpt: \d+\ngrantpt: 0\nunlockpt: 0\nptsname: \/dev\/\S+\nopen: \d+\n/,
  );
  assert.deepEqual(stdout.match(/".*"/g), [
    '"ping\\n"',
    '"ping\\r\\n"',
    '"pong\\r\\n"',
  ]);
});

test("capture_colour.ts gets colour although its own output is a pipe", async () => {
  const { code, stdout, stderr } = await run("capture_colour.ts", {
    NO_COLOR: "",
  });
  assert.equal(code, 0, stderr);
  assert.match(
    stdout,
    /"a \\u001b\[[\d;]+m.*needle\\u001b\[.* in a haystack\\r\\n"/,
  );
});

test("shell.ts relays a shell at the terminal's size, and exits with its code", async () => {
  const child = spawn(DENO, {
    args: documentedArgs("shell.ts"),
    cwd: ROOT,
    env: { SHELL: "sh", PS1: "ready> ", ENV: "" },
    size: { columns: 111, rows: 37 },
  });
  await using shell = drive(child, { timeout: Infinity });
  const { captures: [name] } = await shell.expect(/is on (\S+)\. /);
  assert.notEqual(name, child.pty.name);
  await shell.expect("ready> ");
  await shell.sendLine("tty; stty size; exit 3");
  await shell.expect(`${name}\r\n37 111\r\n`);
  assert.equal((await shell.waitForExit()).code, 3);
});

test("password_prompt.ts answers without showing the password", async () => {
  const right = await run("password_prompt.ts", { PASSWORD: "sesame" });
  assert.deepEqual([right.code, right.stdout], [0, "Password:\nWelcome\n"]);
  const wrong = await run("password_prompt.ts", { PASSWORD: "barley" });
  assert.deepEqual([wrong.code, wrong.stdout], [1, "Password:\nDenied\n"]);
});

test("cli_test/ passes with the sanitizers on", async () => {
  const args = [
    ...documentedArgs("cli_test/greet_test.ts"),
    "--sanitize-ops",
    "--sanitize-resources",
  ];
  const { code, stdout, stderr } = await piped(DENO, { args, cwd: ROOT });
  assert.equal(code, 0, stdout + stderr);
  assert.match(stdout, /3 passed/);
});
