import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The bench directory, where every command runs. */
export const HERE: string = fileURLToPath(new URL(".", import.meta.url));

/** Bun, which is a peer and also the bundler. */
export const BUN: string = `${HERE}node_modules/.bin/bun`;

/** How to run a file of ours, as a user of the library would. */
export const DENO_RUN: readonly [string, ...string[]] = [
  Deno.execPath(),
  ...["run", "--quiet", "--no-config", "--no-lock", "--allow-ffi"],
];

/** Runs a command to its end and returns its stdout. Throws if it fails. */
export async function output(
  [command, ...args]: readonly [string, ...string[]],
): Promise<string> {
  const { success, stdout } = await new Deno.Command(command, {
    args,
    cwd: HERE,
    env: { DENO_NO_PACKAGE_JSON: "1" },
    stderr: "inherit",
    signal: AbortSignal.timeout(300_000),
  }).output();
  if (success) return new TextDecoder().decode(stdout).trim();
  throw new Error(`Cannot benchmark: ${[command, ...args].join(" ")} failed`);
}

/** Installs the peers, and makes the build directory. */
export async function install(): Promise<void> {
  if (!existsSync(BUN)) await output(["npm", "ci"]);
  await Deno.mkdir(`${HERE}build`, { recursive: true });
}
