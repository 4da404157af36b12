import { libc } from "../libc/load.ts";
import { checked } from "./observe.ts";
import { platform } from "../platform/current.ts";
import type { Constant, OptionalConstant } from "../platform/types.ts";
import { integer } from "../../internal/validate.ts";

const { F_DUPFD_CLOEXEC, F_GETFD, F_GETFL, F_SETFD, F_SETFL } =
  platform.constants;
const COMMANDS = [F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_DUPFD_CLOEXEC];

/** An ioctl's argument, and how to present the call. */
export interface Request<T> {
  data: Int32Array<ArrayBuffer> | Uint16Array<ArrayBuffer>;
  /** What observers see in place of `data`, for a request that sets. */
  shown?: unknown;
  action: string;
  result?(): T;
}

/** Makes an ioctl(2) request that takes a pointer. */
export function ioctl<T = number>(
  fd: number,
  name: Constant | OptionalConstant,
  { data, shown, action, result }: Request<T>,
): T {
  const request = BigInt(platform.constants[name]!);
  return checked("ioctl", {
    args: [integer("fd", fd), name, ...(shown === undefined ? [] : [shown])],
    action: `${action} of descriptor ${fd}`,
    call: () => libc().ioctl(fd, request, data, 0n, 0n, 0n, 0n, 0n, data),
    result,
  });
}

/**
 * Reads or sets a descriptor's flags, or duplicates it. See fcntl(2).
 *
 * `command` is `F_GETFD`, `F_SETFD`, `F_GETFL`, `F_SETFL` or `F_DUPFD_CLOEXEC`.
 *
 * @throws {ErrnoError} EBADF if `fd` is not open.
 */
export function fcntl(fd: number, command: number, value = 0): number {
  // Other commands would take the number for an address.
  if (!COMMANDS.includes(command)) {
    throw new RangeError(
      "Cannot use command: expected F_GETFD, F_SETFD, F_GETFL, F_SETFL or " +
        "F_DUPFD_CLOEXEC",
    );
  }
  const word = BigInt(integer("value", value));
  return checked("fcntl", {
    args: [integer("fd", fd), command, value],
    action: `control descriptor ${fd}`,
    call: () => libc().fcntl(fd, command, word, 0n, 0n, 0n, 0n, 0n, word),
  });
}

/** Makes reads and writes on `fd` fail with EAGAIN rather than wait. */
export function setNonBlocking(fd: number): void {
  fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | platform.constants.O_NONBLOCK);
}
