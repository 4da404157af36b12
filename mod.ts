/**
 * Pseudo-terminals for Deno, through libc. Importing this needs no permission,
 * and using it needs `--allow-ffi`, which is full trust.
 *
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("sh", { size: { columns: 120, rows: 40 } });
 * await child.pty.write("stty size; exit 3\r");
 * const { code, output } = await child.output();
 * console.log(code, new TextDecoder().decode(output));
 * ```
 *
 * @module
 */

export { ErrnoError, type ErrnoErrorOptions } from "./ffi/libc/errno.ts";
export * as posix from "./ffi/posix.ts";
export type {
  ForegroundProcess,
  ProcessInfo,
  ProcessState,
} from "./ffi/processes/types.ts";
export { isWaitingForInput } from "./ffi/processes/waiting.ts";
export type { ProgramOptions } from "./ffi/spawn/program.ts";
export type {
  Termios,
  TermiosCharacters,
  TermiosFlags,
} from "./ffi/structs/termios_types.ts";
export { reap } from "./pty/io/reap.ts";
export type { WindowSize } from "./ffi/structs/winsize.ts";
export type { PtyEvent } from "./pty/events.ts";
export { CBREAK, COOKED, RAW } from "./pty/modes.ts";
export type { ChildOptions, PtyOptions, SpawnOptions } from "./pty/options.ts";
export type { PtyOutput } from "./pty/child.ts";
export { Pty, PtyProcess, type QueueDepths } from "./pty/pty.ts";
export {
  HostTerminal,
  type HostTerminalOptions,
  type HostTerminalState,
} from "./pty/relay/host_terminal.ts";
export { relay, type RelayOptions } from "./pty/relay/relay.ts";
export { PtySlave } from "./pty/slave.ts";
export { spawn } from "./pty/spawn.ts";
