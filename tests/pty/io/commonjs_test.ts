// Loading a CommonJS package changes how Deno delivers messages, in this file only.
import "@xterm/headless";
import assert from "node:assert/strict";
import { yieldToEventLoop } from "../../../pty/io/loop.ts";
import { spawn } from "../../../mod.ts";
import { test } from "../../support.ts";

test("yieldToEventLoop() waits for the event loop, with CommonJS loaded", async () => {
  let turned = false;
  const turn = yieldToEventLoop().then(() => turned = true);
  for (let i = 0; i < 1000; i++) await undefined;
  assert.equal(turned, false);
  await turn;
});

test("a flood with a slow reader starves no timer, with CommonJS loaded", async () => {
  await using flood = spawn("yes");
  const reader = flood.pty.readable.getReader();
  await reader.read();
  for (let round = 0; round < 9; round++) {
    let fired = false;
    setTimeout(() => fired = true);
    for (let chunks = 0; !fired; chunks++) {
      // One or two is usual. On a crowded core a pause may be over before Deno
      // looks at its timers, but it does look once in 61 turns.
      assert.ok(chunks < 200, "the timer is still waiting");
      await reader.read();
      for (const end = performance.now() + 4; performance.now() < end;);
    }
  }
});
