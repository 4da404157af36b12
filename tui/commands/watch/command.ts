import { delay } from "../../../internal/timer.ts";
import { ownTerminal, Tty } from "../../../pty/terminals/mod.ts";
import { UsageError } from "../../screen/failure.ts";
import { printable } from "../../../internal/printable.ts";
import { clamp } from "../../screen/rect.ts";
import { Screen } from "../../screen/screen.ts";
import { printLines, withExitCode } from "../../diagnose/output.ts";
import { draw } from "./draw.ts";
import { type Change, Observer } from "./observer.ts";

const MIN_INTERVAL_MS = 100;
/** Wait this many times as long as a reading took, which grows with the process count. */
const IDLE_FACTOR = 10;
const MAX_INTERVAL_MS = 1000;
/** More than a screen can show. */
const MAX_CHANGES = 200;

/** Follows the terminal `name` until it closes or the user quits. */
export function watch(name: string): Promise<number> {
  return withExitCode(async () => {
    const tty = new Tty(name);
    if (Screen.available && tty.name === ownTerminal()) {
      throw new UsageError(
        `Cannot watch ${tty.name}: it is this terminal. Watch it from another`,
      );
    }
    const closed = await (Screen.available ? onScreen(tty) : asText(tty));
    if (closed) printLines([`${tty.name} has closed.`]);
    return 0;
  });
}

/** Runs the full-screen view. Resolves to true if the watched terminal closed. */
async function onScreen(tty: Tty): Promise<boolean> {
  const timeline: Change[] = [];
  const observer = start(tty, (change) => {
    if (timeline.push(change) > MAX_CHANGES) timeline.shift();
  });
  const screen: Screen = new Screen({
    draw: (canvas) => draw(canvas, { observer, timeline }),
    onKeys(keys) {
      for (const { name } of keys) {
        if (name === "q" || name === "ctrl-c") screen.stop();
        else if (name === "ctrl-z") screen.suspend();
      }
    },
  });
  const quit = new AbortController();
  const shown = screen.run().finally(() => quit.abort());
  const followed = follow(observer, {
    signal: quit.signal,
    onReading: () => screen.invalidate(),
  }).finally(() => screen.stop());
  // The terminal is restored before anything is printed, even an error.
  await Promise.allSettled([shown, followed]);
  await shown;
  return followed;
}

/** Prints the timeline, for a pipe or a file. */
function asText(tty: Tty): Promise<boolean> {
  const observer = start(tty, ({ time, kind, text }) => {
    printLines([`${time} ${kind} ${printable(text)}`]);
  });
  return follow(observer);
}

function start(tty: Tty, onChange: (change: Change) => void): Observer {
  const observer = new Observer(tty, onChange);
  if (!observer.update()) {
    throw new Error(`Cannot watch ${tty.name}: it has closed`);
  }
  if (observer.summary.error !== null) throw new Error(observer.summary.error);
  return observer;
}

/** Takes readings until `signal` aborts. Resolves to true if the terminal closed first. */
async function follow(
  observer: Observer,
  { signal, onReading }: { signal?: AbortSignal; onReading?(): void } = {},
): Promise<boolean> {
  while (!signal?.aborted) {
    const begin = performance.now();
    if (!observer.update()) return true;
    const cost = performance.now() - begin;
    onReading?.();
    const interval = clamp(IDLE_FACTOR * cost, [
      MIN_INTERVAL_MS,
      MAX_INTERVAL_MS,
    ]);
    await delay(interval, signal);
  }
  return false;
}
