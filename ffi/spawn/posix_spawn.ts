import { ErrnoError } from "../libc/errno.ts";
import { numberedEntries } from "../calls/files.ts";
import { forced, libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { cString, encode } from "../../internal/strings.ts";

/** A C string: its text, its bytes, or its address in memory that libc owns. */
type CString = string | Uint8Array | bigint;

/** A program to start, and its file descriptors. */
export interface SpawnRequest {
  readonly path: string;
  readonly argv: readonly CString[];
  readonly envp: readonly CString[];
  /** The child's descriptors from 0 up: each a descriptor to dup, or a path to open. */
  readonly descriptors: readonly (number | string)[];
  readonly cwd?: string;
  /** Whether the child leads a new session. */
  readonly setsid: boolean;
}

/** The terminal to attach a child to. */
export interface Attachment {
  /** Our descriptor of the slave. */
  readonly slave: number;
  /** The slave's path. */
  readonly name: string;
  /** Whether the slave becomes the child's controlling terminal. */
  readonly controlling: boolean;
  /** A descriptor to use as the child's stderr, instead of the slave. */
  readonly stderr?: number;
  /** Whether `stderr` is a pipe that was created for this child. */
  readonly ownsStderr?: boolean;
}

/** The call that failed as a child was starting. A failed exec counts as posix_spawn. */
export interface SpawnFailure {
  readonly call: string;
  readonly errno: number;
}

/** A child's pid, or the failure that prevented its start. */
export type SpawnResult = number | SpawnFailure;

const { constants, signals, structs } = platform;

/** Returns whether posix_spawn can change the directory. glibc can from 2.29. */
export function canChangeDirectory(): boolean {
  return libc().posix_spawn_file_actions_addchdir_np !== null;
}

/**
 * Starts a child with every signal unblocked and at its default action. The child
 * inherits only the requested descriptors.
 */
export function posixSpawn(request: SpawnRequest): SpawnResult {
  const c = libc();
  const actions = aligned(structs.posix_spawn_file_actions_t.size);
  const attributes = aligned(structs.posix_spawnattr_t.size);
  check(c.posix_spawn_file_actions_init(actions));
  try {
    check(c.posix_spawnattr_init(attributes));
    try {
      addActions(actions, request);
      setAttributes(attributes, request);
      const pid = new Int32Array(1);
      const errno = c.posix_spawn(
        pid,
        cString(request.path),
        actions,
        attributes,
        stringArray(request.argv),
        stringArray(request.envp),
      );
      return errno === 0 ? pid[0]! : { call: "posix_spawn", errno };
    } finally {
      c.posix_spawnattr_destroy(attributes);
    }
  } finally {
    c.posix_spawn_file_actions_destroy(actions);
  }
}

function addActions(actions: BufferSource, request: SpawnRequest): void {
  const c = libc();
  request.descriptors.forEach((source, fd) => {
    check(
      typeof source === "number"
        ? c.posix_spawn_file_actions_adddup2(actions, source, fd)
        : c.posix_spawn_file_actions_addopen(
          actions,
          fd,
          cString(source),
          constants.O_RDWR,
          0,
        ),
    );
  });
  if (request.cwd !== undefined) {
    check(
      c.posix_spawn_file_actions_addchdir_np!(actions, cString(request.cwd)),
    );
  }
  if (constants.POSIX_SPAWN_CLOEXEC_DEFAULT === undefined) {
    closeFrom(actions, request.descriptors.length);
  }
}

function closeFrom(actions: BufferSource, first: number): void {
  const c = libc();
  if (c.posix_spawn_file_actions_addclosefrom_np && !forced("no-closefrom")) {
    return check(c.posix_spawn_file_actions_addclosefrom_np(actions, first));
  }
  // If descriptors cannot be listed, close those below select(2)'s limit.
  const open = numberedEntries(platform.descriptorDirectory) ??
    Array(1024).keys();
  for (const fd of open) {
    // This fails for a number above the descriptor limit, which cannot be helped.
    if (fd >= first) c.posix_spawn_file_actions_addclose(actions, fd);
  }
}

function setAttributes(attributes: BufferSource, request: SpawnRequest): void {
  const c = libc();
  const set = new Uint8Array(structs.sigset_t.size);
  check(c.posix_spawnattr_setsigmask(attributes, set));
  // Not sigfillset: it leaves out glibc's own two signals, which posix_spawn
  // would then leave ignored.
  set.fill(0xff);
  for (const signal of [signals.SIGKILL, signals.SIGSTOP]) {
    set[(signal - 1) >> 3]! &= ~(1 << ((signal - 1) & 7));
  }
  check(c.posix_spawnattr_setsigdefault(attributes, set));
  check(c.posix_spawnattr_setflags(
    attributes,
    constants.POSIX_SPAWN_SETSIGDEF | constants.POSIX_SPAWN_SETSIGMASK |
      (constants.POSIX_SPAWN_CLOEXEC_DEFAULT ?? 0) |
      (request.setsid ? constants.POSIX_SPAWN_SETSID! : 0),
  ));
}

/**
 * Returns a NULL-terminated array of C strings. The strings follow the pointers in the
 * same buffer, so they live exactly as long as the array does.
 */
function stringArray(strings: readonly CString[]): ArrayBuffer {
  const items = strings.map((s) => typeof s === "string" ? encode(s) : s);
  let offset = (items.length + 1) * 8;
  let size = offset;
  for (const item of items) {
    if (typeof item !== "bigint") size += item.length + 1;
  }
  const buffer = aligned(size);
  const base = BigInt(Deno.UnsafePointer.value(Deno.UnsafePointer.of(buffer)));
  const pointers = new BigUint64Array(buffer, 0, items.length);
  const bytes = new Uint8Array(buffer);
  items.forEach((item, i) => {
    if (typeof item === "bigint") return void (pointers[i] = item);
    pointers[i] = base + BigInt(offset);
    bytes.set(item, offset);
    offset += item.length + 1;
  });
  return buffer;
}

/** Allocates memory that is aligned for any struct, and that the GC does not move. */
function aligned(size: number): ArrayBuffer {
  return new ArrayBuffer(size);
}

function check(errno: number): void {
  if (errno === 0) return;
  throw new ErrnoError("posix_spawn", errno, { action: "prepare a child" });
}
