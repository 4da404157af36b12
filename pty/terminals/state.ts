import { close, open } from "../../ffi/calls/io.ts";
import {
  readableBytes,
  tcgetattr,
  tcgetwinsize,
} from "../../ffi/calls/terminal.ts";
import { ErrnoError } from "../../ffi/libc/errno.ts";
import { platform } from "../../ffi/platform/current.ts";
import { pollNow } from "../../ffi/poll/poll.ts";
import { processTable } from "../../ffi/processes/session.ts";
import { some, waitOf } from "../../ffi/processes/waiting.ts";
import { type OpenEnd, type TerminalSession, terminalTable } from "./scan.ts";
import { standardTerminals } from "./names.ts";
import type {
  NamedProcess,
  SlaveState,
  TtyProcess,
  TtyState,
} from "./types.ts";

/** Options for {@linkcode readState}. */
export interface ReadOptions {
  session: TerminalSession | undefined;
  ends: readonly OpenEnd[];
  owner: number;
  /** How long to wait for the slave to become writable. */
  waitMs?: number;
  /** A cache shared between terminals. One process may hold thousands of them. */
  known?: Map<number, NamedProcess | null>;
}

const { O_CLOEXEC, O_NOCTTY, O_NONBLOCK, O_RDONLY, POLLOUT } =
  platform.constants;

/** Reads the terminal at `name`, and the processes that use it. */
export function readState(name: string, options: ReadOptions): TtyState {
  const { session, ends, owner, known = new Map() } = options;
  const describe = (pid: number): NamedProcess | null => {
    if (!known.has(pid)) known.set(pid, readProcess(pid));
    return known.get(pid)!;
  };
  const members = session?.pids ?? [];
  const holders = (end: OpenEnd["end"]): number[] => [
    ...new Set(ends.filter((open) => open.end === end).map(({ pid }) => pid)),
  ];
  // A child can inherit the master by mistake, so prefer a holder outside the
  // session. That holder often keeps the slave open without using it.
  const masters = holders("master");
  const master = masters.find((pid) => !members.includes(pid)) ?? masters[0];
  const outsiders = holders("slave").filter((pid) =>
    !members.includes(pid) && !masters.includes(pid) &&
    terminalTable().control(pid) === false
  );
  const { slave, error } = readSlave(name, options);
  const describeUser = (pid: number): TtyProcess[] => {
    const process = describe(pid);
    const isStdin = ends.some((open) => open.pid === pid && open.fd === 0);
    return process ? [{ ...process, isStdin, waitsIn: waitOf(pid, name) }] : [];
  };
  const processes = members.flatMap(describeUser);
  const detached = outsiders.flatMap(describeUser);
  const foregroundGroup = session?.foregroundGroup ?? null;
  const readers = [
    ...processes.filter(({ group }) => group === foregroundGroup),
    ...detached,
  ];
  const waiting = readers.length === 0 && error !== null
    ? null
    : some(readers, ({ waitsIn }) => waitsIn && true);
  return {
    name,
    owner,
    master: master === undefined ? null : describe(master),
    session: session?.id ?? null,
    foregroundGroup,
    processes,
    detached,
    waitingForInput: waiting,
    slave,
    error,
  };
}

/** Opens the terminal at `name` for the duration of `use`. */
export function withTerminal<T>(name: string, use: (fd: number) => T): T {
  let fd: number;
  try {
    fd = open(name, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  } catch (error) {
    // After su, another user owns this process's terminal. Use the inherited one.
    const inherited = standardTerminals().indexOf(name);
    if (inherited === -1) throw error;
    return use(inherited);
  }
  try {
    return use(fd);
  } finally {
    close(fd);
  }
}

function readSlave(
  name: string,
  { session, ends, waitMs = 0 }: ReadOptions,
): Pick<TtyState, "slave" | "error"> {
  const slaves = ends.filter(({ end }) => end === "slave");
  const read = (fd: number): SlaveState => {
    const writable = (pollNow(fd, POLLOUT, waitMs) & POLLOUT) !== 0;
    const termios = tcgetattr(fd);
    const writers = new Set(
      writable ? [] : [...session?.pids ?? [], ...slaves.map(({ pid }) => pid)],
    );
    // With IXON, ignore total output: writes to other files would hide a Ctrl-S.
    const progressOf = (pid: number): number =>
      terminalTable().writeProgress(
        pid,
        termios.IXON || ends.some((h) => h.pid === pid && h.end === "master")
          ? []
          : slaves.filter((open) => open.pid === pid).map(({ fd }) => fd),
      );
    return {
      termios,
      size: tcgetwinsize(fd),
      unread: readableBytes(fd),
      writable,
      writeProgress: [...writers].map(progressOf)
        .reduce((sum, progress) => sum + progress, 0),
    };
  };
  // Our close would be the slave's last, which the master sees as a hang-up.
  if (session === undefined && slaves.length === 0) {
    const error = `Cannot examine ${name}: no process that this user can see ` +
      "has it open, and opening and closing it could hang it up";
    return { slave: null, error };
  }
  try {
    return { slave: withTerminal(name, read), error: null };
  } catch (error) {
    if (!(error instanceof ErrnoError)) throw error;
    return { slave: null, error: error.message };
  }
}

/** Returns a process's details, or null if it has exited. */
export function readProcess(pid: number): NamedProcess | null {
  const info = processTable!.info(pid);
  return info && { ...info, argv: processTable!.details(pid).argv };
}
