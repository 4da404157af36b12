import type { Check } from "../check.ts";
import { ACCESS_CHECKS } from "./access.ts";
import { LIBRARY_CHECKS } from "./library.ts";
import { LIMIT_CHECKS } from "./limits.ts";
import { NAME_CHECKS } from "./name.ts";
import { OPEN_CHECKS } from "./open.ts";
import { SHORTCUT_CHECKS } from "./shortcuts.ts";

/** Every check, in the order of the report. */
export const CHECKS: readonly Check[] = [
  ...OPEN_CHECKS,
  ...ACCESS_CHECKS,
  ...NAME_CHECKS,
  ...SHORTCUT_CHECKS,
  ...LIMIT_CHECKS,
  ...LIBRARY_CHECKS,
];
