import assert from "node:assert/strict";
import { DENO, MOD, piped, script, test } from "../support.ts";

test("the wait for a go-between ends, even on a frozen clock", async () => {
  const args = script(`
    import { throughGoBetween } from "${new URL(
    "ffi/spawn/go_between.ts",
    MOD,
  )}";
    performance.now = () => 1;
    try {
      throughGoBetween({
        path: "/bin/sh",
        argv: ["sh", "-c", "exec yes >&3"],
        envp: ["PATH=/bin:/usr/bin"],
        descriptors: ["/dev/null", 0, 0],
        setsid: true,
      });
    } catch (error) {
      console.log(error.name);
    }`);
  const { stdout, stderr } = await piped(DENO, { args });
  assert.equal(stdout, "TimedOut\n", stderr);
});
