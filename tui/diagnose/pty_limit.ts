import { ptyHolders, ptyUsage } from "../../pty/terminals/mod.ts";
import { mention } from "./summary.ts";
import type { Finding } from "./examination.ts";

const NEARLY_ALL = 0.9;

/** The one finding that is about the machine rather than a terminal. */
export function checkPtyLimit(): Finding[] {
  const usage = ptyUsage().find(({ open, limit }) =>
    open >= NEARLY_ALL * limit
  );
  if (usage === undefined) return [];
  const { open, limit, setting } = usage;
  const [most] = ptyHolders();
  const holder = most
    ? ` Of those that can be seen, ${mention(most)} holds the most: ` +
      `${most.masters}.`
    : "";
  return [{
    id: "few-ptys-left",
    complaint: "Cannot open a pty",
    lesson: "allocate",
    evidence: `${open} ptys are open, and the limit is ${limit} ` +
      `(${setting}).${holder}`,
    cure: "End the program that leaks them, which `ptyscope ls` shows, or " +
      "raise the limit.",
  }];
}
