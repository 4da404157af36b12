import assert from "node:assert/strict";
import type { Check } from "../../../tui/probe/check.ts";
import { judge } from "../../../tui/probe/judge.ts";
import { test } from "../../support.ts";

const found = (outcome: string | null) => () => ({ outcome, observed: "" });
const verdict = async (claims: Check["claims"], run: Check["run"]) =>
  (await judge({ id: "a.b", question: "", claims, run }, ["POSIX", "Linux"]))
    .verdict;
const [a, b] = [{ says: "", outcome: "a" }, { says: "", outcome: "b" }];

test("judge() lets only this system's manuals make a finding differ", async () => {
  assert.equal(await verdict({ POSIX: a, FreeBSD: a }, found("a")), "agrees");
  assert.equal(await verdict({ POSIX: a, Linux: b }, found("a")), "differs");
  assert.equal(
    await verdict({ POSIX: a, FreeBSD: b }, found("a")),
    "permitted",
  );
  assert.equal(await verdict({ FreeBSD: a }, found("a")), "permitted");
});

test("judge() permits what a manual leaves open", async () => {
  const optional = { ...b, optional: true };
  assert.equal(await verdict({ POSIX: optional }, found("a")), "permitted");
  assert.equal(await verdict({ POSIX: { says: "" } }, found("a")), "permitted");
});

test("judge() tells an experiment that cannot run from one that broke", async () => {
  const throwing = (error: Error) => () => Promise.reject(error);
  assert.equal(await verdict({ POSIX: a }, found(null)), "unprovoked");
  assert.equal(
    await verdict({ POSIX: a }, throwing(new Deno.errors.NotSupported())),
    "unprovoked",
  );
  assert.equal(await verdict({ POSIX: a }, throwing(new Error())), "failed");
});
