import { ptsname_r } from "../../ffi/calls/allocate.ts";
import { fcntl } from "../../ffi/calls/control.ts";
import { closeOnFailure, open } from "../../ffi/calls/io.ts";
import { ttyname_r } from "../../ffi/calls/terminal.ts";
import { attempt } from "../../internal/attempt.ts";
import { OPEN_FLAGS } from "../../ffi/calls/pair.ts";
import { platform } from "../../ffi/platform/current.ts";
import { Channel } from "../io/channel.ts";

const { F_DUPFD_CLOEXEC, F_GETFL, O_NONBLOCK, O_RDWR, O_WRONLY } =
  platform.constants;

/**
 * A channel to stdin or stdout that leaves their flags alone, since the shell
 * shares them. A terminal is opened again, with flags of its own; anything else
 * is polled before each transfer. Without `fd`, there is nothing to read.
 */
export function borrow(fd: number | undefined, label: string): Channel {
  const reopened = fd === undefined ? openAgain("/dev/null") : attempt(() => {
    // A master's path would open a new pty.
    if (attempt(() => ptsname_r(fd)) !== null) return null;
    return openAgain(ttyname_r(fd));
  });
  const own = reopened ?? fcntl(fd!, F_DUPFD_CLOEXEC, 3);
  const blocking = reopened === null;
  return closeOnFailure([own], () => new Channel(own, { label, blocking }));
}

/** Whether `fd` is open for reading. nohup(1) leaves a stdin that is not. */
export function isReadable(fd: number): boolean {
  const flags = attempt(() => fcntl(fd, F_GETFL));
  return flags !== null && (flags & (O_WRONLY | O_RDWR)) !== O_WRONLY;
}

function openAgain(path: string): number {
  return open(path, OPEN_FLAGS | O_NONBLOCK);
}
