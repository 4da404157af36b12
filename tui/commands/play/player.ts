import { delivered } from "../../../internal/attempt.ts";
import type { Key } from "../../../internal/keys.ts";
import type { AsciicastEvent } from "../../../layers/asciicast/mod.ts";
import { HostTerminal } from "../../../mod.ts";
import { readKeys } from "../../screen/input.ts";
import { AlternateScreen } from "./alternate_screen.ts";
import { Clock } from "./clock.ts";

/** How fast to play. */
export interface Pace {
  speed: number;
  /** The longest pause to keep, in the recording's own seconds. */
  idleLimit?: number;
}

const EXIT_HUNG_UP = 129;
const EXIT_INTERRUPTED = 130;
/** How long to wait for the rest of a reply to one of the recording's queries. */
const REPLY_TIMEOUT_MS = 100;

/** Plays `events` until they end or the user quits, and returns the exit code. */
export async function playEvents(
  events: AsyncIterable<AsciicastEvent>,
  { speed, idleLimit = Infinity }: Pace,
): Promise<number> {
  const screen = new AlternateScreen();
  const exit = Promise.withResolvers<number>();
  let stoppedAt: number | undefined;
  await using terminal: HostTerminal = HostTerminal.open({
    input: "terminal",
    undoModes: true,
    discardInput: true,
    containReplies: true,
    onStateChange(state): void {
      if (stoppedAt !== undefined) clock.skip(performance.now() - stoppedAt);
      stoppedAt = state === "stopped" ? performance.now() : undefined;
      if (state === "taken") terminal.write(screen.drawing);
    },
  });
  using clock = new Clock();

  const draw = async (): Promise<void> => {
    let [previous, position] = [0, 0];
    for await (const event of events) {
      // The exit is waited for too, to keep the recording's last pause.
      if (event.type !== "output" && event.type !== "exit") continue;
      position += Math.min(event.time - previous, idleLimit) / speed;
      previous = event.time;
      if (!await clock.reach(position)) return;
      const text = event.type === "output" ? event.data : "";
      screen.feed(text);
      if (!await delivered(terminal.write(text))) return;
    }
  };
  const onKey = ({ name }: Key): void => {
    if (name === "q") exit.resolve(0);
    else if (name === "ctrl-c") exit.resolve(EXIT_INTERRUPTED);
    else if (name === "ctrl-z") terminal.suspend();
    else if (name === "space") clock.toggle();
    else if (name === ".") clock.step();
  };

  draw().then(() => exit.resolve(0), exit.reject);
  if (terminal.inputIsTerminal) {
    readKeys(terminal.readable, (keys) => keys.forEach(onKey), {
      minTimeout: REPLY_TIMEOUT_MS,
    }).then(() => exit.resolve(EXIT_HUNG_UP), exit.reject);
  }
  // A pipe that closes, as with `| head`, is not a failure.
  terminal.onHangUp(() =>
    exit.resolve(terminal.outputIsTerminal ? EXIT_HUNG_UP : 0)
  );
  return await exit.promise;
}
