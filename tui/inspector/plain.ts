import {
  HostTerminal,
  posix,
  type PtyProcess,
  relay,
  spawn,
} from "../../mod.ts";
import { printable } from "../printable.ts";
import { formatCall, isShown } from "./explain/calls.ts";

/** Prints the calls on stderr, relays `command`, and gives its exit code. */
export async function inspectPlainly(
  [program, ...args]: readonly string[],
): Promise<number> {
  const size = HostTerminal.size ?? undefined;
  // What the child draws goes straight to this terminal, if there is one.
  const term = Deno.stdout.isTerminal() && Deno.env.get("TERM");
  const env = term ? { TERM: term } : undefined;
  const calls: posix.Call[] = [];
  const start = (): PtyProcess => {
    using _ = posix.observe((call) => isShown(call) && calls.push(call));
    const child = spawn(program!, { args, size, env });
    // `spawn` asks the variant that is safe in threads.
    posix.ptsname(child.pty.fd);
    return child;
  };
  await using child = start();
  for (const { call, result } of calls.map(formatCall)) {
    console.error("%s", printable(`${call} = ${result}`));
  }
  return (await relay(child)).code;
}
