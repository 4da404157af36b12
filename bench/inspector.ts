// The inspector's figures, taken from outside: it runs on a pty of ours, and a
// thing has happened when an emulator on that pty shows it.

import { DENO, ptyscope, scratchDirectory, sleep } from "../tests/support.ts";
import { launch } from "../tests/tui/support.ts";
import { figure, median, summary } from "./stats.ts";

type Ui = ReturnType<typeof launch>;

const size = { columns: 120, rows: 40 };
const FLOOD_BYTES = 100e6;

/** Prints the inspector's figures. Linux only. */
export async function benchInspector(): Promise<void> {
  const starts = await repeat(11, firstFrame);
  report("first frame", spread(starts.slice(1)));

  await using ui = launch(["--", "bash", "--norc"], {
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
  ui.type("\x07q");
  await ui.exited();

  await benchTrace();
}

/** `run` on 100 MB of output, in turn without and with `--trace`. */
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

/** Gives the MB/s from the first byte on, and the memory at each fifth. */
async function runFlood(
  source: string,
  flags: string[],
): Promise<{ speed: number; memory: number[] }> {
  // The read keeps the process there to be measured.
  const flood = 'cat "$0"; read x';
  const child = new Deno.Command(DENO, {
    args: ptyscope("run", ...flags, "--", "sh", "-c", flood, source),
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const memory: number[] = [];
  let [total, start, speed] = [0, 0, 0];
  for await (const { length } of child.stdout) {
    start ||= performance.now();
    total += length;
    if (total < (memory.length + 1) * FLOOD_BYTES / 5) continue;
    memory.push(residentMiB({ child }));
    speed = total / (performance.now() - start) / 1000;
    if (total >= FLOOD_BYTES) await child.stdin.close();
  }
  await child.status;
  if (total === FLOOD_BYTES) return { speed, memory };
  throw new Error(`Cannot measure: run gave ${total} of ${FLOOD_BYTES} bytes`);
}

async function firstFrame(): Promise<number> {
  const start = performance.now();
  await using ui = launch([], { size });
  await timeUntil(ui, "", /unlockpt[^]*inspector keys/);
  return performance.now() - start;
}

async function keystrokes(ui: Ui): Promise<number[]> {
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

function startYes(ui: Ui): Promise<number> {
  return timeUntil(ui, "yes\r", /^[^$]*│y /);
}

/** Types `keys`, and gives the ms until the screen matches. */
function timeUntil(ui: Ui, keys: string, pattern: RegExp): Promise<number> {
  const start = performance.now();
  ui.type(keys);
  return new Promise((resolve, reject) => {
    const late = new Error(`Cannot measure: ${pattern} never came`);
    const timer = setTimeout(() => reject(late), 20_000);
    ui.watchers.add(function check(): void {
      const now = performance.now();
      if (!pattern.test(ui.text)) return;
      ui.watchers.delete(check);
      clearTimeout(timer);
      resolve(now - start);
    });
  });
}

/** The share of one core that all of its threads use over `seconds`. */
async function cpuShare(
  { child: { pid } }: Ui,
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
