import { BUN, DENO_RUN, HERE, install, output } from "./command.ts";
import { figure, median, printTable, summary } from "./stats.ts";
import type { Figures } from "./session.ts";

const COLUMNS = {
  idle: "Idle CPU, %",
  memory: "Resident KiB each",
  threads: "Threads added",
  slowdown: "Round trip ÷ alone",
} as const;

/** Measures what many idle ptys cost. */
export async function benchScale(): Promise<void> {
  // Deno lets only a program with every permission read /proc.
  const flags = ["--allow-all", "--v8-flags=--expose-gc"];
  const [deno, ...run] = DENO_RUN;
  const table = [["Ptys", ...Object.values(COLUMNS)]];
  for (const count of ["200", "2000"]) {
    const runs: Figures[] = [];
    const args = [...run.slice(0, -1), ...flags, "subjects/crowd.ts", count];
    while (runs.length < 3) {
      runs.push(JSON.parse(await output([deno, ...args])));
    }
    const cells = Object.keys(COLUMNS).map((key) => runs.map((f) => f[key]!));
    table.push([count, ...cells.map(summary)]);
  }
  printTable(table);
}

/** Measures what importing the library and opening a pair adds to Deno's start. */
export async function benchStart(): Promise<void> {
  const load = 'import { Pty } from "../../mod.ts";\n';
  const programs = {
    "Empty program": "",
    "Importing mod.ts": `${load}void Pty;\n`,
    "And opening a pair": `${load}Pty.open().close();\n`,
    "The same, bundled":
      'import { Pty } from "./mod.js";\nPty.open().close();\n',
  };
  await install();
  await output([BUN, "build", "../mod.ts", "--outfile=build/mod.js"]);
  const samples = Object.keys(programs).map((): number[] => []);
  for (let round = 0; round <= 60; round++) {
    for (const [i, source] of Object.values(programs).entries()) {
      const file = `${HERE}build/start_${i}.ts`;
      if (round === 0) await Deno.writeTextFile(file, source);
      const begin = performance.now();
      await output([...DENO_RUN, file]);
      // The first round fills Deno's cache.
      if (round > 0) samples[i]!.push(performance.now() - begin);
    }
  }
  printTable([
    ["Deno's start", "ms", "Added, ms"],
    ...Object.keys(programs).map((name, i) => [
      name,
      summary(samples[i]!),
      figure(median(samples[i]!) - median(samples[0]!)),
    ]),
  ]);
}
