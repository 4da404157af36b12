import { platform } from "../ffi/platform/current.ts";

/**
 * What the kernel tells a master in packet mode. See ioctl_tty(2).
 *
 * - `"inputFlushed"`, `"outputFlushed"`: a queue was discarded, as by Ctrl-C.
 * - `"outputStopped"`, `"outputStarted"`: as by Ctrl-S and Ctrl-Q.
 * - `"flowControlOff"`, `"flowControlOn"`: those two keys lost or regained
 *   their meaning.
 * - `"modesChanged"`: the modes were set while `EXTPROC` was on.
 */
export type PtyEvent =
  | "inputFlushed"
  | "outputFlushed"
  | "outputStopped"
  | "outputStarted"
  | "flowControlOff"
  | "flowControlOn"
  | "modesChanged";

const { constants } = platform;
const BITS: readonly (readonly [PtyEvent, number])[] = [
  ["inputFlushed", constants.TIOCPKT_FLUSHREAD],
  ["outputFlushed", constants.TIOCPKT_FLUSHWRITE],
  ["outputStopped", constants.TIOCPKT_STOP],
  ["outputStarted", constants.TIOCPKT_START],
  ["flowControlOff", constants.TIOCPKT_NOSTOP],
  ["flowControlOn", constants.TIOCPKT_DOSTOP],
  ["modesChanged", constants.TIOCPKT_IOCTL],
];

/** The events in a packet's status byte. */
export function decodeEvents(status: number): PtyEvent[] {
  return BITS.filter(([, bit]) => status & bit).map(([event]) => event);
}
