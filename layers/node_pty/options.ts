import { Buffer } from "node:buffer";
import { integer, mistyped, record } from "../../internal/validate.ts";
import type { WindowSize } from "../../mod.ts";
import type { Encoding } from "./socket.ts";
import type { IBasePtyForkOptions } from "./types.ts";

/** A terminal's validated options, with node-pty's defaults applied. */
export interface TerminalSettings {
  /** The value of `process` when the terminal has no foreground process. */
  readonly file: string;
  readonly size: WindowSize;
  readonly encoding: Encoding | null;
  readonly handleFlowControl: boolean;
  readonly flowControlPause: string;
  readonly flowControlResume: string;
}

/** Validates `options`. As in node-pty, 0 and "" select the default. */
export function resolveOptions(
  file: string,
  options: IBasePtyForkOptions,
): TerminalSettings {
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

/** Validates a size. Like node-pty, it truncates fractions from layout code. */
export function windowSize(cols: number, rows: number): WindowSize {
  const cells = (name: string, n: number): number =>
    integer(name, typeof n === "number" ? Math.trunc(n) : n, [0, 0xffff]);
  return { columns: cells("cols", cols), rows: cells("rows", rows) };
}

function validEncoding(encoding: string): Encoding {
  if (Buffer.isEncoding(encoding)) return encoding;
  throw mistyped("encoding", "one of Node's encodings, or null", encoding);
}
