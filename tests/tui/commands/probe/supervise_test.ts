import assert from "node:assert/strict";
import { superviseChecks } from "../../../../tui/commands/probe/supervise.ts";
import { test } from "../../../support.ts";
import { CHECKS, module } from "./failing_checks.ts";

test(
  "superviseChecks() survives checks that spin, block, crash or throw",
  async () => {
    const results = await superviseChecks(CHECKS, { module, deadline: 1500 });
    assert.deepEqual(
      results.map(({ observed, failed }) => [observed, failed]),
      [
        ["No result in 1.5 s while spinning.", true],
        ["No result in 1.5 s.", true],
        ["Deno ended (SIGKILL) while crashing.", true],
        ["it broke", true],
        ["no such call", false],
        ["Yes.", undefined],
      ],
    );
  },
  { seconds: 60 },
);

test("superviseChecks() runs them itself in a bundle, still under a deadline", async () => {
  const stuck = { ...CHECKS[0]!, run: () => new Promise<never>(() => {}) };
  const results = await superviseChecks([stuck, CHECKS.at(-1)!], {
    module: { ...module, url: "file:///app/bundle.js" },
    deadline: 100,
  });
  assert.deepEqual(results.map(({ observed }) => observed), [
    "No result in 0.1 s.",
    "Yes.",
  ]);
});
