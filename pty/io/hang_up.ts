import { fcntl } from "../../ffi/calls/control.ts";
import { close, closeOnFailure } from "../../ffi/calls/io.ts";
import { platform } from "../../ffi/platform/current.ts";
import { pollNow } from "../../ffi/poll/poll_set.ts";
import { HUNG_UP } from "../../ffi/poll/poller.ts";
import { register, unregister } from "./loop.ts";

const { F_DUPFD_CLOEXEC } = platform.constants;

/**
 * Calls `listener` once no one is left to read what is written to `fd`, without
 * writing to find out. It is heard only while something else waits for a pty.
 */
export function onHangUp(fd: number, listener: () => void): Disposable {
  const own = fcntl(fd, F_DUPFD_CLOEXEC, 3);
  const poller = closeOnFailure([own], () => register(own, check));
  function check(): void {
    if (pollNow(own, HUNG_UP) & HUNG_UP) listener();
    else poller.arm(own, HUNG_UP);
  }
  check();
  return {
    [Symbol.dispose](): void {
      unregister(own);
      close(own);
    },
  };
}
