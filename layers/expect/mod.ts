/**
 * Drives and tests terminal programs: type at them, and wait for their output
 * or their screen. It needs `--allow-ffi` alone.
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

export { drive, Driver, type ExitResult } from "./driver.ts";
export { ExpectError, type ExpectErrorDetails } from "./error.ts";
export type { DriveOptions, WaitOptions } from "./options.ts";
export type { ExpectResult, Pattern } from "./pattern.ts";
export type { Position as CursorPosition } from "../emulator/cell.ts";
export type { SvgOptions } from "../emulator/svg.ts";
export type { Theme, ThemeOption } from "../emulator/theme.ts";
