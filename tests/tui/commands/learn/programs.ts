import assert from "node:assert/strict";
import { DENO, MOD, piped } from "../../../support.ts";

/** Runs a lesson's TypeScript program, and returns what it prints. */
export async function runTypeScript(source: string) {
  const { code, stdout, stderr } = await piped(DENO, {
    args: ["run", "--quiet", "--no-config", "--allow-ffi", "--allow-run", "-"],
    input: source.replace('"@ptyscope/pty"', JSON.stringify(MOD)),
  });
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  return stdout;
}
