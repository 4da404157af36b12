import { Timer } from "../../internal/timer.ts";

/** Options for {@linkcode inSecondDeno}. */
export interface SecondDenoOptions {
  /** The module's `import.meta.url`, and the end of its path without `.ts`. */
  module: { url: string; path: string };
  /** The arguments of its `perform`. */
  args: readonly unknown[];
  /** How long it may be silent once it has started, in milliseconds. */
  deadline?: number;
  /** How many descriptors it may have open. */
  descriptors?: number;
}

/** Startup may include downloading the module. */
const START_MS = 60_000;
/** How long an experiment may take. */
export const DEADLINE_MS = 10_000;

/**
 * Calls a module's `perform` in a second Deno, and yields each line of JSON that
 * it prints. That Deno is killed afterwards, so it may spin, block or crash.
 *
 * @throws {Deno.errors.NotSupported} If it cannot start.
 * @throws {Error} If it exits or passes the deadline before the next line.
 */
export async function* inSecondDeno<T>(
  { module, args, deadline = DEADLINE_MS, descriptors }: SecondDenoOptions,
): AsyncGenerator<T, void> {
  // In a bundle the URL is that of a whole program, which must not run again.
  if (!module.url.replace(/\.[jt]s$/, "").endsWith(`/${module.path}`)) {
    throw new Deno.errors.NotSupported(
      "Cannot run a second Deno from a bundle",
    );
  }
  const script = `import { perform } from ${JSON.stringify(module.url)};
    console.log("started");
    await perform(...${JSON.stringify(args)});`;
  const limit = descriptors ? `ulimit -n ${descriptors} && ` : "";
  const deno = [Deno.execPath(), "eval", "--quiet", "--no-config", "--no-lock"];
  const child = new Deno.Command("/bin/sh", {
    args: ["-c", `${limit}exec "$@"`, "sh", ...deno, script],
    env: { NO_COLOR: "1" },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const stderr = new Response(child.stderr).text();
  let [started, ended, late] = [false, false, false];
  const status = child.status.finally(() => ended = true);
  const kill = (): void => void (ended || child.kill("SIGKILL"));
  const onTimeout = (): void => {
    late = true;
    kill();
  };
  const timer = new Timer().set(onTimeout, START_MS);
  try {
    for await (const line of lines(child.stdout)) {
      timer.set(onTimeout, deadline);
      if (started) yield JSON.parse(line);
      started = true;
    }
    const { code, signal } = await status;
    const reason = (await stderr).trim().split("\n")[0] ||
      (signal ?? `exit code ${code}`);
    if (!started) {
      throw new Deno.errors.NotSupported(`Cannot run a second Deno: ${reason}`);
    }
    throw new Error(
      late ? `No result in ${deadline / 1000} s` : `Deno ended (${reason})`,
    );
  } finally {
    timer.clear();
    kill();
    await Promise.all([status, stderr]);
  }
}

async function* lines(
  stream: ReadableStream<Uint8Array>,
): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const chunk of stream) {
    const whole = (rest + decoder.decode(chunk, { stream: true })).split("\n");
    rest = whole.pop()!;
    yield* whole;
  }
}
