import assert from "node:assert/strict";
import { spawn, type SpawnOptions } from "../../../mod.ts";
import { drive } from "../../../layers/expect/mod.ts";
import { DENO, has, scratchDirectory, test, until } from "../../support.ts";

const start = (command: string, options: SpawnOptions) =>
  drive(spawn(command, options), { timeout: Infinity });

test("drive() runs commands in sh, and interrupts one", async () => {
  await using sh = start("sh", { env: { PS1: "ready> ", ENV: "" } });
  await sh.expect("ready> ");
  await sh.sendLine("sleep 100");
  await until(() => sh.child.pty.foregroundProcess?.name === "sleep");
  await sh.press("Ctrl+C");
  await sh.expect("ready> ");
  await sh.sendLine("echo status $?");
  assert.equal((await sh.expect(/status (\d+)\r\n/)).captures[0], "130");
  await sh.expect("ready> ");
  await sh.press("Ctrl+D");
  assert.equal((await sh.waitForExit()).code, 0);
});

test("drive() answers Deno's prompt()", async () => {
  await using deno = start(DENO, {
    args: ["eval", "--no-config", 'console.log(`<${prompt("Name?")}>`)'],
  });
  await deno.expect("Name?");
  await deno.send("Zoëx");
  await deno.press("Backspace");
  await deno.press("Enter");
  assert.equal((await deno.expect(/<(.*)>/)).captures[0], "Zoë");
});

test("drive() answers Python's getpass", async () => {
  await using python = start("python3", {
    args: ["-c", "import getpass; print(getpass.getpass()[::-1])"],
  });
  await python.waitForEchoOff();
  await python.sendLine("sesame");
  assert.equal((await python.waitForExit()).output, "Password: \r\nemases\r\n");
}, { ignore: !has("python3") });

test("drive() edits a file in vim", async () => {
  using directory = scratchDirectory();
  const file = `${directory.path}/notes`;
  Deno.writeTextFileSync(file, "one\ntwo\n");
  await using vim = start("vim", { args: ["--clean", "-n", file] });
  await vim.waitForScreen(/^one\ntwo\n~/);
  await vim.press("Down");
  await vim.send("A more");
  await vim.waitForScreen(/two more[^]*-- INSERT --/);
  await vim.press("Escape");
  await vim.sendLine(":wq");
  assert.equal((await vim.waitForExit()).code, 0);
  assert.equal(Deno.readTextFileSync(file), "one\ntwo more\n");
  assert.doesNotMatch(vim.screen(), /two/);
}, { ignore: !has("vim") });
