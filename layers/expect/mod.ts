/**
 * Drives and tests terminal programs: type at them, and wait for their output
 * or their screen. Or run commands in a lasting shell. It needs `--allow-ffi`
 * alone.
 *
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 * import { drive } from "@ptyscope/pty/expect";
 *
 * await using shell = drive(spawn("sh", { env: { PS1: "ready> " } }));
 * await shell.expect("ready> ");
 * await shell.sendLine("echo $((6 * 7))");
 * const { captures } = await shell.expect(/(\d+)\r\n/);
 * console.log(captures[0]); // "42"
 * ```
 *
 * @module
 */

export type {
  Cell,
  Color,
  Position,
  Position as CursorPosition,
} from "../emulator/cell.ts";
export type { EmulatorState, ScreenOptions } from "../emulator/emulator.ts";
export type { SvgOptions } from "../emulator/svg.ts";
export type { Theme, ThemeOption } from "../emulator/theme.ts";
export { drive, Driver, type ExitResult } from "./driver.ts";
export {
  ExpectError,
  type ExpectErrorDetails,
  type ForegroundJob,
} from "./error.ts";
export type { ClickOptions, ScrollOptions } from "./mouse.ts";
export type {
  DriveOptions,
  ExpectOptions,
  IdleOptions,
  ScreenWaitOptions,
  WaitOptions,
} from "./options.ts";
export type { ExpectResult, Pattern } from "../emulator/pattern.ts";
export type { JobOutput } from "./shell/clip.ts";
export type { Job, ReadResult, RunResult, ShellNotes } from "./shell/job.ts";
export type {
  OutputOptions,
  ReadOptions,
  RunOptions,
  ShellOptions,
  StartOptions,
} from "./shell/options.ts";
export { openShell, Shell } from "./shell/shell.ts";
