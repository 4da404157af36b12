// Measures the inspector from outside. It runs on a pty, and each time is taken
// when an emulator on that pty shows the result.

import { DENO, ptyscope, scratchDirectory, sleep } from "../tests/support.ts";
import { start, type TestTerminal } from "../tests/tui/support.ts";
import { FLOODS } from "../tests/tui/commands/inspect/floods.ts";
import { figure, median, summary } from "./stats.ts";

const size = { columns: 120, rows: 40 };
const FLOOD_BYTES = 100e6;
const FLOOD_MS = 4000;

/** Prints the inspector's figures. Linux only. */
export async function benchInspector(): Promise<void> {
  const starts = await repeat(11, firstFrame);
  report("first frame", spread(starts.slice(1)));

  await using ui = start(["--", "bash", "--norc"], {
    size,
    env: { HISTFILE: "" },
  });
  await ui.see("│$ ");
  report("keystroke to screen", spread(await keystrokes(ui)));

  await sleep(4000);
  report(
    "idle CPU",
    `${(await cpuShare(ui, 10) * 100).toFixed(1)}% over 10 s`,
  );

  const memory = [residentMiB(ui)];
  await startYes(ui);
  memory.push(
    ...await repeat(4, () => sleep(30_000).then(() => residentMiB(ui))),
  );
  report(
    "memory under yes",
    `${memory.join(", ")} MiB at 0, 30, 60, 90, 120 s`,
  );

  const interrupts = await repeat(10, async () => {
    const elapsed = await timeUntil(ui, "\x03", /\^C.*\n(│y? .*\n)*│\$ /);
    await startYes(ui);
    await sleep(500);
    return elapsed;
  });
  report("Ctrl-C under yes", spread(interrupts));
  await ui.keys("Ctrl+G", "q");
  await ui.waitForExit();

  await benchFloods();
  await benchTrace();
}

/** Measures `run` on 100 MB of output, alternately without and with `--trace`. */
async function benchTrace(): Promise<void> {
  using directory = scratchDirectory();
  const source = `${directory.path}/source`;
  // No two lines are alike, and each is 80 bytes once it has its CR.
  const line = (_: unknown, n: number): string => `${n}\n`.padStart(79, "-");
  const lines = Array.from({ length: FLOOD_BYTES / 80 }, line);
  await Deno.writeTextFile(source, lines.join(""));
  const flags = ["--trace", `${directory.path}/trace`, "--overwrite"];
  const rounds = await repeat(5, async () => ({
    plain: await runFlood(source, []),
    traced: await runFlood(source, flags),
  }));
  const plain = median(rounds.map(({ plain }) => plain.speed));
  const traced = median(rounds.map(({ traced }) => traced.speed));
  report(
    "run --trace",
    `${figure(traced)} MB/s beside ${figure(plain)} without, ` +
      `${Math.round(100 * traced / plain)}%`,
  );
  report(
    "its memory",
    `${rounds[0]!.traced.memory.join(", ")} MiB at 20, 40, 60, 80, 100 MB`,
  );
}

/** Returns the MB/s from the first byte on, and the memory after each fifth. */
async function runFlood(
  source: string,
  flags: string[],
): Promise<{ speed: number; memory: number[] }> {
  // The read keeps the process alive until it has been measured.
  const flood = 'cat "$0"; read x';
  const child = new Deno.Command(DENO, {
    args: ptyscope("run", ...flags, "--", "sh", "-c", flood, source),
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const memory: number[] = [];
  let [total, begin, speed] = [0, 0, 0];
  for await (const { length } of child.stdout) {
    begin ||= performance.now();
    total += length;
    if (total < (memory.length + 1) * FLOOD_BYTES / 5) continue;
    memory.push(residentMiB({ child }));
    speed = total / (performance.now() - begin) / 1000;
    if (total >= FLOOD_BYTES) await child.stdin.close();
  }
  await child.status;
  if (total === FLOOD_BYTES) return { speed, memory };
  throw new Error(`Cannot measure: run wrote ${total} of ${FLOOD_BYTES} bytes`);
}

/** Runs each flood as the child, and measures memory and the time to quit. */
async function benchFloods(): Promise<void> {
  for (const [name, command] of Object.entries(FLOODS)) {
    await using ui = start(["--", ...command], { size });
    await ui.see(/← output|→ answer/);
    const memory = await repeat(
      3,
      () => sleep(FLOOD_MS).then(() => residentMiB(ui)),
    );
    const elapsed = await timeUntil(ui, "\x07", /q quit {2}\? help/);
    report(
      name,
      `${memory.join(", ")} MiB, ${FLOOD_MS / 1000} s apart; a key in ${
        figure(elapsed)
      } ms`,
    );
    await ui.keys("q");
    await ui.waitForExit();
  }
}

async function firstFrame(): Promise<number> {
  const begin = performance.now();
  await using ui = start([], { size });
  await ui.see(/unlockpt[^]*inspector keys/);
  return performance.now() - begin;
}

async function keystrokes(ui: TestTerminal): Promise<number[]> {
  const rounds = await repeat(5, async () => {
    const times = await repeat(40, async (index) => {
      await sleep(30);
      return timeUntil(ui, "x", new RegExp(`│\\$ x{${index + 1}} `));
    });
    await timeUntil(ui, "\x15", /│\$ {3}/);
    return times;
  });
  return rounds.flat();
}

function startYes(ui: TestTerminal): Promise<number> {
  return timeUntil(ui, "yes\r", /^[^$]*│y /);
}

/** Types `keys`, and returns the ms until the screen matches. */
async function timeUntil(
  ui: TestTerminal,
  keys: string,
  pattern: RegExp,
): Promise<number> {
  const begin = performance.now();
  await Promise.all([ui.waitForScreen(pattern), ui.pty.write(keys)]);
  return performance.now() - begin;
}

/** Returns the share of one core that all its threads use over `seconds`. */
async function cpuShare(
  { child: { pid } }: TestTerminal,
  seconds: number,
): Promise<number> {
  const used = (): number => {
    const fields = Deno.readTextFileSync(`/proc/${pid}/stat`).split(") ")[1]!
      .split(" ");
    // utime and stime, which Linux reports in hundredths of a second.
    return (Number(fields[11]) + Number(fields[12])) / 100;
  };
  const before = used();
  await sleep(seconds * 1000);
  return (used() - before) / seconds;
}

function residentMiB({ child: { pid } }: { child: { pid: number } }): number {
  const status = Deno.readTextFileSync(`/proc/${pid}/status`);
  return Math.round(Number(/VmRSS:\s*(\d+)/.exec(status)![1]) / 1024);
}

async function repeat<T>(
  count: number,
  run: (index: number) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  for (let index = 0; index < count; index++) results.push(await run(index));
  return results;
}

function spread(times: number[]): string {
  return `${summary(times)} ms, at most ${
    figure(Math.max(...times))
  } in ${times.length}`;
}

function report(name: string, figure: string): void {
  console.log(`${name.padEnd(21)}${figure}`);
}

if (import.meta.main) await benchInspector();
