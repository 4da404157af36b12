import assert from "node:assert/strict";
import { delay, Timer, within } from "../../internal/timer.ts";
import { DENO, piped, script, sleep, test } from "../support.ts";

/** Runs `work` where clearTimeout comes too late, as it may in an older Deno. */
function tooLateToClear(work: () => void) {
  const real = clearTimeout;
  Object.assign(globalThis, { clearTimeout() {} });
  try {
    work();
  } finally {
    Object.assign(globalThis, { clearTimeout: real });
  }
}

test("Timer never makes a call that was cleared or replaced", async () => {
  const calls: string[] = [];
  const cleared = new Timer().repeat(() => calls.push("cleared"), 0);
  const replaced = new Timer().set(() => calls.push("replaced"));
  tooLateToClear(() => {
    cleared.clear();
    replaced.set(() => calls.push("kept"));
  });
  assert.deepEqual([cleared.isSet, replaced.isSet], [false, true]);
  // Timers of one length run in the order that they were set.
  await sleep(0);
  assert.deepEqual([calls, replaced.isSet], [["kept"], false]);
});

test("Timer repeats until its own callback clears it", async () => {
  const timer = new Timer();
  let calls = 0;
  await new Promise<void>((resolve) =>
    timer.repeat(() => {
      if (++calls < 3) return;
      timer.clear();
      resolve();
    }, 0)
  );
  await sleep(0);
  assert.deepEqual([calls, timer.isSet], [3, false]);
});

test("within() resolves to the result or undefined, and leaves no timer", async () => {
  assert.equal(await within(60_000, Promise.resolve(7)), 7);
  await assert.rejects(within(60_000, Promise.reject(new Error("no"))), /no/);
  assert.equal(await within(0, new Promise(() => {})), undefined);
});

test("delay resolves early when its signal is aborted, and leaves no timer", async () => {
  const controller = new AbortController();
  const waiting = delay(3_600_000, controller.signal);
  controller.abort();
  assert.equal(await waiting, undefined);
  assert.equal(await delay(3_600_000, controller.signal), undefined);
});

test("a Timer with unref lets the process exit", async () => {
  const source = `
    import { Timer } from "${import.meta.resolve("../../internal/timer.ts")}";
    new Timer({ unref: true }).set(() => console.log("late"), 600_000);
    new Timer({ unref: true }).repeat(() => {}, 1);
    new Timer().set(() => console.log("kept"), 20);`;
  const { code, stdout } = await piped(DENO, { args: script(source, []) });
  assert.deepEqual({ code, stdout }, { code: 0, stdout: "kept\n" });
});
