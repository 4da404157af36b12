// Tests an interactive program as its user sees it.
//
//   deno test --allow-ffi --allow-read examples/cli_test/
//
// In a project with a package.json, node:assert needs
// `npm install --save-dev @types/node`.

import assert from "node:assert/strict";
import { spawn } from "@ptyscope/pty";
import { drive, type Driver } from "@ptyscope/pty/expect";

function greet(): Driver {
  const args = ["run", import.meta.resolve("./greet.ts")];
  return drive(spawn(Deno.execPath(), { args }), { timeout: 30_000 });
}

Deno.test("greet shouts when asked to", async () => {
  await using cli = greet();
  await cli.expect("What is your name?");
  await cli.sendLine("world");
  await cli.expect("Shout? [y/N]");
  await cli.sendLine("y");
  const { code, output } = await cli.waitForExit();
  assert.equal(code, 0);
  assert.match(output, /HELLO, WORLD!/);
});

Deno.test("greet lets the name be edited", async () => {
  await using cli = greet();
  await cli.expect("What is your name?");
  await cli.send("word");
  await cli.press("Left");
  await cli.press("l");
  await cli.waitForScreen("What is your name? world");
  await cli.waitForInput();
  assert.equal(
    cli.snapshot(),
    `\
|What is your name? world
                        ^ cursor
`,
  );
});

Deno.test("greet fails without a name", async () => {
  await using cli = greet();
  await cli.expect("What is your name?");
  await cli.press("Enter");
  assert.equal((await cli.waitForExit()).code, 1);
});
