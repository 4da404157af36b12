import { RAW, spawn } from "../mod.ts";
import { drive, openShell } from "../layers/expect/mod.ts";
import { output } from "./command.ts";
import { figure, median, printTable, summary } from "./stats.ts";

const COMMANDS = 2000;
/** Debian's, which has python3-pexpect. */
const PYTHON = "/usr/bin/python3";
const LINE = `\x1b[32mok\x1b[m ${"a line of a test's output ".repeat(3)}\r`;

/** Measures a shell's command beside pexpect, and how plain matching scales. */
export async function benchExpect(rounds: number): Promise<void> {
  const subjects = Object.entries({
    "openShell": timeCommand,
    "pexpect's replwrap, with no send delay": () =>
      timePexpect("delaybeforesend"),
    "The same, with no 0.1 ms sleep after a read": () =>
      timePexpect("delaybeforesend", "delayafterread"),
  }).map(([name, time]) => ({ name, time, samples: [] as number[] }));
  for (let round = 0; round < rounds; round++) {
    for (const { time, samples } of subjects) samples.push(await time());
  }
  printTable([
    ["A shell runs `true`", "µs"],
    ...subjects.map(({ name, samples }) => [name, summary(samples)]),
  ]);

  const table = [["Plain match after, MB", "s", "ms per MB"]];
  for (const megabytes of [10, 30, 100]) {
    const samples: number[] = [];
    while (samples.length < Math.min(rounds, 3)) {
      samples.push(await timePlainMatch(megabytes));
    }
    const each = 1000 * median(samples) / megabytes;
    table.push([`${megabytes}`, summary(samples), figure(each)]);
  }
  printTable(table);
}

/** The median time of `true`, in microseconds. */
async function timeCommand(): Promise<number> {
  await using shell = await openShell();
  const samples: number[] = [];
  while (samples.length < COMMANDS) {
    const start = performance.now();
    await shell.run("true");
    samples.push(1000 * (performance.now() - start));
  }
  return median(samples);
}

/** The same for pexpect, with these delays turned off. */
async function timePexpect(...delays: string[]): Promise<number> {
  const script = "subjects/pexpect_shell.py";
  return Number(await output([PYTHON, script, `${COMMANDS}`, ...delays]));
}

/** The time to find a text that follows so much coloured output, in seconds. */
async function timePlainMatch(megabytes: number): Promise<number> {
  const script = `yes "$0" | head -c ${
    megabytes * 1e6
  }; printf '\\nall \\033[1m42.'`;
  const child = spawn("sh", { args: ["-c", script, LINE], termios: RAW });
  await using user = drive(child, { timeout: Infinity });
  const start = performance.now();
  await user.expect(/all (\d+)\./, { plain: true });
  return (performance.now() - start) / 1000;
}
