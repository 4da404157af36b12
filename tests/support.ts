import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { whenIdle } from "../pty/io/loop.ts";
import { posix, spawn, type SpawnOptions } from "../mod.ts";

/** How many times as long as usual to allow, for emulation. */
const SLOWNESS = Number(Deno.env.get("PTYSCOPE_TEST_SLOWNESS") ?? 1);

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const MOD = new URL("../mod.ts", import.meta.url).href;
export const isLinux = Deno.build.os === "linux";
/** Whether this is macOS, or the model of it in `tests/darwin/`. */
export const isMac = Deno.build.os === "darwin";
/** Whether this is that model, whose children and file system are Linux's. */
export const onModel = Deno.env.has("PTYSCOPE_TEST_MODEL");

/** Whether Deno runs under qemu-user, whose posix_spawn reports no failed exec. */
export const isEmulated = Deno.env.has("PTYSCOPE_TEST_DENO");

// qemu-user's posix_spawn also returns before the child has done anything. Every
// test may take it for granted that the child has got as far as its exec.
if (isEmulated) {
  // The ninth field of stat has the flag PF_FORKNOEXEC until then.
  const starting = (pid: unknown) => {
    const stat = Deno.readTextFileSync(`/proc/${pid}/stat`);
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return fields[0] !== "Z" && (Number(fields[6]) & 0x40) !== 0;
  };
  posix.observe(({ name, result }) => {
    while (name === "posix_spawn" && result && starting(result));
  });
}

/** Whether this run forces one of the library's fallbacks. */
export const forces = (fallback: string) =>
  Deno.env.get("PTYSCOPE_FORCE")?.split(",").includes(fallback) ?? false;

/** Deno.test with a deadline, so that a hang fails. */
export function test(
  name: string,
  fn: (t: Deno.TestContext) => unknown,
  { ignore = false, seconds = 30 } = {},
) {
  Deno.test({
    name,
    ignore,
    sanitizeOps: true,
    sanitizeResources: true,
    async fn(t) {
      await deadline(fn(t), seconds, "the test");
      await whenIdle();
    },
  });
}

export async function deadline<T>(
  work: T | Promise<T>,
  seconds: number,
  what: string,
): Promise<T> {
  const { promise: late, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(
    () => reject(new Error(`${what} took over ${seconds * SLOWNESS} s`)),
    seconds * SLOWNESS * 1000,
  );
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}

export const sleep = (ms: number) => new Promise((r) => setTimeout(r, ms));

/** Waits for a state that the kernel sends no event for. */
export async function until(holds: () => unknown, what = String(holds)) {
  const end = performance.now() + 15_000 * SLOWNESS;
  while (!await holds()) {
    assert.ok(performance.now() < end, `never happened: ${what}`);
    await sleep(2);
  }
}

export const bytes = (text: string) => new TextEncoder().encode(text);
export const text = (data: Uint8Array) => new TextDecoder().decode(data);

/** Reads a stream to its end. */
export async function readAll(stream: ReadableStream<Uint8Array>) {
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** Reads until `pattern` has come, releases the stream, and returns the text. */
export async function readUntil(
  stream: ReadableStream<Uint8Array>,
  pattern: string | RegExp,
) {
  const decoder = new TextDecoder();
  let seen = "";
  for await (const chunk of stream.values({ preventCancel: true })) {
    seen += decoder.decode(chunk, { stream: true });
    if (
      typeof pattern === "string" ? seen.includes(pattern) : pattern.test(seen)
    ) {
      return seen;
    }
  }
  assert.fail(`the stream ended without ${pattern}: ${JSON.stringify(seen)}`);
}

/** Runs a program on a pty, and returns its status and output as text. */
export async function capture(command: string, options: SpawnOptions = {}) {
  await using child = spawn(command, options);
  const { output, ...status } = await child.output();
  return { ...status, output: text(output) };
}

/** Runs a shell script on a pty. */
export const sh = (script: string, options: SpawnOptions = {}) =>
  capture("sh", { ...options, args: ["-c", script] });

/** Runs a program on pipes, and returns its status and output as text. */
export async function piped(
  command: string,
  { input, ...options }: Deno.CommandOptions & { input?: string | Uint8Array } =
    {},
) {
  const child = new Deno.Command(command, {
    stdin: input === undefined ? "null" : "piped",
    stdout: "piped",
    stderr: "piped",
    signal: AbortSignal.timeout(120_000 * SLOWNESS),
    ...options,
    env: { NO_COLOR: "1", ...options.env },
  }).spawn();
  const [{ code, signal, stdout, stderr }] = await Promise.all([
    child.output(),
    // The program is free to end without reading it all.
    input !== undefined &&
    new Response(input as BodyInit).body!.pipeTo(child.stdin).catch(() => {}),
  ]);
  return { code, signal, stdout: text(stdout), stderr: text(stderr) };
}

/** The command that runs Deno. Under emulation it is a wrapper. */
export const DENO = Deno.env.get("PTYSCOPE_TEST_DENO") ?? Deno.execPath();

/** Deno's arguments for running `source`, with the library imported as `lib`. */
export function script(source: string, flags = ["--allow-ffi"]) {
  const program = `import * as lib from ${JSON.stringify(MOD)};\n${source}`;
  const url = `data:application/typescript,${encodeURIComponent(program)}`;
  return ["run", "--quiet", "--no-config", "--no-lock", ...flags, url];
}

export const isDeno20 = Deno.version.deno.startsWith("2.0.");

/** Deno's flags for using our dependencies. Deno 2.0 cannot read the lock file. */
export const CONFIG = ["--config", `${ROOT}deno.json`].concat(
  isDeno20 ? "--no-lock" : [],
);

/** Deno's arguments for running the `ptyscope` command. */
export const ptyscope = (...args: string[]) => [
  ...["run", "--quiet", "-A", ...CONFIG],
  `${ROOT}tui/main.ts`,
  ...args,
];

/** A new directory that is removed with everything in it on disposal. */
export function scratchDirectory() {
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "ptyscope-" }));
  return {
    path,
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}

/** Whether a program is installed. In CI it has to be, so nothing is skipped. */
export function has(program: string) {
  if (Deno.env.get("PTYSCOPE_TEST_REQUIRE_TOOLS")) return true;
  const args = ["-c", 'command -v "$0"', program];
  return new Deno.Command("sh", { args }).outputSync().success;
}
