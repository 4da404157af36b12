import type { Check } from "./check.ts";
import { ACCESS_CHECKS } from "./checks/access.ts";
import { LIBRARY_CHECKS } from "./checks/library.ts";
import { LIMIT_CHECKS } from "./checks/limits.ts";
import { NAME_CHECKS } from "./checks/name.ts";
import { OPEN_CHECKS } from "./checks/open.ts";
import { SHORTCUT_CHECKS } from "./checks/shortcuts.ts";
import { reportChecks, type Result, superviseChecks } from "./supervise.ts";

/** Every check, in the order of the report. */
export const CHECKS: readonly Check[] = [
  ...OPEN_CHECKS,
  ...ACCESS_CHECKS,
  ...NAME_CHECKS,
  ...SHORTCUT_CHECKS,
  ...LIMIT_CHECKS,
  ...LIBRARY_CHECKS,
];

/** The result of each check. */
export function runChecks(): Promise<Result[]> {
  const module = { url: import.meta.url, path: "probe/all_checks" };
  return superviseChecks(CHECKS, { module });
}

/** The second Deno's side of {@linkcode runChecks}. */
export function perform(first: number): Promise<void> {
  return reportChecks(CHECKS.slice(first));
}
