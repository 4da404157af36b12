import type { WindowSize } from "../../mod.ts";
import { Screen } from "../screen/screen.ts";
import { draw } from "./draw.ts";
import { handleKeys } from "./keys/dispatch.ts";
import { terminalSize } from "./layout.ts";
import type { Child } from "./state/child.ts";
import { Inspector } from "./state/inspector.ts";
import { type Context, View } from "./view.ts";

/** Options for {@linkcode inspectOnScreen}. */
export interface InteractiveOptions {
  prefix: Context["prefix"];
  step?: boolean;
  showPasswords?: boolean;
}

/**
 * Runs the full-screen inspector until the user quits. Gives the exit code of
 * `command` if that had ended by then, or else 0.
 */
export async function inspectOnScreen(
  command: readonly string[],
  { prefix, step, showPasswords = false }: InteractiveOptions,
): Promise<number> {
  const view = Object.assign(new View(), { showPasswords });
  const screen: Screen = new Screen({
    draw: (canvas) => draw(canvas, context),
    onKeys: (keys) => handleKeys(context, keys),
    onResize: (size) => inspector.resize(terminalSize(size, view)),
  });
  await using inspector = new Inspector({
    size: terminalSize(Screen.size, view),
    onChange: () => screen.invalidate(),
  });
  const context = {
    inspector,
    view,
    prefix,
    command,
    get size(): WindowSize {
      return Screen.size;
    },
    quit: () => screen.stop(),
  };

  // A program that cannot run is reported before the screen is taken.
  let child: Child | undefined;
  if (step) Object.assign(view, { typing: false, focus: "calls" });
  else {
    inspector.current.open();
    child = inspector.current.spawn(command);
  }
  await screen.run();
  return child?.status?.code ?? 0;
}
