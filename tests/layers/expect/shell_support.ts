import assert from "node:assert/strict";
import {
  openShell,
  type Shell,
  type ShellOptions,
} from "../../../layers/expect/mod.ts";
import { has, onModel, test } from "../../support.ts";

export const SHELLS = Deno.env.get("PTYSCOPE_TEST_SHELLS")?.split(" ") ??
  // On the model, each question takes a second to be noticed.
  (onModel ? ["bash", "zsh"] : ["bash", "zsh", "sh"]);

/** Opens a shell whose waits are ended only by the test's own deadline. */
export function open(shell: string, options: ShellOptions = {}) {
  return openShell({ shell, timeout: Infinity, ...options });
}

/** Adds a test for each of `shells` that is to be tested. */
export function testEach(
  name: string,
  body: (program: string) => Promise<unknown>,
  shells = SHELLS,
) {
  for (const program of SHELLS.filter((one) => shells.includes(one))) {
    test(`${name} (${program})`, () => body(program), {
      ignore: !has(program),
    });
  }
}

/** Adds a test for each shell, which must still work afterwards unless it has ended. */
export function shellTest(
  name: string,
  body: (shell: Shell) => Promise<unknown>,
  { shells, ...options }: ShellOptions & { shells?: string[] } = {},
) {
  testEach(name, async (program) => {
    await using shell = await open(program, options);
    await body(shell);
    if (!/ends the shell/.test(name)) await prints(shell, "echo ok", "ok\n");
  }, shells);
}

export async function prints(
  shell: Shell,
  command: string,
  output: string,
  code = 0,
) {
  const result = await shell.run(command);
  assert.deepEqual([result.output, result.code], [output, code], command);
  return result;
}

/** Waits until the process `pid` has ended. */
export async function ended(pid: number | string) {
  await using observer = await open("sh");
  await observer.run(`while ps -o stat= -p ${pid} | grep -qv Z; do :; done`);
}
