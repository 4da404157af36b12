import { printable } from "../../../internal/printable.ts";
import { HostTerminal, posix } from "../../../mod.ts";
import { formatCall, isShown } from "../../explain/calls.ts";
import { TERM } from "../../model/child.ts";
import { UsageError } from "../../screen/failure.ts";
import { Screen } from "../../screen/screen.ts";
import { relaySession, type SessionFlags } from "../../session/relay.ts";
import type { Context } from "./view.ts";

/** The flags of the bare `ptyscope` command. */
export interface InspectOptions extends SessionFlags {
  /** Start with nothing open. */
  step?: boolean;
  /** The key that switches to the inspector's keys, such as `ctrl-g`. */
  prefix: string;
}

/** Inspects `command`, or the user's shell, and returns the exit code. */
export async function inspect(
  command: string[],
  options: InspectOptions,
): Promise<number> {
  const prefix = parsePrefix(options.prefix);
  if (command[0] === "") {
    throw new UsageError("Cannot run a command with no name");
  }
  const program = command.length > 0
    ? command
    : [Deno.env.get("SHELL") || "sh"];
  if (options.step && options.record !== undefined) {
    throw new UsageError("Cannot use --record with --step: it needs a program");
  }
  if (Screen.available) {
    const { inspectOnScreen } = await import("./session.ts");
    return inspectOnScreen(program, { ...options, prefix });
  }
  if (options.step) {
    throw new UsageError(
      "Cannot use --step: it needs a terminal for stdin and stdout",
    );
  }
  return inspectWithoutScreen(program, options);
}

/** Parses a key that is written as `ctrl-g`, `C-g` or `^G`. */
export function parsePrefix(text: string): Context["prefix"] {
  const key = /^(?:(?:ctrl|c)[-+]|\^)([a-z@\\\]^_]|space)$/i.exec(text)?.[1]
    ?.toUpperCase();
  // Backspace, Tab and Enter send the same bytes as these.
  if (key === undefined || "HIJM".includes(key)) {
    throw new UsageError(
      `Cannot use --prefix '${text}': expected a control key such as ctrl-g ` +
        "or ctrl-], other than ctrl-h, ctrl-i, ctrl-j and ctrl-m",
    );
  }
  return key === "SPACE"
    ? { name: "ctrl-@", label: "Ctrl-Space" }
    : { name: `ctrl-${key.toLowerCase()}`, label: `Ctrl-${key}` };
}

/** Prints the calls on stderr, relays `command`, and returns its exit code. */
function inspectWithoutScreen(
  command: readonly string[],
  flags: SessionFlags,
): Promise<number> {
  return relaySession(command, {
    flags,
    size: HostTerminal.size ?? undefined,
    // The child's output goes straight to this terminal, if there is one.
    term: Deno.stdout.isTerminal() && Deno.env.get("TERM") || TERM,
    onStart({ pty }, calls): void {
      const shown = calls.filter(isShown);
      {
        // `spawn` calls ptsname_r, so ptsname is called here to show it too.
        using _ = posix.observe((call) => isShown(call) && shown.push(call));
        posix.ptsname(pty.fd);
      }
      for (const { call, result } of shown.map(formatCall)) {
        console.error("%s", printable(`${call} = ${result}`));
      }
    },
  });
}
