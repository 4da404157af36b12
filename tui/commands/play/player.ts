import { HostTerminal } from "../../../mod.ts";
import { AlternateScreen } from "./alternate_screen.ts";
import { Clock } from "./clock.ts";
import { INTERRUPT, KeyFilter, SUSPEND } from "./keys.ts";
import type { Frame } from "./schedule.ts";

const HUNG_UP = 129;
const INTERRUPTED = 130;

interface Playback {
  terminal: HostTerminal;
  clock: Clock;
  screen: AlternateScreen;
}

/** Shows `frames` until they end or the user quits, and gives the exit code. */
export async function show(frames: AsyncIterable<Frame>): Promise<number> {
  let signalled = false;
  let stoppedAt: number | undefined;
  using clock = new Clock();
  const screen = new AlternateScreen();
  using terminal: HostTerminal = HostTerminal.open({
    input: "terminal",
    undoModes: true,
    discardInput: true,
    containReplies: true,
    onSignal: () => signalled = true,
    onStateChange(state): void {
      if (stoppedAt !== undefined) clock.skip(performance.now() - stoppedAt);
      stoppedAt = state === "stopped" ? performance.now() : undefined;
      if (state === "taken") terminal.write(screen.drawing);
    },
  });
  const code = await Promise.race([
    draw(frames, { terminal, clock, screen }),
    ...terminal.inputIsTerminal ? [obeyKeys(terminal, clock)] : [],
    // A pipe that closes, as with `| head`, is no failure.
    new Promise<void>((resolve) => terminal.onHangUp(resolve))
      .then(() => terminal.outputIsTerminal ? HUNG_UP : 0),
  ]);
  // The signal has been raised again, and it is for that to end the process.
  if (signalled) await new Promise((resolve) => setTimeout(resolve, 1000));
  return code;
}

async function draw(
  frames: AsyncIterable<Frame>,
  { terminal, clock, screen }: Playback,
): Promise<number> {
  for await (const { at, text } of frames) {
    if (!await clock.reach(at)) break;
    screen.feed(text);
    try {
      await terminal.write(text);
    } catch (error) {
      const gone = error instanceof Deno.errors.BrokenPipe ||
        error instanceof Deno.errors.BadResource;
      if (gone) break;
      throw error;
    }
  }
  return 0;
}

async function obeyKeys(terminal: HostTerminal, clock: Clock): Promise<number> {
  const filter = new KeyFilter();
  for await (const chunk of terminal.readable) {
    for (const key of filter.keys(chunk)) {
      if (key === "q") return 0;
      if (key === INTERRUPT) return INTERRUPTED;
      if (key === SUSPEND) terminal.suspend();
      if (key === " ") clock.toggle();
      if (key === ".") clock.step();
    }
  }
  return HUNG_UP;
}
