import { ptsname_r } from "../../ffi/calls/allocate.ts";
import { fcntl } from "../../ffi/calls/control.ts";
import { closeOnFailure, open } from "../../ffi/calls/io.ts";
import { ttyname_r } from "../../ffi/calls/terminal.ts";
import { ErrnoError } from "../../ffi/errno.ts";
import { OPEN_FLAGS } from "../../ffi/pair.ts";
import { platform } from "../../ffi/platform/current.ts";
import { Channel } from "../io/channel.ts";

const { F_DUPFD_CLOEXEC, O_NONBLOCK } = platform.constants;

/**
 * A channel to stdin or stdout that leaves their flags alone, since the shell
 * shares them. A terminal is opened again, with flags of its own; anything else
 * is polled before each transfer.
 */
export function borrow(fd: number, label: string): Channel {
  const reopened = attempt(() => {
    // A master's path would open a new pty.
    if (attempt(() => ptsname_r(fd)) !== undefined) return undefined;
    return open(ttyname_r(fd), OPEN_FLAGS | O_NONBLOCK);
  });
  const own = reopened ?? fcntl(fd, F_DUPFD_CLOEXEC, 3);
  const blocking = reopened === undefined;
  return closeOnFailure([own], () => new Channel(own, { label, blocking }));
}

/** Gives what `call` gives, or undefined if libc refuses. */
export function attempt<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    if (error instanceof ErrnoError) return undefined;
    throw error;
  }
}
