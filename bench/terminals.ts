import { Pty } from "../mod.ts";
import { output } from "./command.ts";
import { printTable, summary } from "./stats.ts";

const COUNT = 2000;
const ROUNDS = 5;
const PTYSCOPE = [
  Deno.execPath(),
  ...["run", "--quiet", "-A", "--config", "../deno.json", "../tui/main.ts"],
] as const;

/** Measures `ls` and `doctor`, Deno's start included, among many ptys. */
export async function benchTerminals(): Promise<void> {
  const table = [["Command", "ms"]];
  const measure = async (name: string, args: string[]): Promise<string> => {
    const samples: number[] = [];
    let printed = "";
    while (samples.length < ROUNDS) {
      const begin = performance.now();
      printed = await output([...PTYSCOPE, ...args]);
      samples.push(performance.now() - begin);
    }
    table.push([name, summary(samples)]);
    return printed;
  };
  const ptys: Pty[] = [];
  // Only these are named, so that no one else's terminal is opened.
  const list = async (name: string, row: RegExp): Promise<void> => {
    const printed = await measure(name, ["ls", ...ptys.map((p) => p.name)]);
    const rows = printed.split("\n").filter((line) => row.test(line));
    if (rows.length === ptys.length) return;
    throw new Error(`Cannot benchmark: ls printed ${rows.length} such rows`);
  };
  try {
    ptys.push(Pty.open());
    await list("ls, 1 pty", /80x24/);
    while (ptys.length < COUNT) ptys.push(Pty.open());
    await list(`ls, ${COUNT} idle ptys`, /80x24/);
    for (const pty of ptys) pty.spawn("sleep", { args: ["600"] });
    await list(`ls, ${COUNT} ptys with a program each`, /sleep 600$/);
    await measure("doctor, on one of those", ["doctor", ptys[0]!.name]);
  } finally {
    for (const pty of ptys) pty.close();
  }
  printTable(table);
}
