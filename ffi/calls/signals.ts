import { platform } from "../platform/current.ts";
import { integer, mistyped } from "../../internal/validate.ts";

/** The number of a signal that is given by name or number. */
export function signalNumber(signal: Deno.Signal | number): number {
  if (typeof signal === "number") return integer("signal", signal, [0, 128]);
  if (Object.hasOwn(platform.signals, signal)) return platform.signals[signal]!;
  throw mistyped("signal", 'a signal of this system, like "SIGTERM"', signal);
}

/** The name of a signal. A real-time one has none, and is called `SIG35`. */
export function signalName(number: number): Deno.Signal {
  const entry = Object.entries(platform.signals).find(([, n]) => n === number);
  return (entry?.[0] ?? `SIG${number}`) as Deno.Signal;
}
