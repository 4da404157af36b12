import {
  HostTerminal,
  posix,
  type Termios,
  type WindowSize,
} from "../../mod.ts";
import { UsageError } from "../screen/failure.ts";
import { relaySession, type SessionFlags } from "../session/relay.ts";

/** The flags of `ptyscope run`. */
export interface RunOptions extends SessionFlags {
  size?: WindowSize;
}

/** The value of a disabled control character, on Linux and on the BSDs. */
const DISABLED: unknown[] = [0, 0xff];

/** Relays `command` on a new pty, and returns its exit code. */
export async function run(
  command: string[],
  options: RunOptions,
): Promise<number> {
  if (!command[0]) {
    throw new UsageError("run needs a program, as in: ptyscope run -- ls -l");
  }
  if (options.showPasswords && options.trace === undefined) {
    throw new UsageError("--show-passwords needs --trace");
  }
  return await relaySession(command, {
    flags: options,
    term: Deno.env.get("TERM") || "xterm-256color",
    size: options.size ?? HostTerminal.size ?? undefined,
    followSize: options.size === undefined,
    termios: startingModes(),
  });
}

/** Returns the user's control characters, or no echo if stdin is not a terminal. */
function startingModes(): Partial<Termios> {
  if (!posix.isatty(0)) return { ECHO: false };
  const modes = posix.tcgetattr(0);
  const keys = Object.entries(modes).filter(([name, byte]) =>
    /^V(?!MIN|TIME)/.test(name) &&
    // A line editor or a pager disables some only while it is reading.
    (modes.ICANON || !DISABLED.includes(byte))
  );
  return Object.fromEntries(keys);
}
