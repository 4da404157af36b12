import assert from "node:assert/strict";
import { spawn } from "../../mod.ts";
import { readUntil, test, until } from "../support.ts";

test("processes tells a sleeper from a busy and a stopped process", async () => {
  await using child = spawn("sh", {
    args: ["-c", "echo ready; read _; while :; do :; done"],
  });
  const state = () => child.pty.processes[0]?.state;
  await readUntil(child.pty.readable, "ready");
  await until(() => state() === "sleeping");
  child.pty.write("\r");
  await until(() => state() === "running");
  child.kill("SIGSTOP");
  await until(() => state() === "stopped");
  child.kill("SIGKILL");
});

test("foregroundProcess has the arguments, and not the environment", async () => {
  const args = [
    "-c",
    "echo ready; read _",
    "two words",
    "",
    "é\n",
    "x".repeat(999),
  ];
  await using child = spawn("bash", { args, env: { SECRET: "1" } });
  await readUntil(child.pty.readable, "ready");
  const [program, ...rest] = child.pty.foregroundProcess!.argv;
  assert.match(program!, /bash$/);
  assert.deepEqual(rest, args);
});
