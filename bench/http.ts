import { delay } from "../internal/timer.ts";
import { DENO_RUN, HERE } from "./command.ts";
import { figure, median, printTable } from "./stats.ts";

/** The number of floods, and the work for each chunk in ms. */
const LOADS = [[4, 2], [64, 1]] as const;
const READERS = ["for await", "tee()", "pipeTo"];
const WARM_UP_MS = 300;
const MEASURE_MS = 1500;

/** Measures an HTTP server that reads floods from ptys, and then from pipes. */
export async function benchHttp(): Promise<void> {
  const table = [[
    ...["Floods", "Work, ms", "Reader"],
    ...["Request on ptys, ms", "Chunks/s", "On pipes, ms", "Chunks/s"],
  ]];
  for (const load of LOADS) {
    for (const reader of READERS) {
      const args = [reader, ...load.map(String)];
      const ptys = await measure(["pty", ...args]);
      const pipes = await measure(["pipe", ...args]);
      table.push([
        ...load.map(String),
        reader,
        ...ptys,
        ...pipes,
      ]);
    }
  }
  console.log("The median request to a server that also reads `yes`.\n");
  printTable(table);
}

/** Returns the table's cells for the median request and the chunks per second. */
async function measure(args: readonly string[]): Promise<string[]> {
  const [deno, ...run] = DENO_RUN;
  const permissions = ["--allow-net=127.0.0.1", "--allow-run=yes"];
  const server = new Deno.Command(deno, {
    args: [...run, ...permissions, "subjects/http_server.ts", ...args],
    cwd: HERE,
    env: { DENO_NO_PACKAGE_JSON: "1" },
    stdout: "piped",
  }).spawn();
  try {
    const { value } = await server.stdout.getReader().read();
    const port = parseInt(new TextDecoder().decode(value));
    await delay(WARM_UP_MS);
    return await sendRequests(`http://127.0.0.1:${port}/`);
  } finally {
    server.kill("SIGKILL");
    await server.status;
  }
}

async function sendRequests(url: string): Promise<string[]> {
  const signal = AbortSignal.timeout(MEASURE_MS);
  const samples: number[] = [];
  let rate = NaN;
  try {
    while (true) {
      const start = performance.now();
      rate = Number(await (await fetch(url, { signal })).text());
      samples.push(performance.now() - start);
      await delay(5);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  if (samples.length === 0) return [`over ${MEASURE_MS}`, "–"];
  return [figure(median(samples)), figure(rate)];
}
