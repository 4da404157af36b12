// Runs the same programs on node-pty under Node and on ours, and compares them.
// It needs `npm install` in bench/.

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import * as ours from "../../layers/node_pty/mod.ts";
import { scenarios, sh } from "../layers/node_pty/scenarios.mjs";
import { DENO, piped, ROOT, scratchDirectory, test } from "../support.ts";

async function node(...args: string[]) {
  const { code, stdout, stderr } = await piped("node", { args });
  assert.equal(code, 0, stderr);
  return stdout;
}

for (const [name, { run }] of Object.entries(scenarios)) {
  test(`spawn() ${name}, as node-pty does`, async () => {
    const runner = `${ROOT}tests/peers/node_pty/run.mjs`;
    assert.deepEqual(await run(ours), JSON.parse(await node(runner, name)));
  });
}

const PEER = createRequire(`${ROOT}bench/`).resolve("node-pty/package.json")
  .replace("/package.json", "");

test("spawn() sets every mode as node-pty does", async () => {
  const source = `import(process.argv[1]).then(({ pty }) =>
    pty.spawn("stty", ["-a"], {}).onData((data) => process.stdout.write(data)))`;
  const peer = import.meta.resolve("./node_pty/peer.mjs");
  const { output } = await sh(ours, "stty -a").done;
  assert.equal(output, await node("-e", source, peer));
});

test("spawn() fits node-pty's own typings", async () => {
  using directory = scratchDirectory();
  const typings = Deno.readTextFileSync(`${PEER}/typings/node-pty.d.ts`);
  const body = /declare module 'node-pty' \{([^]*)\}/.exec(typings)![1];
  Deno.writeTextFileSync(
    `${directory.path}/theirs.d.ts`,
    `import type { Buffer } from "node:buffer";${body}`,
  );
  Deno.writeTextFileSync(
    `${directory.path}/fit.ts`,
    `
    import type * as theirs from "./theirs.d.ts";
    import * as ours from "${new URL(
      "../../layers/node_pty/mod.ts",
      import.meta.url,
    )}";
    export const module: typeof theirs = ours;
    type Options = Required<theirs.IPtyForkOptions & theirs.IWindowsPtyForkOptions>;
    export const options = (all: Options): Required<ours.IPtyForkOptions & ours.IWindowsPtyForkOptions> => all;
    export const keys = (key: keyof Options): keyof (ours.IPtyForkOptions & ours.IWindowsPtyForkOptions) => key;`,
  );
  const args = [
    "check",
    "--config",
    `${ROOT}deno.json`,
    `${directory.path}/fit.ts`,
  ];
  const { code, stderr } = await piped(DENO, { args });
  assert.equal(code, 0, stderr);
}, { seconds: 120 });
