import { UsageError } from "../../screen/failure.ts";
import { Screen } from "../../screen/screen.ts";
import { parsePrefix } from "./keys/prefix.ts";
import type { EvidenceFlags } from "../../session/relay.ts";

/** The flags of the bare `ptyscope` command. */
export interface InspectOptions extends EvidenceFlags {
  /** Start with nothing open. */
  step?: boolean;
  /** The key that switches to the inspector's keys, such as `ctrl-g`. */
  prefix: string;
}

/** Inspects `command`, or the user's shell, and gives the exit code. */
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
    const { inspectOnScreen } = await import("./interactive.ts");
    return inspectOnScreen(program, { ...options, prefix });
  }
  if (options.step) {
    throw new UsageError(
      "Cannot use --step: it needs a terminal for stdin and stdout",
    );
  }
  const { inspectPlainly } = await import("./plain.ts");
  return inspectPlainly(program, options);
}
