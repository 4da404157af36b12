import { findOpenEnds, findSession, findSessions } from "./scan.ts";
import { ptyNumber, resolveTerminal, slavePaths, stat } from "./names.ts";
import { readState, withTerminal } from "./state.ts";
import type { TtyState } from "./types.ts";

/** Long enough for a working reader to make room during heavy output. */
const WRITABLE_WAIT_MS = 20;
/** How often to scan every process's file descriptors, which is slow. */
const FULL_SCAN_MS = 2000;
/** Deno rounds `ctime` to whole seconds, and the kernel's clock for it lags. */
const CTIME_RESOLUTION_MS = 1100;
/** On macOS each pty has a new inode number, and every write changes its ctime. */
const HAS_UNIQUE_INODES = Deno.build.os === "darwin";

/**
 * Reads the state of every pty on this machine, or of the named terminals.
 *
 * @example List what runs on a terminal
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 * import { listTerminals } from "@ptyscope/pty/terminals";
 *
 * await using child = spawn("cat");
 * for (const { name, processes } of listTerminals([child.pty.name])) {
 *   console.log(name, processes.map((process) => process.name));
 * }
 * ```
 *
 * @param names Paths, or the parts after `/dev/`. The default is every pty, in
 * order of number.
 * @throws {Deno.errors.NotFound} If a name does not refer to a terminal.
 */
export function listTerminals(names?: readonly string[]): TtyState[] {
  const paths = names?.map(resolveTerminal) ?? slavePaths();
  const sessions = findSessions();
  const ends = findOpenEnds();
  const known = new Map();
  return paths.flatMap((name) => {
    const file = stat(name);
    return file === null ? [] : readState(name, {
      owner: file.uid!,
      session: sessions.get(file.rdev!),
      ends: ends.get(ptyNumber(name)) ?? [],
      known,
    });
  });
}

/**
 * A terminal that any process opened, which can be read repeatedly.
 *
 * It keeps no file descriptor open, so it never delays a hang-up. If the
 * terminal closes and a new one gets its name, it reports the terminal as
 * closed.
 *
 * @example Read a terminal's size, and change its modes
 * ```ts
 * import { posix, spawn } from "@ptyscope/pty";
 * import { Tty } from "@ptyscope/pty/terminals";
 *
 * await using child = spawn("cat");
 * const tty = new Tty(child.pty.name);
 * console.log(tty.read()?.slave?.size); // { columns: 80, rows: 24 }
 * tty.withSlave((fd) => posix.tcsetattr(fd, posix.TCSANOW, { ECHO: false }));
 * ```
 */
export class Tty {
  /** The slave's path, such as `/dev/pts/4`. */
  readonly name: string;
  /** A value that differs between terminals with this name. See `identityOf`. */
  #identity: number;
  #checkedAt = 0;
  #session: number | null = null;
  #closed = false;
  #holders: number[] = [];
  #searchedAt = -Infinity;

  /**
   * Finds a terminal.
   *
   * @param name Its path, or the part after `/dev/`, such as `pts/4`.
   * @throws {Deno.errors.NotFound} If the name does not refer to a terminal.
   */
  constructor(name: string) {
    this.name = resolveTerminal(name);
    this.#identity = identityOf(stat(this.name));
  }

  /**
   * Reads the terminal's current state. It blocks for up to 20 ms if the output
   * queue is full.
   *
   * @returns The state, or null once the terminal has closed.
   */
  read(): TtyState | null {
    const { name } = this;
    const file = this.#closed ? null : stat(name);
    if (file === null || !this.#isSameTerminal()) return this.#close();
    const search = performance.now() - this.#searchedAt >= FULL_SCAN_MS;
    const ends =
      findOpenEnds(search ? undefined : this.#holders).get(ptyNumber(name)) ??
        [];
    if (search) this.#searchedAt = performance.now();
    this.#holders = [...new Set(ends.map(({ pid }) => pid))];
    const state = readState(name, {
      owner: file.uid!,
      session: findSession(file.rdev!, this.#session),
      ends,
      waitMs: WRITABLE_WAIT_MS,
    });
    if (!this.#isSameTerminal()) return this.#close();
    this.#session = state.session;
    return state;
  }

  /**
   * Opens the slave for the duration of a callback, so that `posix` functions
   * can change the terminal.
   *
   * @param use Receives the file descriptor. It must not close or keep it.
   * @returns The result of `use`.
   * @throws {Deno.errors.BadResource} If the terminal has closed.
   * @throws {ErrnoError} EACCES if this user may not open the slave.
   */
  withSlave<T>(use: (fd: number) => T): T {
    const check = (): void => {
      if (!this.#closed && this.#isSameTerminal()) return;
      throw new Deno.errors.BadResource(
        `Cannot use ${this.name}: it has closed`,
      );
    };
    check();
    // Check again: the name cannot be reused while the descriptor is open.
    return withTerminal(this.name, (fd) => (check(), use(fd)));
  }

  #isSameTerminal(): boolean {
    const file = stat(this.name);
    if (file === null) return false;
    const identity = identityOf(file);
    // Two files that are created within one clock tick have the same ctime.
    const isConclusive = HAS_UNIQUE_INODES || this.#session === null ||
      this.#checkedAt - identity > CTIME_RESOLUTION_MS;
    // mesg(1) also changes the ctime. But a hang-up detaches a session from its
    // terminal, so the same session means the same terminal.
    const same = identity === this.#identity && isConclusive ||
      this.#session !== null &&
        findSession(file.rdev!, this.#session)?.id === this.#session;
    if (same) [this.#identity, this.#checkedAt] = [identity, Date.now()];
    return same;
  }

  #close(): null {
    this.#closed = true;
    return null;
  }
}

/**
 * Returns the inode number on macOS, and the ctime elsewhere. Deno 2.0 has no
 * `ctime`, so there only the session tells terminals apart.
 */
function identityOf(file: Deno.FileInfo | null): number {
  if (HAS_UNIQUE_INODES) return file?.ino ?? Infinity;
  return (file as { ctime?: Date } | null)?.ctime?.getTime() ?? Infinity;
}
