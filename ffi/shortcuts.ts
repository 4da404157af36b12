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

/** What {@linkcode forkpty} gives. */
export interface ForkptyResult {
  /** The child, which the caller must reap. */
  pid: number;
  /** The master's descriptor, which the caller must close. */
  master: number;
  /** The slave's path. */
  name: string;
}

/**
 * Opens both ends of a new pair, with its size and modes set. Neither end is
 * closed on exec. See openpty(3).
 *
 * libc gets no name buffer, whose size is undefined: the name comes from
 * `ptsname_r`. Modes that `termios` does not name have the system's defaults,
 * which are read from a pair that is opened and closed for the purpose.
 *
 * @throws {ErrnoError} EMFILE when out of descriptors; ENOENT or ENOSPC when
 * out of ptys.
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
    // macOS's openpty cannot set this one.
    if (termios?.EXTPROC) configure(slave, { termios: { EXTPROC: true } });
    return { master, slave, name: ptsname_r(master) };
  });
}

/**
 * Moves the calling process into a new session, with `slave` as its controlling
 * terminal and its descriptors 0, 1 and 2, and closes `slave`. See login_tty(3).
 *
 * @throws {ErrnoError} ENOTTY if `slave` is not a terminal, EPERM if it belongs
 * to another session or the process leads a group.
 */
export function login_tty(slave: number): number {
  return checked("login_tty", {
    args: [integer("slave", slave)],
    action: `log in on descriptor ${slave}`,
    call: () => libutil().symbols.login_tty(slave),
  });
}

/**
 * Runs `command` on a new pair, in the state that forkpty(3) leaves its child in.
 *
 * This is the one function that does not call its namesake. JavaScript cannot
 * run in a forked child, since V8 marks its heap as not to be copied. So it
 * takes the program to run, and starts it with `posix_spawn`. The master is
 * blocking, and closed on exec.
 *
 * @throws {ErrnoError} As {@linkcode openpty}; ENOENT or EACCES for a bad
 * `command` or `cwd`.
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
