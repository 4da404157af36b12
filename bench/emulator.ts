// deno task bench emulator
//
// Each flood runs in a process of its own, which is this file with arguments.

import { Buffer } from "node:buffer";
import { Emulator } from "../layers/emulator/mod.ts";
import { output } from "./command.ts";
import { figure, printTable } from "./stats.ts";

const MARK = "\u0301";
/** The size of a read from a pty. */
const CHUNK = 4096;
/** A piece of output, and how many KiB of it fill the scrollback: 1× the input. */
const FLOODS: Readonly<Record<string, [string, number]>> = {
  "Plain lines": [`${"a line of a log ".repeat(4)}\r\n`, 1024],
  "Coloured lines": [`\x1b[32mok\x1b[m ${"a line ".repeat(9)}\r\n`, 1024],
  "Scroll, insert and delete 65535 rows": [
    [..."STLM"].map((final) => `\x1b[65535${final}`).join(""),
    16,
  ],
  "Move 65535 tab stops": ["\x1b[65535I\x1b[65535Z", 256],
  "Repeat 65535 times": ["a\x1b[65535b", 16],
  "Repeat a full cell 65535 times": [`a${MARK.repeat(100)}\x1b[65535b`, 256],
  "Combining marks on one cell": [`${MARK.repeat(2047)}\x1b[m`, 256],
  "Full cells": [`a${MARK.repeat(31)}`, 5120],
  "Emoji with mode 2027": ["\x1b[?2027h👨‍👩‍👧 ─┼─ ", 512],
  "A redrawn hyperlink": ["\r\x1b]8;;file:///x\x07file\x1b]8;;\x07", 256],
  "Titles and keyboard flags, pushed": [
    "\x1b]2;title\x07\x1b[22t\x1b[>1u",
    256,
  ],
  "A title that never ends": [`\x1b]2;${"x".repeat(65536)}`, 1024],
  "Queries": ["\x1b[6n\x1b]4;1;?\x07", 256],
  "Resets and screen switches": ["\x1bc\x1b[?1049h", 16],
};

interface Cost {
  ms: number;
  /** The longest time for one chunk. */
  chunkMs: number;
  retainedMb: number;
  serializeMs: number;
}

/** Kept alive, or freeing one emulator would count against the next one's memory. */
const measured: Emulator[] = [];

/** Measures an 80 by 24 emulator's time and memory at 1× and 10× each flood. */
export async function benchEmulator(): Promise<void> {
  const table = [[
    ...["Output", "1×, KiB", "ms at 1×", "ms at 10×", "MB kept at 1×"],
    ...["MB kept at 10×", "Slowest 4 KiB, ms", "serialize(), ms"],
  ]];
  for (const [name, [, kibibytes]] of Object.entries(FLOODS)) {
    const [once, tenfold]: Cost[] = JSON.parse(
      await output([
        Deno.execPath(),
        ...["run", "--quiet", "--config", "../deno.json"],
        ...["--v8-flags=--expose-gc", import.meta.url, name],
      ]),
    );
    const figures = [
      ...[once!.ms, tenfold!.ms, once!.retainedMb, tenfold!.retainedMb],
      ...[tenfold!.chunkMs, tenfold!.serializeMs],
    ];
    table.push([name, `${kibibytes}`, ...figures.map(figure)]);
  }
  printTable(table);
}

function measure(bytes: Uint8Array): Cost {
  const before = memoryInUse();
  const emulator = new Emulator({ onAnswer() {} });
  measured.push(emulator);
  let [ms, chunkMs] = [0, 0];
  for (let at = 0; at < bytes.length; at += CHUNK) {
    const time = timeOf(() => emulator.write(bytes.subarray(at, at + CHUNK)));
    ms += time;
    chunkMs = Math.max(chunkMs, time);
  }
  ms += timeOf(() => emulator.cursor());
  const retainedMb = (memoryInUse() - before) / 1e6;
  const serializeMs = timeOf(() => emulator.serialize());
  return { ms, chunkMs, retainedMb, serializeMs };
}

function timeOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function memoryInUse(): number {
  const { gc } = globalThis as unknown as { gc(): void };
  // The second collection frees the buffers that the first found unused.
  gc();
  gc();
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external;
}

if (import.meta.main) {
  const [piece, kibibytes] = FLOODS[Deno.args[0]!]!;
  const input = Buffer.alloc(10 * 1024 * kibibytes, piece);
  // The first run compiles the code.
  const costs = [0.1, 1, 10].map((scale) =>
    measure(input.subarray(0, scale * 1024 * kibibytes))
  );
  console.log(JSON.stringify(costs.slice(1)));
}
