import assert from "node:assert/strict";
import { spawnHelper } from "../../ffi/spawn/helper.ts";
import { exists, leaksNothing } from "../resources.ts";
import {
  DENO,
  has,
  MOD,
  piped,
  scratchDirectory,
  script,
  test,
  until,
} from "../support.ts";

/** Runs `script` as a spawn helper, and returns the pids that it wrote to a file. */
function runFailingHelper(script: string, error: object) {
  using directory = scratchDirectory();
  const file = `${directory.path}/pids`;
  assert.throws(() =>
    spawnHelper({
      path: "/bin/sh",
      argv: ["sh", "-c", script, file],
      envp: ["PATH=/bin:/usr/bin"],
      descriptors: ["/dev/null", 0, 0],
      setsid: true,
    }), error);
  return Deno.readTextFileSync(file).trim().split(" ").map(Number);
}

test(
  "a spawn helper that keeps its pipe open is an error, and is killed",
  () =>
    leaksNothing(async () => {
      const [helperPid, childPid] = runFailingHelper(
        'echo ready >&3; sleep 60 & echo $$ $! >"$0"; exec sleep 60',
        {
          name: "TimedOut",
          message: /"\/bin\/sh" did not start .* within 4 s/,
        },
      );
      assert.ok(!exists(helperPid!));
      // An orphan stays a zombie where pid 1 does not reap.
      await until(async () => {
        const args = ["-o", "stat=", "-p", String(childPid)];
        return /^Z|^$/.test((await piped("ps", { args })).stdout);
      });
    }),
  { ignore: !has("ps") },
);

test("a spawn helper that dies is an error, not the program's status", () =>
  leaksNothing(() => {
    const [pid] = runFailingHelper('echo $$ >"$0"; exit 1', {
      message: /ended without starting the program/,
    });
    assert.ok(!exists(pid!));
  }));

test("the wait for a spawn helper ends, even on a frozen clock", async () => {
  const args = script(`
    import { spawnHelper } from "${new URL(
    "ffi/spawn/helper.ts",
    MOD,
  )}";
    performance.now = () => 1;
    try {
      spawnHelper({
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
