import assert from "node:assert/strict";
import { DENO, MOD, onModel, piped, test } from "../support.ts";

test("importing where there is no Deno says that it needs Deno", async () => {
  const source = `delete globalThis.Deno;
    await import(${
    JSON.stringify(MOD)
  }).catch((error) => console.log(error.message));`;
  const { stdout, stderr } = await piped(DENO, {
    args: ["eval", "--no-config", source],
  });
  assert.match(stdout, /^Cannot .* needs Deno/, stderr);
}, { ignore: onModel });
