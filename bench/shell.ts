import { spawn } from "../mod.ts";
import { openShell } from "../layers/expect/mod.ts";
import { output } from "./command.ts";
import { figure, median, printTable, summary } from "./stats.ts";

declare function gc(): void;

const COMMANDS = 1000;
/** Debian's, which has python3-pexpect. */
const PYTHON = "/usr/bin/python3";
const LINE = "a line of a build's log, which says nothing of note ".repeat(2)
  .slice(0, 79);
const CAP = 100_000;

/** Measures a short command, a long output and an idle read of `openShell`. */
export async function benchShell(rounds: number): Promise<void> {
  // First, so that the heap holds nothing of the other parts.
  const table = [[
    `Output with a cap of ${CAP}`,
    "ms per MB",
    "Peak heap, MB",
    "After GC, MB",
    "Then an empty read, µs",
    "A wait that times out, µs",
  ]];
  for (const bytes of [1e3, 10e6, 30e6, 100e6]) {
    const { ms, peak, kept, read, wait } = await measureJob(bytes);
    const [name, rate] = bytes < 1e6
      ? ["1 KB", ""]
      : [`${bytes / 1e6} MB`, figure(ms / bytes * 1e6)];
    table.push([
      name,
      rate,
      ...[peak / 1e6, kept / 1e6, read, wait].map(figure),
    ]);
  }
  printTable(table);

  await compare(["A shell runs `true`", "µs"], rounds, {
    "openShell": () => timeCommand({}),
    "pexpect's replwrap, with no send delay": () =>
      timePexpect("delaybeforesend"),
    "The same, with no 0.1 ms sleep after a read": () =>
      timePexpect("delaybeforesend", "delayafterread"),
    "openShell with `restart`": () => timeCommand({ restart: true }),
  });
  const few = Math.min(rounds, 3);
  await compare(["30 MB of plain text", "MB/s"], few, {
    "spawn().output()": () => rateOfSpawn(30),
    "shell.run()": () => rateOfRun(30),
  });
}

/** Takes turns between the subjects, so that all of them see the same load. */
async function compare(
  heading: string[],
  rounds: number,
  subjects: Record<string, () => Promise<number>>,
): Promise<void> {
  const rows = Object.entries(subjects)
    .map(([name, measure]) => ({ name, measure, samples: [] as number[] }));
  for (let round = 0; round < rounds; round++) {
    for (const { measure, samples } of rows) samples.push(await measure());
  }
  printTable([heading, ...rows.map((row) => [row.name, summary(row.samples)])]);
}

/** The median time of `work`, in microseconds. */
async function time(
  count: number,
  work: () => Promise<unknown>,
): Promise<number> {
  const samples: number[] = [];
  while (samples.length < count) {
    const start = performance.now();
    await work();
    samples.push(1000 * (performance.now() - start));
  }
  return median(samples);
}

async function timeCommand(options: { restart?: boolean }): Promise<number> {
  await using shell = await openShell(options);
  return await time(COMMANDS, () => shell.run("true"));
}

/** The same for pexpect, with these delays turned off. */
async function timePexpect(...delays: string[]): Promise<number> {
  const script = "subjects/pexpect_shell.py";
  return Number(await output([PYTHON, script, `${COMMANDS}`, ...delays]));
}

function flood(bytes: number): string {
  return `yes "${LINE}" | head -c ${bytes}`;
}

async function rateOfSpawn(megabytes: number): Promise<number> {
  await using child = spawn("sh", { args: ["-c", flood(megabytes * 1e6)] });
  return megabytes * 1e6 / await time(1, () => child.output());
}

async function rateOfRun(megabytes: number): Promise<number> {
  await using shell = await openShell({ maxBuffer: 2 ** 25 });
  const command = flood(megabytes * 1e6);
  return megabytes * 1e6 / await time(1, () => shell.run(command));
}

/** Runs a job that prints `bytes` and stays alive, and then polls it. */
async function measureJob(
  bytes: number,
): Promise<Record<"ms" | "peak" | "kept" | "read" | "wait", number>> {
  await using shell = await openShell({ maxBuffer: CAP });
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(peak, Deno.memoryUsage().heapUsed);
  }, 20);
  const job = await shell.start(`${flood(bytes)}; echo END; sleep 600`);
  const ms = await time(1, () => job.read({ until: "END" })) / 1000;
  const read = await time(200, () => job.read({ timeout: 0 }));
  const wait = await time(200, () => job.wait({ timeout: 0 }).catch(() => {}));
  clearInterval(sampler);
  gc();
  return { ms, peak, kept: Deno.memoryUsage().heapUsed, read, wait };
}
