import { ioctl } from "./control.ts";
import { readableBytes } from "./terminal.ts";
import { platform } from "../platform/current.ts";
import { pollNow } from "../poll/poll_set.ts";
import { READABLE } from "../poll/poller.ts";

/** How many bytes the kernel has for each end of a pair to read. */
export function measureQueues(
  master: number,
  slave: number,
): { input: number; output: number } {
  // Linux hands bytes across on a worker thread. A poll waits for that, and an
  // ioctl does not.
  pollNow(slave, READABLE);
  pollNow(master, READABLE);
  const data = new Int32Array(1);
  const output = ioctl(master, platform.outputQueueRequest, {
    data,
    action: "measure the queue",
    result: () => data[0]!,
  });
  return { input: readableBytes(slave), output };
}
