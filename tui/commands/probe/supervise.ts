// The checks run in a second Deno process. If one spins, blocks or crashes, the
// report loses only that finding.

import { messageOf } from "../../../internal/attempt.ts";
import { within } from "../../../internal/timer.ts";
import type { Observation, ProbeCheck } from "./check.ts";
import {
  DEADLINE_MS,
  inSecondDeno,
  type SecondDenoOptions,
} from "../../model/second_deno.ts";

/** A check's observation, and whether the experiment itself failed. */
export interface CheckResult extends Observation {
  readonly failed?: boolean;
}

/** A line from the second Deno: a check's current step, or its result. */
type Message = { doing: string } | CheckResult;

/**
 * Runs `checks` and resolves to their results. `module` must export a `perform`
 * that takes a start index, and passes the checks from that index to
 * {@linkcode reportChecks}.
 */
export async function superviseChecks(
  checks: readonly ProbeCheck[],
  { module, deadline = DEADLINE_MS }: Pick<
    SecondDenoOptions,
    "module" | "deadline"
  >,
): Promise<CheckResult[]> {
  const results: CheckResult[] = [];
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
      results.push(failure(`${messageOf(error)}${doing}.`));
    }
  }
  // Without a second Deno, the deadline cannot interrupt a blocked thread.
  for (const check of checks.slice(results.length)) {
    const result = await within(deadline, run(check, () => {}));
    results.push(result ?? failure(`No result in ${deadline / 1000} s.`));
  }
  return results;
}

/** Runs in the second Deno, and prints each step and result as a line of JSON. */
export async function reportChecks(
  checks: readonly ProbeCheck[],
): Promise<void> {
  const say = (message: Message): void =>
    console.log("%s", JSON.stringify(message));
  // One at a time, because some checks depend on which descriptors are free.
  for (const check of checks) {
    say(await run(check, (doing) => say({ doing })));
  }
}

async function run(
  check: ProbeCheck,
  doing: (what: string) => void,
): Promise<CheckResult> {
  try {
    return await check.run(doing);
  } catch (error) {
    const observed = messageOf(error);
    return { outcome: null, observed, failed: !isUnavailable(error) };
  }
}

function failure(observed: string): CheckResult {
  return { outcome: null, observed, failed: true };
}

function isUnavailable(error: unknown): boolean {
  return error instanceof Deno.errors.NotSupported ||
    error instanceof Deno.errors.NotCapable;
}
