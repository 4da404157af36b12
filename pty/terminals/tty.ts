import { findHolds, findSession, findSessions } from "./census.ts";
import { indexOf, resolve, slavePaths, stat } from "./names.ts";
import { readState, withTerminal } from "./state.ts";
import type { TtyState } from "./types.ts";

/** Long enough for a reader that keeps up with heavy output to make room. */
const ROOM_MS = 20;
/** How often to search every process's descriptors, which is the costly part. */
const SEARCH_MS = 2000;
/** Deno gives `ctime` in whole seconds, and the kernel's clock for it lags a little. */
const TICK_MS = 1100;
/** On macOS each pty has a new inode number, and every write changes its ctime. */
const HAS_UNIQUE_INODES = Deno.build.os === "darwin";

/**
 * Reads each pty of this machine, in order of number, or else the terminals that
 * are named.
 *
 * @throws {Deno.errors.NotFound} If a name is not that of a terminal.
 */
export function listTerminals(names?: readonly string[]): TtyState[] {
  const paths = names?.map(resolve) ?? slavePaths();
  const sessions = findSessions();
  const holds = findHolds();
  const known = new Map();
  return paths.flatMap((name) => {
    const file = stat(name);
    return file === null ? [] : readState(name, {
      owner: file.uid!,
      session: sessions.get(file.rdev!),
      holds: holds.get(indexOf(name)) ?? [],
      known,
    });
  });
}

/**
 * One terminal, whoever opened it. Nothing is kept open, so it hangs up as it
 * would unobserved. A new terminal that is given its name is not taken for it.
 */
export class Tty {
  /** The slave's path, such as `/dev/pts/4`. */
  readonly name: string;
  /** When its file was made, or last had its owner or mode changed. */
  #stamp: number;
  #checkedAt = 0;
  #session: number | null = null;
  #closed = false;
  #holders: number[] = [];
  #searchedAt = -Infinity;

  /**
   * Finds a terminal by its path, or by the part after `/dev/`.
   *
   * @throws {Deno.errors.NotFound} If that is not a terminal.
   */
  constructor(name: string) {
    this.name = resolve(name);
    this.#stamp = stampOf(stat(this.name));
  }

  /** Reads it afresh. Gives null once it has closed. */
  read(): TtyState | null {
    const { name } = this;
    const file = this.#closed ? null : stat(name);
    if (file === null || !this.#isStillThere()) return this.#close();
    const search = performance.now() - this.#searchedAt >= SEARCH_MS;
    const holds =
      findHolds(search ? undefined : this.#holders).get(indexOf(name)) ?? [];
    if (search) this.#searchedAt = performance.now();
    this.#holders = [...new Set(holds.map(({ pid }) => pid))];
    const state = readState(name, {
      owner: file.uid!,
      session: findSession(file.rdev!, this.#session),
      holds,
      waitMs: ROOM_MS,
    });
    if (!this.#isStillThere()) return this.#close();
    this.#session = state.session;
    return state;
  }

  /**
   * Lends `use` a descriptor of the slave, for `posix` calls that change it.
   *
   * @throws {Deno.errors.BadResource} If it has closed.
   */
  withSlave<T>(use: (fd: number) => T): T {
    const check = (): void => {
      if (!this.#closed && this.#isStillThere()) return;
      throw new Deno.errors.BadResource(
        `Cannot use ${this.name}: it has closed`,
      );
    };
    check();
    // The name cannot be given out again while the descriptor is open.
    return withTerminal(this.name, (fd) => (check(), use(fd)));
  }

  #isStillThere(): boolean {
    const file = stat(this.name);
    if (file === null) return false;
    const stamp = stampOf(file);
    // A file that is made within one tick of another gets the same stamp.
    const isProof = HAS_UNIQUE_INODES || this.#session === null ||
      this.#checkedAt - stamp > TICK_MS;
    // mesg(1) changes the stamp too, but a hang-up parts a session from its terminal.
    const same = stamp === this.#stamp && isProof ||
      this.#session !== null &&
        findSession(file.rdev!, this.#session)?.id === this.#session;
    if (same) [this.#stamp, this.#checkedAt] = [stamp, Date.now()];
    return same;
  }

  #close(): null {
    this.#closed = true;
    return null;
  }
}

/** Deno 2.0 has no `ctime`, and there the session alone tells terminals apart. */
function stampOf(file: Deno.FileInfo | null): number {
  if (HAS_UNIQUE_INODES) return file?.ino ?? Infinity;
  return (file as { ctime?: Date } | null)?.ctime?.getTime() ?? Infinity;
}
