import {
  HostTerminal,
  posix,
  type Termios,
  type WindowSize,
} from "../../mod.ts";
import { UsageError } from "../failure.ts";
import { type EvidenceFlags, relayWithEvidence } from "../trace/relay.ts";

/** The flags of `ptyscope run`. */
export interface RunOptions extends EvidenceFlags {
  size?: WindowSize;
}

/** Relays `command` on a new pty, and gives its exit code. */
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
  return await relayWithEvidence(command, {
    flags: options,
    term: Deno.env.get("TERM") || "xterm-256color",
    size: options.size ?? HostTerminal.size ?? undefined,
    followSize: options.size === undefined,
    termios: startingModes(),
  });
}

/** The user's own erase key and the like, or no echo if no one is typing. */
function startingModes(): Partial<Termios> {
  if (!posix.isatty(0)) return { ECHO: false };
  const modes = Object.entries(posix.tcgetattr(0));
  return Object.fromEntries(modes.filter(([n]) => /^V(?!MIN|TIME)/.test(n)));
}
