import type { AsciicastEvent } from "../../../layers/asciicast/mod.ts";

/** How fast to play. */
export interface Pace {
  speed: number;
  /** The longest pause to keep, in the recording's own seconds. */
  idleLimit?: number;
}

/** What to write, and how many seconds into the playback. */
export interface Frame {
  at: number;
  text: string;
}

/** The frames of a recording. Its exit is an empty one, to keep the last pause. */
export async function* schedule(
  events: AsyncIterable<AsciicastEvent>,
  { speed, idleLimit = Infinity }: Pace,
): AsyncGenerator<Frame> {
  let previous = 0;
  let at = 0;
  for await (const event of events) {
    if (event.type !== "output" && event.type !== "exit") continue;
    at += Math.min(event.time - previous, idleLimit) / speed;
    previous = event.time;
    yield { at, text: event.type === "output" ? event.data : "" };
  }
}
