// The BSD functions that combine several POSIX calls.

import { libc, libutil } from "./libc/load.ts";
import { checked, succeeded } from "./calls/observe.ts";
import {
  configure,
  openPair,
  type Pair,
  type PairOptions,
  validPairOptions,
} from "./calls/pair.ts";
import { launch } from "./spawn/launch.ts";
import { prepare, type ProgramOptions } from "./spawn/program.ts";
import { emptyTermios, patchTermios } from "./structs/termios.ts";
import { integer } from "../internal/validate.ts";
import { encodeWinsize } from "./structs/winsize.ts";
import { ptsname_r } from "./calls/allocate.ts";
import { close, closeOnFailure } from "./calls/io.ts";

/** Options for {@linkcode forkpty}. */
export interface ForkptyOptions extends PairOptions, ProgramOptions {}

/** The result of {@linkcode forkpty}. */
export interface ForkptyResult {
  /** The child's id. The caller must reap the child. */
  pid: number;
  /** The master's file descriptor, which the caller must close. */
  master: number;
  /** The slave's path. */
  name: string;
}

/**
 * `openpty(&master, &slave, NULL, termios, size)`: opens both ends of a new
 * pty, and sets its size and modes. See openpty(3).
 *
 * The name comes from `ptsname_r`, because the size of `openpty`'s name buffer
 * is undefined. With `termios`, a temporary pty is opened first to read the
 * system's default modes.
 *
 * @example Open a pty with echo off
 * ```ts
 * import { posix } from "@ptyscope/pty";
 *
 * const { master, slave, name } = posix.openpty({ termios: { ECHO: false } });
 * console.log(name, posix.tcgetattr(slave).ECHO); // /dev/pts/4 false
 * posix.close(slave);
 * posix.close(master);
 * ```
 *
 * @returns Both ends, which the caller must close. Neither is closed on exec.
 * @throws {ErrnoError} EMFILE if no file descriptor is free; ENOENT or ENOSPC
 * if no pty is free.
 */
export function openpty(options: PairOptions = {}): Pair {
  const { size, termios } = validPairOptions(options);
  const winsize = size ? encodeWinsize(size) : null;
  const modes = termios ? emptyTermios() : null;
  const [first, second] = [new Int32Array(1), new Int32Array(1)];
  const { master, slave } = checked("openpty", {
    args: [termios ?? null, size ?? null],
    action: "open a pty",
    call(): number {
      const { openpty } = libutil().symbols;
      if (modes) {
        if (openpty(first, second, null, null, null) === -1) return -1;
        libc().tcgetattr(second[0]!, modes);
        for (const fd of [...first, ...second]) libc().close(fd);
        patchTermios(modes, termios!);
      }
      return openpty(first, second, null, modes, winsize);
    },
    result: () => ({ master: first[0]!, slave: second[0]! }),
  });
  return closeOnFailure([master, slave], () => {
    // On macOS, openpty cannot set EXTPROC.
    if (termios?.EXTPROC) configure(slave, { termios: { EXTPROC: true } });
    return { master, slave, name: ptsname_r(master) };
  });
}

/**
 * `login_tty(slave)`: moves this process into a new session, makes `slave` its
 * controlling terminal, stdin, stdout and stderr, and closes `slave`. See
 * login_tty(3).
 *
 * @param slave A slave's file descriptor.
 * @returns 0.
 * @throws {ErrnoError} ENOTTY if `slave` is not a terminal. EPERM if it
 * controls another session, or this process leads a process group.
 */
export function login_tty(slave: number): number {
  return checked("login_tty", {
    args: [integer("slave", slave)],
    action: `make descriptor ${slave} the controlling terminal`,
    call: () => libutil().symbols.login_tty(slave),
  });
}

/**
 * Runs a program on a new pty, set up as forkpty(3) sets up its child.
 *
 * This function alone does not call the C function of its name. JavaScript
 * cannot run in a forked child, because V8 excludes its heap from the copy. So
 * it takes a program, and starts that with `posix_spawn`.
 *
 * @example Run a program and read its first output
 * ```ts
 * import { posix, reap } from "@ptyscope/pty";
 *
 * const { pid, master } = posix.forkpty("tty");
 * const buffer = new Uint8Array(64);
 * const count = posix.read(master, buffer);
 * console.log(new TextDecoder().decode(buffer.subarray(0, count)));
 * posix.close(master);
 * await reap(pid);
 * ```
 *
 * @param command The program's path, or a name to find in `PATH`.
 * @returns The child's id and the master, which is blocking and closed on exec.
 * @throws {ErrnoError} The same errors as {@linkcode openpty}, and ENOENT or
 * EACCES for a bad `command` or `cwd`.
 */
export function forkpty(
  command: string,
  options: ForkptyOptions = {},
): ForkptyResult {
  const settings = validPairOptions(options);
  const program = prepare(command, options);
  const { master, slave, name } = openPair(settings);
  const pid = closeOnFailure(
    [master, slave],
    () => launch(program, { slave, name, controlling: true }),
  );
  close(slave);
  return succeeded("forkpty", [command], { pid, master, name });
}
