/**
 * Runs programs on a pseudo-terminal (pty), so that they behave as they do for a
 * person: with colours, prompts, line editing, Ctrl-C and a window size.
 *
 * A pty has two ends. The program reads and writes the _slave_, which is its
 * terminal. You hold the _master_: what you write to it is typed, and what you
 * read from it is what a screen would receive.
 *
 * | To                                      | Use                                 |
 * | --------------------------------------- | ----------------------------------- |
 * | Run a program on a new pty              | {@linkcode spawn}                   |
 * | Read its output and exit status         | {@linkcode PtyProcess}              |
 * | Type, resize, or change terminal modes  | {@linkcode Pty}                     |
 * | Reuse one pty for several programs      | {@linkcode Pty.open}                |
 * | Attach a program to the user's terminal | {@linkcode relay}                   |
 * | Call `openpty`, `tcsetattr` and others  | {@linkcode posix}                   |
 * | Wait for prompts, or read the screen    | `@ptyscope/pty/expect`              |
 *
 * Importing this module needs no permission. Using it needs `--allow-ffi`, which
 * is full trust, because it calls libc. It has no dependencies.
 *
 * @example Capture a program's output and exit status
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("ls", { args: ["--color=auto", "/"] });
 * const { code, output } = await child.output();
 * console.log(code, new TextDecoder().decode(output));
 * ```
 *
 * @example Type into a shell, and stream what it prints
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("sh", { size: { columns: 120, rows: 40 } });
 * await child.pty.write("stty size; exit 3\r"); // Enter is "\r".
 * for await (const text of child.readable.pipeThrough(new TextDecoderStream())) {
 *   console.log(text);
 * }
 * console.log((await child.status).code); // 3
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
export {
  Pty,
  type PtyOutput,
  PtyProcess,
  type QueueDepths,
} from "./pty/pty.ts";
export {
  HostTerminal,
  type HostTerminalOptions,
  type HostTerminalState,
} from "./pty/relay/host_terminal.ts";
export { relay, type RelayOptions } from "./pty/relay/relay.ts";
export { PtySlave } from "./pty/slave.ts";
export { spawn } from "./pty/spawn.ts";
