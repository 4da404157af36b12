// Runs node-pty's own Unix tests on the layer, from the installed package. It
// needs `npm install` in bench/.

import assert from "node:assert/strict";
import { DENO, piped, ROOT, scratchDirectory, test } from "../support.ts";

const INSTALLED = `${ROOT}bench/node_modules/node-pty`;
const LAYER = JSON.stringify(`${ROOT}layers/node_pty/mod.ts`);

/** The tests that the layer cannot pass, and why. */
const LEFT_OUT: Record<string, string> = {
  "should throw for the wrong type": "calls the private _checkType",
  "should throw for wrong types within arrays": "calls the private _checkType",
  "should respect ctor flow control options": "reads private fields",
  "should not leak child process":
    "blocks the event loop, which is what reaps the child",
};

/** What the tests require or read, in place of node-pty's own. */
const STAND_INS = {
  "package.json": '{ "type": "commonjs" }',
  "lib/index.js": `module.exports = require(${LAYER});`,
  "lib/unixTerminal.js": `const { spawn, open } = require("./index");
    exports.UnixTerminal = function (...args) { return spawn(...args); };
    exports.UnixTerminal.open = open;`,
  "lib/terminal.js": "exports.Terminal = function () {};",
  "lib/windowsTerminal.js": "",
  // The package is published without it.
  "fixtures/utf8-character.txt": "æ",
};

async function adapter(...args: string[]) {
  using directory = scratchDirectory();
  const cwd = directory.path;
  for (const folder of ["lib", "fixtures"]) Deno.mkdirSync(`${cwd}/${folder}`);
  for (const [file, text] of Object.entries(STAND_INS)) {
    Deno.writeTextFileSync(`${cwd}/${file}`, text);
  }
  for (const name of ["terminal", "unixTerminal", "testUtils"]) {
    const file = `lib/${name}.test.js`;
    Deno.copyFileSync(`${INSTALLED}/${file}`, `${cwd}/${file}`);
  }
  const program = `${ROOT}tests/peers/node_pty/adapter.cjs`;
  const { code, stdout, stderr } = await piped(DENO, {
    args: ["run", "-A", "--no-config", program, ...args],
    cwd,
    signal: AbortSignal.timeout(20_000),
  });
  assert.equal(code, 0, stdout + stderr);
  return stdout;
}

const titles: string[] = JSON.parse(await adapter());

test("node-pty's suite has the tests that are left out, and 13 more", () => {
  assert.deepEqual(
    titles.filter((one) => one in LEFT_OUT),
    Object.keys(LEFT_OUT),
  );
  assert.equal(titles.length, 17);
}, { ignore: Deno.build.os !== "linux" });

for (const title of titles) {
  const reason = LEFT_OUT[title];
  const name = `node-pty's own test: ${title}${reason ? ` (${reason})` : ""}`;
  test(name, () => adapter(title), { ignore: reason !== undefined });
}
