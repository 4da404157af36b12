// The checks run in a second Deno, so that one that spins, blocks or crashes
// costs a bug report only that finding.

import { within } from "../../../internal/timer.ts";
import type { Check, Observation } from "./check.ts";
import {
  DEADLINE_MS,
  inSecondDeno,
  type SecondDenoOptions,
} from "../../model/second_deno.ts";

/** What came of running a check. */
export interface Result extends Observation {
  readonly failed?: boolean;
}

/** What the second Deno says: what a check is doing, or what came of it. */
type Message = { doing: string } | Result;

/**
 * The result of each of `checks`. The `perform` of `module` is given the index
 * to start from, and must pass the checks from there to {@linkcode reportChecks}.
 */
export async function superviseChecks(
  checks: readonly Check[],
  { module, deadline = DEADLINE_MS }: Pick<
    SecondDenoOptions,
    "module" | "deadline"
  >,
): Promise<Result[]> {
  const results: Result[] = [];
  while (results.length < checks.length) {
    let doing = "";
    try {
      const options = { module, args: [results.length], deadline };
      for await (const message of inSecondDeno<Message>(options)) {
        doing = "doing" in message ? ` while ${message.doing}` : "";
        if ("observed" in message) results.push(message);
        if (results.length === checks.length) break;
      }
    } catch (error) {
      if (isUnavailable(error)) break;
      results.push(failure(`${(error as Error).message}${doing}.`));
    }
  }
  // With no second Deno, a deadline holds only while the event loop turns.
  for (const check of checks.slice(results.length)) {
    const result = await within(deadline, run(check, () => {}));
    results.push(result ?? failure(`No result in ${deadline / 1000} s.`));
  }
  return results;
}

/** The second Deno's side of {@linkcode superviseChecks}. */
export async function reportChecks(checks: readonly Check[]): Promise<void> {
  const say = (message: Message): void =>
    console.log("%s", JSON.stringify(message));
  // One at a time, since they count descriptors.
  for (const check of checks) {
    say(await run(check, (doing) => say({ doing })));
  }
}

async function run(
  check: Check,
  doing: (what: string) => void,
): Promise<Result> {
  try {
    return await check.run(doing);
  } catch (error) {
    const observed = error instanceof Error ? error.message : String(error);
    return { outcome: null, observed, failed: !isUnavailable(error) };
  }
}

function failure(observed: string): Result {
  return { outcome: null, observed, failed: true };
}

function isUnavailable(error: unknown): boolean {
  return error instanceof Deno.errors.NotSupported ||
    error instanceof Deno.errors.NotCapable;
}
