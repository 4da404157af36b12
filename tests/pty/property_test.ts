import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Pty, type PtyProcess, RAW, spawn, type Termios } from "../../mod.ts";
import { platform } from "../../ffi/platform/current.ts";
import { concat } from "../../internal/strings.ts";
import { exists, leaksNothing } from "../resources.ts";
import { isLinux, sleep, test } from "../support.ts";

const seed = Number(Deno.env.get("PTYSCOPE_TEST_SEED") ?? 20240229);

const pause = fc.constantFrom("none", "none", "microtask", "timer");
const rest = (how: string) => how === "timer" ? sleep(0) : undefined;

/** Chunks of any bytes, from empty to larger than the kernel's queues. */
const chunks = fc.array(
  fc.record({
    data: fc.tuple(
      fc.uint8Array({ maxLength: 300, size: "max" }),
      fc.constantFrom(1, 1, 1, 14, 300),
    ).map(([bytes, times]) => concat(Array(times).fill(bytes))),
    pause,
    awaited: fc.boolean(),
  }),
  { maxLength: 12 },
);
type Chunks = typeof chunks extends fc.Arbitrary<infer T> ? T : never;
type End = Pick<Pty, "write" | "readable">;

async function cross([from, to]: End[], sent: Chunks, pauses: string[]) {
  const expected = concat(sent.map(({ data }) => data));
  const send = async () => {
    for (const { data, pause, awaited } of sent) {
      const write = from!.write(data);
      if (awaited) await write;
      if (pause !== "none") await rest(pause);
    }
  };
  const receive = async () => {
    const got: Uint8Array[] = [];
    for (let total = 0; total < expected.length;) {
      // A new stream for each chunk, so that cancelling is part of the pattern.
      for await (const chunk of to!.readable) {
        got.push(chunk);
        total += chunk.length;
        break;
      }
      await rest(pauses[got.length] ?? "none");
    }
    return concat(got);
  };
  const [received] = await Promise.all([receive(), send()]);
  assert.deepEqual(received, expected);
}

test("any bytes cross a raw pair unchanged, both ways at once", () =>
  fc.assert(
    fc.asyncProperty(
      fc.tuple(chunks, chunks, fc.array(pause), fc.boolean()),
      async ([down, up, pauses, packets]) => {
        using pty = Pty.open({ termios: RAW });
        const slave = pty.openSlave();
        if (packets) pty.onEvent(() => {});
        await Promise.all([
          cross([pty, slave], down, pauses),
          cross([slave, pty], up, pauses),
        ]);
        assert.deepEqual(pty.queues, { input: 0, output: 0, unwritten: 0 });
      },
    ),
    { seed, numRuns: 60 },
  ));

test("any bytes come back unchanged from a raw cat", () =>
  fc.assert(
    fc.asyncProperty(chunks, fc.array(pause), async (sent, pauses) => {
      await using child = spawn("cat", { termios: RAW });
      await cross([child.pty, child.pty], sent, pauses);
    }),
    { seed, numRuns: 30 },
  ));

interface World {
  ptys: Pty[];
  children: PtyProcess[];
  readers: ReadableStreamDefaultReader[];
  pending: Promise<unknown>[];
}

const COMMANDS = ["true", "cat", "yes", "no-such-program"];
const pick = <T>(items: T[], n: number) => items[n % items.length];
const adopt = (world: World, child: PtyProcess | undefined) => {
  if (child) world.children.push(child);
  if (child) world.ptys.push(child.pty);
};

const OPERATIONS: Record<string, (world: World, n: number) => unknown> = {
  open: ({ ptys }, n) => ptys.push(Pty.open({ termios: n % 2 ? RAW : {} })),
  spawn: (world, n) =>
    adopt(
      world,
      spawn(pick(COMMANDS, n)!, { stderr: n > 60 ? "piped" : "pty" }),
    ),
  spawnOn: (world, n) =>
    adopt(world, pick(world.ptys, n)?.spawn(pick(COMMANDS, n >> 2)!)),
  write: ({ ptys, pending }, n) =>
    pending.push(pick(ptys, n)?.write("x\r".repeat(n ** 2 * 10))!),
  resize: ({ ptys }, n) => pick(ptys, n)?.resize({ columns: n, rows: n }),
  read({ ptys, readers, pending }, n) {
    const stream = pick(ptys, n)?.readable;
    if (stream?.locked === false) readers.push(stream.getReader());
    pending.push(readers.at(-1)?.read()!);
  },
  cancel: ({ readers }, n) => pick(readers, n)?.cancel(),
  listen: ({ ptys }, n) => pick(ptys, n)?.onEvent(() => {}),
  flush: ({ ptys }, n) => pick(ptys, n)?.flush(),
  slave: ({ ptys, pending }, n) =>
    pending.push(pick(ptys, n)?.openSlave().readable.getReader().read()!),
  kill: ({ children }, n) =>
    pick(children, n)?.kill(pick(["SIGKILL", "SIGSTOP", "SIGINT"] as const, n)),
  close: ({ ptys }, n) => pick(ptys, n)?.close(),
  dispose: ({ children }, n) => pick(children, n)?.[Symbol.asyncDispose](),
  pause: () => sleep(1),
};

/** The refusals that the documentation promises. Anything else is a fault. */
function documented(error: Error) {
  const names = /^(BadResource|Busy|BrokenPipe|Interrupted)$/;
  if (!names.test(error.name) && !/no-such-program/.test(error.message)) {
    throw error;
  }
}

test("any order of operations ends with nothing left behind", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(
        fc.tuple(fc.constantFrom(...Object.keys(OPERATIONS)), fc.nat(99)),
        {
          maxLength: 30,
          size: "max",
        },
      ),
      (steps) =>
        leaksNothing(async () => {
          const world: World = {
            ptys: [],
            children: [],
            readers: [],
            pending: [],
          };
          try {
            for (const [name, n] of steps) {
              await (async () => await OPERATIONS[name]!(world, n))().catch(
                documented,
              );
            }
          } finally {
            for (const pty of world.ptys) pty.close();
            await Promise.all(
              world.children.map((c) => c[Symbol.asyncDispose]()),
            );
          }
          await Promise.all(world.pending.map((p) => p?.catch(documented)));
          assert.deepEqual(world.children.filter(({ pid }) => exists(pid)), []);
        }),
    ),
    { seed, numRuns: 60 },
  ), { seconds: 120 });

test("any modes read back as set, and change no others", () => {
  const flags = Object.values(platform.flags).flatMap(Object.keys)
    .filter((name) => !(name in platform.fixedFlags));
  const modes = fc.record({
    ...Object.fromEntries(flags.map((name) => [name, fc.boolean()])),
    ...Object.fromEntries(
      Object.keys(platform.characters).map((name) => [name, fc.nat(255)]),
    ),
  }, { requiredKeys: [] }) as fc.Arbitrary<Partial<Termios>>;
  using fresh = Pty.open();
  fc.assert(
    fc.property(modes, modes, (first, second) => {
      using pty = Pty.open({ termios: first });
      assert.deepEqual(pty.termios, { ...fresh.termios, ...first });
      pty.setTermios(second);
      assert.deepEqual(pty.termios, { ...fresh.termios, ...first, ...second });
    }),
    { seed },
  );
  // The BSDs keep some flags, such as PENDIN, as the kernel's own state.
}, { ignore: !isLinux });
