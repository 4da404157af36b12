import assert from "node:assert/strict";
import { spawn, type SpawnOptions } from "../../../mod.ts";
import {
  drive,
  type DriveOptions,
  ExpectError,
} from "../../../layers/expect/mod.ts";

/** Drives a shell script. The test's own deadline catches a hang. */
export function driveSh(
  source: string,
  options: SpawnOptions & DriveOptions = {},
) {
  const child = spawn("sh", { ...options, args: ["-c", source] });
  return drive(child, { timeout: Infinity, ...options });
}

/** Returns the error that a wait rejects with. */
export async function failure(wait: Promise<unknown>) {
  const error = await wait.then(() => "no error", (error) => error);
  assert.ok(error instanceof ExpectError, String(error));
  return error;
}
