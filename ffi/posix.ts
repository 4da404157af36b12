/**
 * The C calls behind a pty, under their C names. Each calls the libc function
 * of its name and throws an `ErrnoError` if that fails. The caller owns the
 * descriptors and children that they give.
 *
 * ```ts
 * import { posix } from "@ptyscope/pty";
 *
 * const master = posix.posix_openpt(posix.O_RDWR | posix.O_NOCTTY);
 * posix.grantpt(master);
 * posix.unlockpt(master);
 * const slave = posix.open(posix.ptsname(master), posix.O_RDWR | posix.O_NOCTTY);
 * posix.close(slave);
 * posix.close(master);
 * ```
 *
 * @module
 */

export * from "./calls/allocate.ts";
export { fcntl } from "./calls/control.ts";
export { getcwd } from "./calls/files.ts";
export { close, open, read, write } from "./calls/io.ts";
export * from "./calls/process.ts";
export * from "./calls/shortcuts.ts";
export * from "./calls/terminal.ts";
export * from "./calls/constants.ts";
export * from "./calls/diagnostics.ts";
export { environ } from "./spawn/environment.ts";
export { type Call, observe } from "./calls/observe.ts";
export type { Pair, PairOptions } from "./calls/pair.ts";
