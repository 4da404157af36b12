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

test("a flood holds a timer up for a few chunks only, with CommonJS loaded", async () => {
  await using flood = spawn("yes");
  const reader = flood.pty.readable.getReader();
  await reader.read();
  const waits = [];
  while (waits.length < 9) {
    let fired = false;
    setTimeout(() => fired = true);
    let chunks = 0;
    for (; !fired; chunks++) {
      await reader.read();
      for (const end = performance.now() + 4; performance.now() < end;);
    }
    waits.push(chunks);
  }
  // On a busy machine a pause can be over before the event loop looks at it.
  const median = waits.sort((a, b) => a - b)[4]!;
  assert.ok(median < 10, `timers waited for ${waits} chunks`);
});
