import type { ProbeCheck } from "../check.ts";
import {
  type CheckResult,
  reportChecks,
  superviseChecks,
} from "../supervise.ts";
import { LIBRARY_CHECKS } from "./library.ts";
import { LIMIT_CHECKS } from "./limits.ts";
import { MASTER_CHECKS } from "./master.ts";
import { SHORTCUT_CHECKS } from "./shortcuts.ts";
import { ACCESS_CHECKS, NAME_CHECKS } from "./slave.ts";

/** Every check, in the order of the report. */
export const CHECKS: readonly ProbeCheck[] = [
  ...MASTER_CHECKS,
  ...ACCESS_CHECKS,
  ...NAME_CHECKS,
  ...SHORTCUT_CHECKS,
  ...LIMIT_CHECKS,
  ...LIBRARY_CHECKS,
];

/** Runs every check, and resolves to the results in the same order. */
export function runChecks(): Promise<CheckResult[]> {
  const module = { url: import.meta.url, path: "probe/checks/mod" };
  return superviseChecks(CHECKS, { module });
}

/** The entry point that {@linkcode runChecks} calls in the second Deno. */
export function perform(first: number): Promise<void> {
  return reportChecks(CHECKS.slice(first));
}
