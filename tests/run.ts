// Runs test files in several processes at once. `deno test --parallel` uses
// threads instead, which would share descriptors, signals and children.
//
// Usage: deno run -A tests/run.ts [--jobs=N] [--deno=PATH] [FLAG...] [PATH...]
// Other flags, such as --filter=TEXT, are passed to `deno test`.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";

const SUMMARY =
  /^(?:ok|FAILED) \| (\d+) passed[^|\n]*\| (\d+) failed[^|\n]*(?:\| (\d+) ignored)?/gm;
const ROUTINE = /^running \d+ test| \.\.\. (ok|ignored) \(/;

const flags = Deno.args.filter((arg) => arg.startsWith("-"));
const paths = Deno.args.filter((arg) => !arg.startsWith("-"));

function takeFlag(name: string) {
  const index = flags.findIndex((flag) => flag.startsWith(`--${name}=`));
  if (index === -1) return undefined;
  return flags.splice(index, 1)[0]!.slice(`--${name}=`.length);
}

const deno = takeFlag("deno") ?? Deno.execPath();
// The tests spend about half of their time waiting.
const jobs = Number(
  takeFlag("jobs") ?? Math.min(2 * navigator.hardwareConcurrency, 8),
);

function testFilesIn(path: string) {
  if (Deno.statSync(path).isFile) return [path];
  return readdirSync(path, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith("_test.ts"))
    .map((name) => join(path, name));
}

/** Runs one file. A process that fails without a failed test counts as one. */
async function runFile(file: string) {
  // A pipe would stay open if a test left a process behind.
  const log = await Deno.makeTempFile({ prefix: "ptyscope-test-" });
  const command = [deno, "test", "-A", "--no-check", ...flags, file];
  const { success } = await new Deno.Command("sh", {
    args: ["-c", 'exec "$@" >"$0" 2>&1', log, ...command],
    stdin: "null",
  }).spawn().status;
  const output = stripVTControlCharacters(await Deno.readTextFile(log));
  await Deno.remove(log);
  const summary = [...output.matchAll(SUMMARY)].at(-1);
  const count = (group: number) => Number(summary?.[group] ?? 0);
  return {
    output,
    passed: count(1),
    failed: count(2) || (success && summary ? 0 : 1),
    ignored: count(3),
  };
}

const secondsSince = (start: number) =>
  ((performance.now() - start) / 1000).toFixed(1);

// The largest files start first, so that no long one is left to run alone.
const files = [
  ...new Set((paths.length ? paths : ["tests"]).flatMap(testFilesIn)),
]
  .sort((a, b) => Deno.statSync(b).size - Deno.statSync(a).size);
if (files.length === 0 || !(jobs >= 1)) {
  console.error("Cannot run the tests: there are no files, or no jobs");
  Deno.exit(2);
}

const total = { passed: 0, failed: 0, ignored: 0 };
const failedFiles: string[] = [];
const start = performance.now();

async function work() {
  for (let file; (file = files.shift());) {
    const began = performance.now();
    const { output, passed, failed, ignored } = await runFile(file);
    total.passed += passed;
    total.failed += failed;
    total.ignored += ignored;
    if (failed) {
      failedFiles.push(file);
      const lines = output.split("\n").filter((line) => !ROUTINE.test(line));
      console.log("%s", lines.join("\n"));
    }
    const skipped = ignored ? `, ${ignored} ignored` : "";
    console.log(
      `${failed ? "FAILED" : "ok"} ${file}: ${passed} passed${skipped} ` +
        `(${secondsSince(began)}s)`,
    );
  }
}

await Promise.all(Array.from({ length: jobs }, work));

console.log(failedFiles.map((file) => `\nFAILED ${file}`).join(""));
console.log(
  `${total.failed ? "FAILED" : "ok"} | ${total.passed} passed | ` +
    `${total.failed} failed | ${total.ignored} ignored (${
      secondsSince(start)
    }s)`,
);
Deno.exit(total.failed ? 1 : 0);
