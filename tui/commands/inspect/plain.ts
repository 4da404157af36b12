import { HostTerminal, posix } from "../../../mod.ts";
import { printable } from "../../../internal/printable.ts";
import { type EvidenceFlags, relayWithEvidence } from "../../session/relay.ts";
import { formatCall, isShown } from "../../explain/calls.ts";
import { TERM } from "../../model/child.ts";

/** Prints the calls on stderr, relays `command`, and gives its exit code. */
export function inspectPlainly(
  command: readonly string[],
  flags: EvidenceFlags,
): Promise<number> {
  return relayWithEvidence(command, {
    flags,
    size: HostTerminal.size ?? undefined,
    // What the child draws goes straight to this terminal, if there is one.
    term: Deno.stdout.isTerminal() && Deno.env.get("TERM") || TERM,
    onStart({ pty }, calls): void {
      const shown = calls.filter(isShown);
      {
        // `spawn` asks the variant that is safe in threads.
        using _ = posix.observe((call) => isShown(call) && shown.push(call));
        posix.ptsname(pty.fd);
      }
      for (const { call, result } of shown.map(formatCall)) {
        console.error("%s", printable(`${call} = ${result}`));
      }
    },
  });
}
