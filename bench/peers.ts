import { BUN, DENO_RUN, HERE, install, output } from "./command.ts";
import { figure, median, printTable, summary } from "./stats.ts";
import type { Figures } from "./session.ts";
import type { Job } from "./work.ts";

/** A job, and the table's row for each of its figures. */
interface Trial extends Job {
  readonly rows: Readonly<Record<string, string>>;
  /** Whether it needs an event loop, which the C program lacks. */
  readonly server?: true;
}

const SUBJECTS: Readonly<Record<string, readonly [string, ...string[]]>> = {
  "ptyscope": [...DENO_RUN, "subjects/ptyscope.ts"],
  "node-pty": ["node", "build/node_pty.mjs"],
  "Bun": [BUN, "subjects/bun.ts"],
  "C": [`${HERE}build/reference`],
};

const MIB = 2 ** 20;
const LINES = 400_000;
const LINE = "The quick brown fox jumps over the lazy dog. ".repeat(2).slice(
  0,
  79,
);
const RAW = "stty raw -echo; printf R;";

/** The other end of a round trip. */
export const RAW_CAT = `${RAW} exec cat`;

// The loops keep the child alive, so that no subject can lose the tail.
const TRIALS: readonly Trial[] = [{
  kind: "trips",
  count: 20_000,
  script: RAW_CAT,
  rows: { time: "Round trip, back to back, µs" },
}, {
  kind: "paced",
  count: 1000,
  script: RAW_CAT,
  rows: {
    median: "Round trip, paced, median µs",
    p99: "Round trip, paced, p99 µs",
    cpu: "CPU per paced keystroke, µs",
  },
}, {
  kind: "floods",
  count: 8,
  script: RAW_CAT,
  server: true,
  rows: {
    median: "A key beside 8 floods, median ms",
    p99: "A key beside 8 floods, p99 ms",
    speed: "Those floods, MB/s",
  },
}, {
  kind: "typists",
  count: 100,
  script: RAW_CAT,
  server: true,
  rows: { cpu: "CPU per key, 100 typists, µs" },
}, {
  kind: "spawn",
  count: 300,
  script: "",
  rows: { time: "Spawn to exit, ms" },
}, {
  kind: "gap",
  count: 500,
  script: "",
  server: true,
  rows: { p99: "Gap in a 1 ms timer while spawning, p99 ms" },
}, {
  kind: "resident",
  count: 40,
  script: "",
  rows: { time: "Spawn to exit, 1 GiB resident, ms" },
}, {
  kind: "output",
  count: 96 * MIB,
  script: `${RAW} while read _; do head -c ${96 * MIB} /dev/zero; done`,
  rows: { speed: "Raw output, MB/s", cpu: "Raw output, CPU ms/MB" },
}, {
  kind: "output",
  count: LINES * (LINE.length + 2),
  script: "stty -echo; printf R; while read _; do cat build/lines.txt; done",
  rows: { speed: "Text output, MB/s", cpu: "Text output, CPU ms/MB" },
}, {
  kind: "input",
  count: 64 * MIB,
  script: `${RAW} while head -c ${64 * MIB} >/dev/null && printf D; do :; done`,
  rows: { speed: "Input, MB/s", cpu: "Input, CPU ms/MB" },
}];

/** Measures all four subjects on the same work, in turn, `rounds` times over. */
export async function benchPeers(rounds: number, only: RegExp): Promise<void> {
  await build();
  const [ours, ...peers] = Object.keys(SUBJECTS) as [string, ...string[]];
  const table = [["Work", ours, ...peers, ...peers.map((p) => `vs ${p}`)]];
  for (const trial of TRIALS) {
    if (!Object.values(trial.rows).some((row) => only.test(row))) continue;
    const runs = await interleave(trial, rounds);
    for (const [key, label] of Object.entries(trial.rows)) {
      const samples = runs.map((figures) => figures.map((f) => f[key]!));
      const [own, ...others] = samples.map(median) as [number, ...number[]];
      const ratios = others.map((n) => key === "speed" ? own / n : n / own);
      const cells = ratios.map((ratio) => `${figure(ratio)}×`);
      const absent = trial.server ? ["–"] : [];
      table.push([
        label,
        ...samples.map(summary),
        ...absent,
        ...cells,
        ...absent,
      ]);
    }
  }
  console.log(
    `Median (middle half) of ${rounds} runs. Above 1× is in ptyscope's favour.\n`,
  );
  printTable(table);
}

async function interleave(trial: Trial, rounds: number): Promise<Figures[][]> {
  const commands = Object.values(SUBJECTS).slice(0, trial.server && -1);
  const runs = commands.map((): Figures[] => []);
  const args = [trial.kind, String(trial.count), trial.script];
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < commands.length; turn++) {
      // Each round starts with another subject, so that none always follows one.
      const i = (round + turn) % commands.length;
      runs[i]!.push(JSON.parse(await output([...commands[i]!, ...args])));
    }
  }
  return runs;
}

async function build(): Promise<void> {
  await install();
  await Deno.writeTextFile(`${HERE}build/lines.txt`, `${LINE}\n`.repeat(LINES));
  const c = ["subjects/reference.c", "-o", "build/reference", "-lutil"];
  await output(["cc", "-O2", ...c]);
  // Node 20 cannot run TypeScript.
  const js = ["subjects/node_pty.ts", "--outfile=build/node_pty.mjs"];
  await output([BUN, "build", "--target=node", ...js]);
  const node = await output(["node", "--version"]);
  const bun = await output([BUN, "--version"]);
  console.log(`node-pty on Node ${node}; Bun ${bun}`);
}
