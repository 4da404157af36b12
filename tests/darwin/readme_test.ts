// The first thing that anyone runs. It is here so that the model runs it too.

import assert from "node:assert/strict";
import { DENO, MOD, piped, ROOT, test } from "../support.ts";

test("the README's example prints its terminal and size", async () => {
  const readme = Deno.readTextFileSync(`${ROOT}README.md`);
  const example = /```ts\n(.*?)```/s.exec(readme)![1]!;
  const { code, stdout, stderr } = await piped(DENO, {
    args: ["run", "--quiet", "--no-config", "--allow-ffi", "-"],
    input: example.replace('"@ptyscope/pty"', JSON.stringify(MOD)),
  });
  assert.deepEqual([code, stderr], [0, ""]);
  assert.match(stdout, /\/dev\/\S+\r\n40 120\r\n/);
});
