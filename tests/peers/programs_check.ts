// Drives programs that we did not write. Nothing here sleeps.

import assert from "node:assert/strict";
import { spawn, type SpawnOptions } from "../../mod.ts";
import { drive, openShell } from "../../layers/expect/mod.ts";
import { DENO, has, scratchDirectory, test } from "../support.ts";

const timeout = 25_000;

/** Starts a program, and waits until it wants a key. */
async function start(command: string, options: SpawnOptions) {
  const env = { LC_ALL: "C.UTF-8", NO_COLOR: "", ...options.env };
  const user = drive(spawn(command, { ...options, env }), { timeout });
  await user.waitForInput();
  return user;
}

test("vim: edit, paste and save", async () => {
  using directory = scratchDirectory();
  const file = `${directory.path}/notes`;
  Deno.writeTextFileSync(file, "one\ntwo\n");
  await using vim = await start("vim", { args: ["--clean", "-n", file] });
  await vim.waitForScreen(/^one\ntwo\n~/);
  await vim.type("A 🥲");
  await vim.press("Escape");
  await vim.type("jA");
  await vim.paste(" more\n\tthree");
  await vim.press("Escape");
  await vim.sendLine(":wq");
  assert.equal((await vim.waitForExit()).code, 0);
  assert.equal(Deno.readTextFileSync(file), "one 🥲\ntwo more\n\tthree\n");
}, { ignore: !has("vim") });

test("less: search", async () => {
  using directory = scratchDirectory();
  const file = `${directory.path}/lines`;
  const lines = Array.from({ length: 500 }, (_, n) => `line ${n}\n`);
  Deno.writeTextFileSync(file, lines.join(""));
  await using less = await start("less", {
    args: [file],
    env: { LESS: "", LESSHISTFILE: "-", LESSOPEN: "" },
  });
  await less.sendLine("/321");
  await less.waitForInput();
  assert.deepEqual(less.find("321"), { row: 0, column: 5 });
  assert.ok(less.cell({ row: 0, column: 5 }).inverse);
  assert.ok(!less.cell({ row: 0, column: 0 }).inverse);
  await less.press("q");
  assert.equal((await less.waitForExit()).code, 0);
}, { ignore: !has("less") });

test("htop: click", async () => {
  using home = scratchDirectory();
  await using htop = await start("htop", {
    args: ["--readonly", "--pid", String(Deno.pid)],
    env: { HTOPRC: `${home.path}/htoprc`, HOME: home.path },
    size: { columns: 120, rows: 50 },
  });
  await htop.click("Setup");
  await htop.waitForScreen("Display options");
  await htop.click("Done");
  await htop.click("Quit");
  assert.equal((await htop.waitForExit()).code, 0);
}, { ignore: !has("htop") });

test("Python's REPL: define, call and recall", async () => {
  using home = scratchDirectory();
  await using python = await start("python3", {
    args: ["-q"],
    env: { HOME: home.path, PYTHONSTARTUP: "" },
  });
  for (const line of ["def twice(n): return 2 * n", "", "twice(21)"]) {
    await python.sendLine(line);
    await python.waitForInput();
  }
  assert.match(python.screen(), /\n42\n>>>$/);
  await python.press("Up");
  await python.sendLine(" + 1");
  await python.waitForScreen("\n43\n>>> ");
  await python.waitForInput();
  await python.press("Ctrl+D");
  assert.equal((await python.waitForExit()).code, 0);
}, { ignore: !has("python3") });

test("Node's REPL: a coloured result", async () => {
  await using node = await start("node", {
    env: { NODE_REPL_HISTORY: "", FORCE_COLOR: "1" },
  });
  await node.expect("> ");
  await node.sendLine("({ ok: 1 + 2 })");
  await node.expect("{ ok: 3 }\r\n> ", { plain: true });
  assert.equal(node.cell(node.find("3 }")!).foreground, 3);
  await node.sendLine(".exit");
  assert.equal((await node.waitForExit()).code, 0);
}, { ignore: !has("node") });

test("Inquirer: type and choose", async () => {
  const program = import.meta.resolve("./programs/ask.mjs");
  await using cli = await start(DENO, {
    args: ["run", "-qA", "--no-config", "--no-lock", program],
  });
  await cli.waitForScreen("Name? ");
  await cli.sendLine("Zoë");
  await cli.waitForScreen("❯ red");
  await cli.press("Down");
  await cli.press("Enter");
  await cli.expect('{"name":"Zoë","colour":"green"}', { plain: true });
  assert.equal((await cli.waitForExit()).code, 0);
});

test("git in openShell: a long log, and a question", async () => {
  using directory = scratchDirectory();
  await using shell = await openShell({
    cwd: directory.path,
    env: { HOME: directory.path, GIT_CONFIG_NOSYSTEM: "1", LC_ALL: "C" },
    timeout,
  });
  const made = await shell.run(`
    git init -q && git config user.name Test && git config user.email test@example.com
    for n in $(seq 12); do echo $n >file; git add file; git commit -qm "Step $n!"; done`);
  assert.deepEqual([made.code, made.output], [0, ""]);
  const { output } = await shell.run("git log");
  assert.equal(output.match(/^ {4}Step \d+!$/gm)!.length, 12);
  assert.doesNotMatch(output, /[^\P{Cc}\n]/u);

  await assert.rejects(shell.run("echo new >file; git add -p"), {
    reason: "input",
    output: /Stage this hunk/,
  });
  await shell.sendLine("y");
  assert.equal((await shell.wait()).code, 0);
  assert.equal((await shell.run("git status --short")).output, "M  file\n");
}, { ignore: !has("git") });
