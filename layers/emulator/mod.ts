/**
 * A terminal emulator without a window. Write a program's output to it, and then
 * read the screen, compare it in a test, or restore it in another terminal. It
 * needs no permission.
 *
 * @example Restore a screen for a page that reconnects
 * ```ts
 * import assert from "node:assert/strict";
 * import { Emulator } from "@ptyscope/pty/emulator";
 *
 * using server = new Emulator();
 * server.write("$ vim\r\n\x1b[?1049h\x1b[H~");
 *
 * using page = new Emulator();
 * page.write(server.serialize());
 * assert.equal(page.screen(), "~");
 * page.write("\x1b[?1049l");
 * assert.equal(page.screen(), "$ vim");
 * ```
 *
 * @module
 */

export type { WindowSize } from "../../mod.ts";
export type { Cell, Color, Position } from "./cell.ts";
export {
  Emulator,
  type EmulatorOptions,
  type EmulatorState,
  type MouseInput,
  type ScreenOptions,
} from "./emulator.ts";
export type { Pattern } from "./pattern.ts";
export type { SvgOptions } from "./svg.ts";
export type { Theme, ThemeOption } from "./theme.ts";
