// deno task bench expect

import { spawn } from "../mod.ts";
import { drive, type Pattern } from "../layers/expect/mod.ts";
import { output } from "./command.ts";
import { figure, median, printTable, summary } from "./stats.ts";

/** Debian's, which has python3-pexpect. */
const PYTHON = "/usr/bin/python3";
const PLAIN_LINE = "a line of a test's output ".repeat(3);
const COLOURED_LINE = `\x1b[32mok\x1b[m ${PLAIN_LINE}`;
const [TEXT, EXPRESSION] = ["all 42.", /all (\d+)\./];

/** Measures `expect` beside pexpect, and how plain matching scales. */
export async function benchExpect(rounds: number): Promise<void> {
  const table = [["A match after 30 MB", "drive, s", "pexpect, s", "Ratio"]];
  for (const pattern of [TEXT, EXPRESSION]) {
    const [ours, theirs]: [number[], number[]] = [[], []];
    while (ours.length < rounds) {
      ours.push(await timeDriver(pattern, { megabytes: 30, plain: false }));
      theirs.push(await timePexpect(pattern, 30));
    }
    table.push([
      pattern === TEXT ? "A string" : "A regular expression",
      ...[ours, theirs].map(summary),
      figure(median(ours) / median(theirs)),
    ]);
  }
  printTable(table);

  const scaling = [["Plain match after coloured output, MB", "s", "ms per MB"]];
  for (const megabytes of [10, 30, 100]) {
    const samples: number[] = [];
    while (samples.length < Math.min(rounds, 3)) {
      samples.push(await timeDriver(EXPRESSION, { megabytes, plain: true }));
    }
    const each = 1000 * median(samples) / megabytes;
    scaling.push([`${megabytes}`, summary(samples), figure(each)]);
  }
  printTable(scaling);
}

/** Returns a script that repeats the line `$0`, and then prints {@linkcode TEXT}. */
function flood(megabytes: number): string {
  return `yes "$0" | head -c ${megabytes * 1e6}; printf '\\n${TEXT}'`;
}

/** Returns the seconds until `pattern` is found and the screen has been read. */
async function timeDriver(
  pattern: Pattern,
  { megabytes, plain }: { megabytes: number; plain: boolean },
): Promise<number> {
  const args = ["-c", flood(megabytes), plain ? COLOURED_LINE : PLAIN_LINE];
  await using user = drive(spawn("sh", { args }), { timeout: Infinity });
  const start = performance.now();
  await user.expect(pattern, { plain });
  if (!user.screen().endsWith(TEXT)) {
    throw new Error("Cannot benchmark: the screen is wrong");
  }
  return (performance.now() - start) / 1000;
}

/** The same for pexpect, with its delay after each read turned off. It has no screen. */
async function timePexpect(
  pattern: string | RegExp,
  megabytes: number,
): Promise<number> {
  const search = typeof pattern === "string"
    ? [pattern, "expect_exact"]
    : [pattern.source, "expect"];
  const args = ["subjects/pexpect_search.py", flood(megabytes), PLAIN_LINE];
  return Number(await output([PYTHON, ...args, ...search]));
}
