import { Buffer } from "node:buffer";
import { integer, mistyped, record } from "../../internal/validate.ts";
import type { WindowSize } from "../../mod.ts";
import type { Encoding } from "./socket.ts";
import type { IBasePtyForkOptions } from "./types.ts";

/** A terminal's options, checked, and with node-pty's defaults. */
export interface Settings {
  /** What `process` gives when the terminal has no foreground process. */
  readonly file: string;
  readonly size: WindowSize;
  readonly encoding: Encoding | null;
  readonly handleFlowControl: boolean;
  readonly flowControlPause: string;
  readonly flowControlResume: string;
}

/** As in node-pty, 0 and the empty string mean the default. */
export function settingsOf(
  file: string,
  options: IBasePtyForkOptions,
): Settings {
  const { cols, rows, encoding } = record("options", options);
  return {
    file,
    size: windowSize(cols || 80, rows || 24),
    encoding: encoding === null ? null : validEncoding(encoding || "utf8"),
    handleFlowControl: Boolean(options.handleFlowControl),
    flowControlPause: options.flowControlPause || "\x13",
    flowControlResume: options.flowControlResume || "\x11",
  };
}

/** node-pty cuts off a fraction, which layout code often leaves. */
export function windowSize(cols: number, rows: number): WindowSize {
  const cells = (name: string, n: number): number =>
    integer(name, typeof n === "number" ? Math.trunc(n) : n, [0, 0xffff]);
  return { columns: cells("cols", cols), rows: cells("rows", rows) };
}

function validEncoding(encoding: string): Encoding {
  if (Buffer.isEncoding(encoding)) return encoding;
  throw mistyped("encoding", "one of Node's encodings, or null", encoding);
}
