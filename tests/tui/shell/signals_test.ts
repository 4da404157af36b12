import assert from "node:assert/strict";
import { has, isLinux, piped } from "../../support.ts";
import { shellTest } from "./shell.ts";

shellTest(
  ["bash"],
  "run forwards each signal, and records to the end",
  async (shell) => {
    for (const signal of ["TERM", "INT", "QUIT", "HUP"] as const) {
      await shell.enter(
        `run --record ${signal} -- sh -c 'trap "echo bye; exit 5" ${signal}; ` +
          `ulimit -c 0; sh -c "echo ready; exec sleep 20"'`,
      );
      await shell.see(/^ready$/m);
      shell.signalJob(`SIG${signal}`);
      assert.equal(await shell.status(), 5);
      await shell.see(/^bye$/m);
      assert.match(shell.read(signal)!, /bye.*\n\[[\d.]+, ?"x", ?"5"\]\n$/);
    }
  },
);

shellTest(
  ["bash"],
  "a signal that comes as the child starts is forwarded",
  async (shell) => {
    await shell.enter(
      `run -- sh -c 'trap "exit 5" TERM; kill $PPID; while :; do sleep 0.05; done'`,
    );
    assert.equal(await shell.status(), 5);
  },
);

shellTest(
  ["bash"],
  "run records what its child does when the terminal hangs up",
  async (shell) => {
    // The outer run is the terminal, and SIGKILL closes it.
    shell.save(
      "child",
      `trap 'sleep 0.7; echo bye; exit 5' HUP; echo ready; while :; do sleep 1; done`,
    );
    await shell.enter("run -- run --record cast -- sh child </dev/null");
    await shell.see(/^ready$/m);
    shell.signalJob("SIGKILL");
    await shell.waitFor(() => /bye.*\n.*"x", ?"5"/.test(shell.read("cast")!));
  },
);

shellTest(
  ["bash"],
  "a signal ends run within its grace period, whatever is stuck",
  async (shell) => {
    // They run at the same time, to keep the test short.
    const stuck = {
      child: "run -- sh -c 'trap \"\" TERM; kill $PPID; exec sleep 60'",
      shell: "run -- bash --norc -ic 'kill $PPID; while :; do sleep 60; done'",
      stdout:
        "run -- sh -c '(sleep 1; kill $PPID) & exec yes' > >(exec sleep 60)",
      recording:
        "run --record >(exec sleep 60) -- sh -c 'seq 200000; kill $PPID; sleep 60' >/dev/null",
    };
    shell.save(
      "script",
      Object.entries(stuck).map(([name, line]) =>
        `(${line}; echo $? >${name}) </dev/null &\n`
      ).join("") + "wait",
    );
    await shell.succeeds("bash script");
    for (const name in stuck) assert.equal(shell.read(name), "143\n", name);
  },
);

shellTest(
  ["bash"],
  "a signal that is ignored at the start stays ignored",
  async (shell) => {
    // Deno sets its own handlers half a second after it starts.
    const hangsUp = "sleep 0.7; kill -HUP $PPID; sleep 0.2; echo on";
    shell.save(
      "cast",
      `{"version":2,"width":9,"height":9}\n[0,"o","a"]\n[1.2,"o","b"]\n`,
    );
    await shell.enter(
      `nohup run -- sh -c '${hangsUp}' >ran 2>&1 & ran=$! ; ` +
        "nohup ptyscope play cast >played 2>&1 & played=$!",
    );
    await shell.waitFor(() => shell.read("played")?.endsWith("a"));
    await shell.succeeds(
      "sleep 0.7; kill -HUP $played; wait $played && wait $ran",
    );
    assert.match(shell.read("ran")!, /on\r\n$/);
    assert.match(shell.read("played")!, /ab$/);
  },
);

const UNSHARE =
  "unshare --map-root-user --pid --fork --mount-proc --kill-child";
// A container may forbid it even to root.
const canUnshare = isLinux && has("unshare") &&
  (await piped("sh", { args: ["-c", `${UNSHARE} true`] })).code === 0;

shellTest(["bash"], "every command ends on SIGTERM as pid 1", async (shell) => {
  shell.save(
    "cast",
    `{"version":2,"width":9,"height":9}\n[0,"o","ready"]\n[60,"o","b"]\n`,
  );
  for (
    const [command, sign] of [
      ["run -- sh -c 'echo ready; sleep 60'", /^ready/m],
      ["ptyscope play cast", /^ready/m],
      ["ptyscope play cast </dev/null | cat", /^ready/m],
      ["ptyscope -- sh -c 'echo $((6 * 7))x; sleep 60'", /42x/],
      ["ptyscope -- sh -c 'echo ready; sleep 60' </dev/null", /^ready/m],
      ["ptyscope learn", /canonical/i],
    ] as const
  ) {
    await shell.enter(`set -o pipefail; ${UNSHARE} ${command}`);
    await shell.see(sign);
    const init = shell.pty.processes.find((p) => p.parent === shell.job());
    Deno.kill(init!.pid, "SIGTERM");
    assert.equal(await shell.status(), 143, command);
    assert.equal(shell.state().alternateScreen, false);
  }
}, { ignore: !canUnshare });

shellTest(
  ["bash"],
  "pid 1 knows when it is in the background",
  async (shell) => {
    await shell.succeeds(`${UNSHARE} run -- sh -c 'sleep 0.1' & wait $!`);
    await shell.enter(`${UNSHARE} run -- sh -c 'read x'`);
    await shell.taken();
    await shell.press("Enter");
  },
  { ignore: !canUnshare },
);
