import assert from "node:assert/strict";
import { DENO, piped, ROOT, test } from "../support.ts";
import { documentedArgs } from "./support.ts";

test("agent_shell.ts answers a question, and outlasts a timeout", async () => {
  const args = documentedArgs("agent_shell.ts");
  const { code, stdout, stderr } = await piped(DENO, { args, cwd: ROOT });
  assert.equal(code, 0, stderr);
  assert.deepEqual(stdout.split(/^> .*\n/m).map((reply) => reply.trim()), [
    "",
    "[exit code 0]",
    "Your name? [waiting for input]",
    "Your name? Hello, Ann\n[exit code 0]",
    "[timed out]",
    "Ann is still in /\n[exit code 0]",
  ]);
});
