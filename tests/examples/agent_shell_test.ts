import assert from "node:assert/strict";
import { DENO, piped, ROOT, test } from "../support.ts";
import { documentedArgs } from "./support.ts";

test("agent_shell.ts keeps a server, answers a question, and outlasts its shell", async () => {
  const args = documentedArgs("agent_shell.ts");
  const { code, stdout, stderr } = await piped(DENO, { args, cwd: ROOT });
  assert.equal(code, 0, stderr);
  assert.deepEqual(stdout.split(/^> .*\n/m).map((reply) => reply.trim()), [
    "",
    "[exit code 0, in /]",
    "Listening on 8080\n[job 2 is still running]",
    "Your name?\n[job 3 is waiting for input]",
    "Hello, Ann\n[exit code 0, in /]",
    "[job 4 is still running]",
    "[exit code 1, in /]",
    "[new shell, with the same directory and exports]\n" +
    "The port is still 8080\n[exit code 0, in /]",
    "[exit code 130, in /]",
  ]);
});
