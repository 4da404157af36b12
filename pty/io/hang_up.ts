import { fcntl } from "../../ffi/calls/control.ts";
import { platform } from "../../ffi/platform/current.ts";
import { Channel } from "./channel.ts";

/** Calls `listener` once no one is left to read what is written to `fd`. */
export function onHangUp(fd: number, listener: () => void): Disposable {
  const own = fcntl(fd, platform.constants.F_DUPFD_CLOEXEC, 3);
  const channel = new Channel(own, { label: "stdout" });
  channel.onHangUp(listener);
  return { [Symbol.dispose]: () => channel.close() };
}
