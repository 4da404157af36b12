import { platform } from "../ffi/platform/current.ts";

/**
 * An event for {@linkcode Pty.onEvent}. The kernel reports these in packet mode: see
 * `TIOCPKT` in ioctl_tty(2).
 *
 * - `"inputFlushed"`, `"outputFlushed"`: a queue was discarded, as by Ctrl-C.
 * - `"outputStopped"`, `"outputStarted"`: output was stopped or restarted, as by
 *   Ctrl-S and Ctrl-Q.
 * - `"flowControlOff"`, `"flowControlOn"`: Ctrl-S and Ctrl-Q were disabled or
 *   enabled.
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

/** Returns the events in a packet's status byte. */
export function decodeEvents(status: number): PtyEvent[] {
  return BITS.filter(([, bit]) => status & bit).map(([event]) => event);
}
