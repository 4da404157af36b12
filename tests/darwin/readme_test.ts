// The first code that a user runs. It is in this folder so that the model runs it too.

import assert from "node:assert/strict";
import { DENO, MOD, piped, ROOT, test } from "../support.ts";

const EXAMPLE = /```ts\n(.*?)```/s
  .exec(Deno.readTextFileSync(`${ROOT}README.md`))![1]!
  .replace('"@ptyscope/pty"', JSON.stringify(MOD));

async function run(source: string) {
  const { code, stdout, stderr } = await piped(DENO, {
    args: ["run", "--quiet", "--no-config", "--allow-ffi", "-"],
    input: source,
  });
  assert.deepEqual([code, stderr], [0, ""]);
  return stdout;
}

test("the README's example prints its terminal and size", async () => {
  assert.match(await run(EXAMPLE), /\/dev\/\S+\r\n40 120\r\n/);
});

const repeat = (format: string) => `yes "$(printf '${format}')"`;
const FLOODS = {
  "random bytes": "cat /dev/urandom",
  "lines": "yes",
  "scroll commands": repeat("\\033[65535S"),
  "links": repeat("\\r\\033]8;;file:///x\\007file\\033]8;;\\007"),
  "combining marks": repeat(`a${"\\314\\201".repeat(20)}\\033[65535b`),
};

for (const [name, flood] of Object.entries(FLOODS)) {
  test(`the README's example reads a flood of ${name} to its end`, async () => {
    const line = `${flood} | head -c 500000; echo $((6 * 7))end; exit\r`;
    const source = EXAMPLE.replace(
      /write\(".*"\)/,
      () => `write(${JSON.stringify(line)})`,
    );
    const stdout = await run(source);
    // Decoding joins the bytes of a character.
    assert.ok(stdout.length > 250_000, `${stdout.length} characters`);
    assert.match(stdout.slice(-100), /42end\r\n/);
  });
}
