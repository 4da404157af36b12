import assert from "node:assert/strict";
import type { Canvas } from "../../../../tui/screen/canvas.ts";
import { STYLE } from "../../../../tui/screen/style.ts";
import { test } from "../../../support.ts";
import { learner, only, together } from "./learner.ts";

/** What is lit in the diagram, read from the screen in reading order. */
function lit(canvas: Canvas): string {
  const [names, input, middle, output] = canvas.toString().split("\n").slice(1);
  const word = (style: string) =>
    canvas.cells.slice(canvas.width, 5 * canvas.width).map((cell, index) =>
      canvas.styles[canvas.width + index] === style ? cell : " "
    ).join("").match(/\S+/g) ?? [];
  const slave = names!.indexOf("slave") + 2;
  return [
    input!.includes("keyboard ━") && "keys",
    middle!.includes("answer") && "answer",
    input![slave] === "●" && "read",
    middle!.includes("▼") && "echo",
    /SIG[A-Z]+┄*[▶✗]/.exec(middle!)?.[0].replaceAll("┄", ""),
    output![slave] === "●" && "write",
    output![names!.indexOf("master") + 3] === "●" && "screen",
    ...word(STYLE.changed),
  ].filter(Boolean).join(" ");
}

/** Each experiment's steps, and what each must light. */
const ROUTES: [string, number, ...RegExp[]][] = [
  ["echo", 2, /^ECHO$/, /^keys read ICRNL ICANON$/],
  ["echo", 3, /^keys read echo write screen ICRNL ICANON ECHO ONLCR$/],
  ["canonical", 1, /^keys echo screen ICANON/, /^keys read echo screen ICRNL/],
  ["canonical", 4, /^keys ICANON$/, /^keys read write screen /],
  ["newlines", 3, /^write screen .*ONLCR$/],
  ["signals", 1, /^keys echo SIGINT▶ screen ISIG/],
  ["signals", 2, /^keys read write screen ISIG/],
  ["ctty", 2, /^keys echo SIGINT✗ screen ISIG/, /^keys read echo write screen/],
  ["jobs", 3, /SIGTTIN▶/],
  ["jobs", 5, /^keys read echo write screen/, /SIGTTOU▶/],
  ["winsize", 2, /^SIGWINCH▶ write screen/],
  ["winsize", 3, /^$/],
  ["flow", 2, /^write$/],
  ["hangup", 2, /^SIGHUP▶$/],
  ["escapes", 3, /^answer read write screen/],
  ["escapes", 4, /^answer echo write screen/, /^keys read echo screen/],
];

test(
  "the diagram lights where each step's bytes went, and nothing else",
  async () => {
    await together(ROUTES, async ([name, number, ...steps]) => {
      await using ui = learner(only(name, number));
      ui.keys("Enter");
      await ui.see("Predict");
      assert.equal(lit(ui.frame()), "");
      ui.keys("1", ...steps.map(() => "Tab"));
      await ui.see("Observed: ");
      for (const [index, route] of steps.entries()) {
        ui.keys("Tab");
        await ui.wait(() => ui.page().step === index + 1);
        assert.match(
          lit(ui.frame()),
          route,
          `${lit(ui.frame())} in\n${ui.screen()}`,
        );
      }
    });
  },
  { seconds: 60 },
);

test("the diagram of nested ptys shows which one echoes and signals", async () => {
  const rows = (ui: { screen(): string }) =>
    ui.screen().split("\n").slice(2, 4);
  await using signalled = learner(only("nested", 3));
  signalled.keys("Enter", "1", "Tab");
  await signalled.see("Observed: ");
  assert.match(rows(signalled)[0]!, /━▶│-ISIG +│━+●━+▶│ ISIG +│─+▶/);
  assert.match(rows(signalled)[1]!, /│-ECHO +│.*│ ECHO ▼ │┄*SIGINT┄*▶│ killed/);

  await using stalled = learner(only("nested", 2));
  stalled.keys("Enter", "1", "Tab");
  await stalled.wait(() => stalled.page().trial?.stepsDone === 1);
  assert.match(rows(stalled)[0]!, /━▶│-ISIG +│─+○─+▶│/);
  assert.match(stalled.screen(), /╯stalled╰/);
});
