// The interface that each benchmarked library implements, and the shared steps.

import process from "node:process";

/** A program on a pty, through the library that is being measured. */
export interface Session {
  write(data: Uint8Array): unknown;
  /** Resolves when the program has ended. */
  readonly exited: Promise<unknown>;
  /** Ends the program if it is running, and closes the pty. */
  close(): unknown;
}

/** Starts a program. `onData` receives the length of each chunk of its output. */
export type Start = (
  argv: readonly [string, ...string[]],
  onData: (length: number) => void,
) => Session;

/** What a run measured, by name. */
export type Figures = Record<string, number>;

/** A session whose output can be awaited by the byte. */
export interface Counted extends Session {
  received(count: number): Promise<void>;
}

/** One keystroke. */
export const KEY: Uint8Array = Uint8Array.of(0x78);

/** Runs `script`, and resolves on its first byte of output. */
export async function connect(start: Start, script: string): Promise<Counted> {
  let owed = 0;
  let wake = (): void => {};
  const session = start(["/bin/sh", "-c", script], (length) => {
    if ((owed -= length) <= 0) wake();
  });
  const received = (count: number): Promise<void> =>
    new Promise((resolve) => (owed += count) <= 0 ? resolve() : wake = resolve);
  await received(1);
  return { ...session, received };
}

/** Returns the mean time of a one-byte round trip, in microseconds. */
export async function roundTrips(
  peer: Counted,
  count: number,
): Promise<number> {
  const begin = performance.now();
  for (let i = 0; i < count; i++) {
    peer.write(KEY);
    await peer.received(1);
  }
  return (performance.now() - begin) * 1000 / count;
}

/** Returns the CPU time of all this process's threads, in microseconds. */
export function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}
