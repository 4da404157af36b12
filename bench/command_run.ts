import { spawn } from "../mod.ts";
import { HERE } from "./command.ts";
import { printTable, summary } from "./stats.ts";

const BYTES = 20_000_000;
const ROUNDS = 5;
const LINES = {
  "plain text": "the quick brown fox jumps over the lazy dog\n",
  "colors and UTF-8":
    "\x1b[1;32m│ héllo 日本語\x1b[m \x1b[38;5;200mpink\x1b[K\n",
  "modes and links":
    "\x1b[?25l\x1b[3;4H\x1b]8;;file:///a\x07a\x1b]8;;\x07\x1b[?25h",
};

/** Each relays a shell command. `script` is util-linux's. */
const RELAYS: Record<string, (command: string) => string[]> = {
  "ptyscope run": (command) => [
    Deno.execPath(),
    ...["run", "--quiet", "-A", "--config", "../deno.json", "../tui/main.ts"],
    ...["run", "--", "sh", "-c", command],
  ],
  "script": (command) => ["script", "-qec", command, "/dev/null"],
};

/** Measures how fast `run` relays output to a terminal, beside script(1). */
export async function benchRun(): Promise<void> {
  const table = [["Output, MB/s", ...Object.keys(RELAYS)]];
  const path = await Deno.makeTempFile();
  try {
    for (const [name, line] of Object.entries(LINES)) {
      await Deno.writeTextFile(path, line.repeat(BYTES / line.length));
      const relays = Object.values(RELAYS);
      const samples = relays.map((): number[] => []);
      for (let round = 0; round < ROUNDS; round++) {
        for (const [index, relay] of relays.entries()) {
          samples[index]!.push(await rate(relay(`stty -opost; cat '${path}'`)));
        }
      }
      table.push([name, ...samples.map(summary)]);
    }
  } finally {
    await Deno.remove(path);
  }
  printTable(table);
}

/** Returns the MB/s from the first byte of output to the last. */
export async function rate([command, ...args]: string[]): Promise<number> {
  await using child = spawn(command!, { args, cwd: HERE });
  let [first, last, bytes] = [0, 0, 0];
  for await (const chunk of child.readable) {
    last = performance.now();
    first ||= last;
    bytes += chunk.length;
  }
  if ((await child.status).success) return bytes / 1000 / (last - first);
  throw new Error(`Cannot benchmark: ${command} failed`);
}
