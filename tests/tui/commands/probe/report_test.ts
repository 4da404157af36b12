import assert from "node:assert/strict";
import {
  type ProbeCheck,
  WORKS,
} from "../../../../tui/commands/probe/check.ts";
import { judge } from "../../../../tui/commands/probe/report.ts";
import { test } from "../../../support.ts";

const verdict = (
  claims: ProbeCheck["claims"],
  outcome: string | null,
  failed = false,
) =>
  judge({ id: "a.b", question: "", claims }, {
    result: { outcome, observed: "", failed },
    applicable: ["POSIX", "Linux"],
  }).verdict;
const [a, b] = [{ says: "", outcome: "a" }, { says: "", outcome: "b" }];

test("judge() lets only this system's manuals make a finding differ", () => {
  assert.equal(verdict({ POSIX: a, FreeBSD: a }, "a"), "agrees");
  assert.equal(verdict({ POSIX: a, Linux: b }, "a"), "differs");
  assert.equal(verdict({ POSIX: a, FreeBSD: b }, "a"), "permitted");
  assert.equal(verdict({ FreeBSD: a }, "a"), "permitted");
});

test("judge() permits what a manual leaves open", () => {
  assert.equal(verdict({ POSIX: { ...b, optional: true } }, "a"), "permitted");
  assert.equal(verdict({ POSIX: { says: "" } }, "a"), "permitted");
});

test("judge() needs no manual for a library that works", () => {
  assert.equal(verdict({}, WORKS), "agrees");
});

test("judge() tells an experiment that cannot run from one that broke", () => {
  assert.equal(verdict({ POSIX: a }, null), "unprovoked");
  assert.equal(verdict({ POSIX: a }, null, true), "failed");
});
