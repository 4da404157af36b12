// Detects processes that are blocked on a terminal's input. This works only on
// Linux, where /proc shows the system call that each thread sleeps in, and its
// arguments. See proc_pid_syscall(5).

import { cString, decode } from "../../internal/strings.ts";
import { integer, text } from "../../internal/validate.ts";
import {
  accessError,
  numberedEntries,
  readHead,
  readLink,
} from "../calls/files.ts";
import { errno, libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { linux, readProc, readStat, yamaRefuses } from "./linux.ts";
import { foregroundGroupOf } from "./session.ts";

/** The kind of system call in which a process waits for input. */
export type Wait = "read" | "select" | "poll" | "epoll";

/** A truthy finding for yes, false for no, or null for unknown. */
type Answer<Yes = true> = Yes | false | null;

type Syscall = Wait | "sendfile" | "restart" | "io_uring";
type Syscalls = Readonly<Record<number, Syscall>>;

const X86_64: Syscalls = {
  0: "read",
  7: "poll",
  19: "read", // readv
  23: "select",
  40: "sendfile",
  219: "restart", // restart_syscall
  232: "epoll", // epoll_wait
  270: "select", // pselect6
  271: "poll", // ppoll
  275: "read", // splice
  281: "epoll", // epoll_pwait
  327: "read", // preadv2
  426: "io_uring", // io_uring_enter
  441: "epoll", // epoll_pwait2
};

const ARM64: Syscalls = {
  22: "epoll", // epoll_pwait
  63: "read",
  65: "read", // readv
  71: "sendfile",
  72: "select", // pselect6
  73: "poll", // ppoll
  76: "read", // splice
  128: "restart", // restart_syscall
  286: "read", // preadv2
  426: "io_uring", // io_uring_enter
  441: "epoll", // epoll_pwait2
};

const { F_OK, O_CLOEXEC, O_NOCTTY, O_NONBLOCK, O_RDONLY, POLLIN } =
  platform.constants;
/** POLLIN or POLLRDNORM. epoll uses the same bits. */
const INPUT = POLLIN | 0x40;
const SLAVE_MAJOR = 136;
const POLLFD = platform.structs["struct pollfd"];
/** Larger descriptor sets are not searched, so that each check stays short. */
const MAX_SET_BYTES = 0x20000;
/** Kernel functions that wait for a child, timer, lock, pipe or signal. */
const OTHER_SLEEPS = /^do_wait$|nanosleep|futex|pipe_(read|write)|sigsuspend/;

/** A terminal's path, and its device number as `/proc/<pid>/stat` encodes it. */
interface Terminal {
  path: string;
  device: number;
}

let syscalls: Syscalls | null | undefined;

/**
 * Returns whether a process is blocked waiting for input from a terminal: in a
 * `read` of it, or in a `select`, `poll` or `epoll` that includes it.
 *
 * @example Find which process of a pipeline reads the terminal
 * ```ts
 * import { isWaitingForInput, spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("sh", { args: ["-c", "cat | sort"] });
 * for (const { pid, name } of child.pty.processes) {
 *   console.log(name, isWaitingForInput(pid, child.pty.name));
 * }
 * ```
 *
 * @param pid The process id.
 * @param terminal The terminal's path, such as `/dev/pts/4`.
 * @returns False if the process is running, stopped or gone, or the path is not
 * a terminal. Null if the answer is unknown: outside Linux, without `/proc`, or
 * if this process may not trace the other.
 */
export function isWaitingForInput(
  pid: number,
  terminal: string,
): boolean | null {
  const wait = waitOf(integer("pid", pid), text("terminal", terminal));
  return wait && true;
}

/** Like {@linkcode isWaitingForInput}, but returns the kind of call for yes. */
export function waitOf(pid: number, path: string): Answer<Wait> {
  if (kernelSyscalls() === null) return null;
  const terminal = terminalAt(path);
  if (terminal === null) return false;
  const threads = numberedEntries(`/proc/${pid}/task`);
  // With hidepid, /proc leaves out the processes of other users.
  if (threads === null) return pid > 0 && libc().getpgid(pid) >= 0 && null;
  const mayTrace = !yamaRefuses(pid);
  return some(
    threads,
    (id) => threadWaits(`${pid}/task/${id}`, terminal, mayTrace),
  );
}

/** Returns null if `path` is not a terminal. Opening it could have side effects. */
function terminalAt(path: string): Terminal | null {
  if (accessError(path, F_OK) !== 0) return null;
  const [, pty, name] = /\/pts\/(\d+)$|^\/dev\/(\w+)$/.exec(path) ?? [];
  if (pty !== undefined) return { path, device: deviceOf(SLAVE_MAJOR, +pty) };
  const numbers = name && readHead(`/sys/class/tty/${name}/dev`, 32);
  if (!numbers) return path === "/dev/tty" ? { path, device: 0 } : null;
  const [major, minor] = decode(numbers).split(":").map(Number);
  return { path, device: deviceOf(major!, minor!) };
}

function deviceOf(major: number, minor: number): number {
  return minor & 0xff | major << 8 | minor >> 8 << 20;
}

/**
 * Returns whether a program has read all available input from a pty, and is
 * blocked waiting for more. `name` is the slave's path.
 */
export function waitingForInputOf(master: number, name: string): Answer {
  // gVisor has no /proc/<pid>/syscall, and its slave would answer wrongly.
  if (kernelSyscalls() === null) return null;
  // Check the slave first: a reader that is asleep afterwards has read everything.
  return withFile(name, checkSlave) ??
    some(possibleReaders(master, name), (pid) => isWaitingForInput(pid, name));
}

/** Checks the terminal itself, which needs no permission to trace a process. */
function checkSlave(slave: number): Answer {
  const { poll, read } = libc();
  // Linux delivers typed bytes on a worker thread, and poll waits for that thread.
  const pollfd = Int32Array.of(slave, POLLIN);
  if (poll(pollfd, 1n, 0) > 0) return false;
  // While another read is blocked, even a zero-length read fails with EAGAIN.
  const refused = read(slave, pollfd, 0n) === -1;
  return refused && errno() === platform.errno.EAGAIN ? true : null;
}

/** Yields the foreground group, then processes that read from outside the session. */
function* possibleReaders(master: number, name: string): Generator<number> {
  const { getpgid } = libc();
  const group = foregroundGroupOf(master);
  // The leader is the likeliest reader, and checking it first avoids the search.
  if (group !== null) yield group;
  // Kernel threads, often most of the list, are in group 0.
  const pids = [...linux.pids()].filter((pid) => getpgid(pid) > 0);
  const members = pids.filter((pid) => getpgid(pid) === group);
  yield* members.filter((pid) => pid !== group);

  // Searching every descriptor of every process would be too slow, so try two
  // cases. A program under `su -c` or `setsid` has the terminal as its stdin. A
  // tmux or screen client passes the terminal to a server with the same executable.
  const link = (pid: number, to: string): string | null =>
    readLink(`/proc/${pid}/${to}`);
  const programs = members.flatMap((pid) => link(pid, "exe") ?? []);
  for (const pid of pids) {
    const related = link(pid, "fd/0") === name ||
      programs.includes(link(pid, "exe") ?? "");
    if (!related || readStat(pid)?.terminal !== 0) continue;
    const fds = numberedEntries(`/proc/${pid}/fd`);
    if (fds?.some((fd) => link(pid, `fd/${fd}`) === name)) yield pid;
  }
}

/** Returns the kernel's call numbers. Under an emulator they differ from Deno's. */
function kernelSyscalls(): Syscalls | null {
  if (syscalls !== undefined) return syscalls;
  // A /proc that belongs to another pid namespace describes other processes.
  const usable = Deno.build.os === "linux" &&
    readLink("/proc/self") === String(Deno.pid);
  // A thread that reads its own file sees the number of read(2).
  const own = usable ? readProc("thread-self/syscall").split(" ")[0] : "";
  return syscalls = own === "0" ? X86_64 : own === "63" ? ARM64 : null;
}

/** `thread` is the thread's directory under /proc. */
function threadWaits(
  thread: string,
  terminal: Terminal,
  mayTrace: boolean,
): Answer<Wait> {
  const readCall = (): string => mayTrace ? readProc(`${thread}/syscall`) : "";
  const line = readCall();
  const answer = line === "" ? null : callWaits(line, thread, terminal);
  if (answer === false) return false;
  // wchan is readable by the same user, even if Yama hides the system call.
  if (answer === null && OTHER_SLEEPS.test(readProc(`${thread}/wchan`))) {
    return false;
  }
  // A stopped thread still shows the call that it was in. A thread that has
  // woken may have reused the memory that was searched.
  return readStat(thread)?.state === "sleeping" &&
    readCall() === line && answer;
}

/** `line` has the call's number, six arguments, and the stack and code pointers. */
function callWaits(
  line: string,
  thread: string,
  terminal: Terminal,
): Answer<Wait> {
  const [number, first = 0, second = 0, , , , , stack] = line.split(" ")
    .map(Number);
  if (stack === undefined) return false;
  // A 32-bit program uses different system call numbers.
  if (stack < 2 ** 32) return null;
  // An epoll set lists each member by the descriptor number that it had when it
  // was added. That number may now refer to the set itself.
  const visited = new Set<number>();
  const leadsToTerminal = (fd: number): Answer => {
    if (visited.has(fd)) return false;
    visited.add(fd);
    const target = readLink(`/proc/${thread}/fd/${fd}`) ?? "";
    if (target === "anon_inode:[eventpoll]") {
      return some(epollSet(thread, fd), leadsToTerminal);
    }
    // The path is longer for a process in a chroot.
    if (target.endsWith(terminal.path)) return true;
    if (!target.endsWith("/dev/tty")) return false;
    // After setsid, nothing shows which terminal an inherited /dev/tty was.
    const controlling = readStat(thread)?.terminal;
    return controlling ? controlling === terminal.device : null;
  };
  const polls = (): Answer<Wait> =>
    some(pollSet(thread, first, second), leadsToTerminal) && "poll";
  const call = syscalls![number!];
  switch (call) {
    case "read":
    case "epoll":
      return leadsToTerminal(first) && call;
    case "sendfile":
      return leadsToTerminal(second) && "read";
    case "select":
      return some(selectSet(thread, first, second), leadsToTerminal) && call;
    case "poll":
      return polls();
    case "restart": {
      // After SIGCONT, a poll or sleep resumes here with its old arguments.
      const sleepsIn = readProc(`${thread}/wchan`);
      return sleepsIn.length < 2 ? null : sleepsIn.includes("poll") && polls();
    }
    case "io_uring":
      return null;
    default:
      return false;
  }
}

/** Returns the file descriptors that an epoll set watches for input. */
function epollSet(thread: string, fd: number): number[] | null {
  const list = readProc(`${thread}/fdinfo/${fd}`, MAX_SET_BYTES);
  if (list.length >= MAX_SET_BYTES) return null;
  return [...list.matchAll(/^tfd: +(\d+) events: +(\w+)/gm)]
    .filter(([, , events]) => parseInt(events!, 16) & INPUT)
    .map(([, member]) => Number(member));
}

/** Returns the file descriptors that a `struct pollfd` array polls for input. */
function pollSet(thread: string, at: number, count: number): number[] | null {
  const set = readMemory(thread, at, count * POLLFD.size);
  return set && upTo(count)
    .filter((i) => set.getInt16(i * POLLFD.size + POLLFD.events, true) & INPUT)
    .map((i) => set.getInt32(i * POLLFD.size + POLLFD.fd, true));
}

/** Returns the file descriptors in an `fd_set`. */
function selectSet(thread: string, count: number, at: number): number[] | null {
  if (at === 0) return [];
  const set = readMemory(thread, at, Math.ceil(count / 8));
  return set && upTo(count).filter((fd) => set.getUint8(fd >> 3) >> fd % 8 & 1);
}

function readMemory(thread: string, at: number, size: number): DataView | null {
  if (size > MAX_SET_BYTES) return null;
  const bytes = new Uint8Array(size);
  const count = size && withFile(
    `/proc/${thread}/mem`,
    (fd) => libc().pread(fd, bytes, BigInt(size), BigInt(at)),
  );
  return count === size ? new DataView(bytes.buffer) : null;
}

/**
 * Opens `path` for the duration of `use`. Returns null if it cannot be opened.
 * This runs often, so it bypasses `posix.observe`.
 */
function withFile<T>(path: string, use: (fd: number) => T): T | null {
  const flags = O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;
  const fd = libc().open(cString(path), flags);
  if (fd === -1) return null;
  try {
    return use(fd);
  } finally {
    libc().close(fd);
  }
}

/**
 * Returns the first truthy answer. Otherwise returns null if any answer or the
 * list itself is unknown, and else false.
 */
export function some<T, Yes>(
  list: Iterable<T> | null,
  test: (item: T) => Answer<Yes>,
): Answer<Yes> {
  let answer: false | null = list === null ? null : false;
  for (const item of list ?? []) {
    const result = test(item);
    if (result) return result;
    if (result === null) answer = null;
  }
  return answer;
}

function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}
