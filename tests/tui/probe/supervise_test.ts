import assert from "node:assert/strict";
import { runChecks } from "../../../tui/probe/supervise.ts";
import { test } from "../../support.ts";

test(
  "runChecks() outlasts checks that spin, block, crash or throw",
  async () => {
    const module = import.meta.resolve("./unruly_checks.ts");
    const results = await runChecks(module, { deadline: 1500 });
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
