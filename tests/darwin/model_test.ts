import assert from "node:assert/strict";
import { libc, libutil } from "../../ffi/libc/load.ts";
import { LIBC_SYMBOLS } from "../../ffi/libc/symbols.ts";
import { Pty, type PtyEvent } from "../../mod.ts";
import {
  DENO,
  onModel,
  piped,
  readUntil,
  ROOT,
  script,
  test,
  until,
} from "../support.ts";

const modelOnly = { ignore: !onModel };

test(
  "the model has every function that is bound, unless a Mac lacks it",
  () => {
    const symbols: Record<string, unknown> = libc();
    const absent = Object.keys(LIBC_SYMBOLS).filter((name) => !symbols[name]);
    assert.ok(absent.includes("getpt") && !absent.includes("proc_pidinfo"));
    assert.equal(libutil().library, "/usr/lib/libSystem.B.dylib");
  },
  modelOnly,
);

test(
  "a Deno that a test starts is on the model, whatever its environment",
  async () => {
    const args = script("console.log(lib.posix.libcVersion().name)");
    const { stdout } = await piped(DENO, { args, clearEnv: true });
    assert.equal(stdout, "/usr/lib/libSystem.B.dylib\n");
  },
  modelOnly,
);

test(
  "a call that the model lacks fails the run, even if it is caught",
  async () => {
    const source = `try { lib.posix.libraryOf("mach_task_self"); } catch {}`;
    const { code, stderr } = await piped(`${ROOT}tests/darwin/run`, {
      args: ["deno", ...script(source)],
    });
    assert.equal(code, 1);
    assert.match(stderr, /lacks these.*\nmach_task_self\n/);
  },
  modelOnly,
);

test("a flush of output restarts it, with no event for the start", async () => {
  using pty = Pty.open();
  const slave = pty.openSlave();
  const events: PtyEvent[] = [];
  using _ = pty.onEvent((event) => events.push(event));
  for (const stop of [() => pty.stopOutput(), () => pty.write("\x13")]) {
    await stop();
    await until(() => events.includes("outputStopped"));
    pty.flush("output");
    await slave.write("flows");
    await readUntil(pty.readable, "flows");
    assert.deepEqual(events.splice(0), ["outputStopped", "outputFlushed"]);
  }
}, modelOnly);
