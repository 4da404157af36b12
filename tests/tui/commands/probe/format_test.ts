import assert from "node:assert/strict";
import { CHECKS } from "../../../../tui/commands/probe/checks/mod.ts";
import { formatSummary } from "../../../../tui/commands/probe/format.ts";
import { judge } from "../../../../tui/commands/probe/report.ts";
import { test } from "../../../support.ts";

const system = {
  ...{ os: "linux", release: null, arch: "x86_64", deno: "2", ptyscope: "0" },
  libc: { name: "glibc", version: "2.36" },
} as const;

test("formatSummary() names every failure within 60 lines of 80 columns", () => {
  const observed = "It went \x1b[2J very wrong.\n".repeat(8);
  for (let failures = 0; failures <= CHECKS.length; failures++) {
    const findings = CHECKS.map((check, index) =>
      judge(check, {
        result: index < failures
          ? { outcome: null, observed, failed: true }
          : { outcome: "odd", observed },
        applicable: ["POSIX", "Linux"],
      })
    );
    const text = formatSummary({ system, findings });
    const lines = text.split("\n");
    assert.ok(lines.length <= 60, text);
    assert.deepEqual(lines.filter((line) => line.length > 80), []);
    assert.doesNotMatch(text, /[^\P{Cc}\n]/u);
    for (const { id, verdict } of findings) {
      assert.ok(text.includes(id) || verdict === "agrees", `${id} in\n${text}`);
    }
  }
});
