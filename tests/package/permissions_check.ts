// Runs the command with the least permissions that docs/installing.md lists.

import assert from "node:assert/strict";
import { DENO, ROOT, scratchDirectory, test } from "../support.ts";
import { succeed } from "./support.ts";

const RUN = "--allow-ffi --allow-env=SHELL,TERM";
const TRACE = "--allow-ffi --allow-env --allow-sys=osRelease";

/** In order, since one plays what another has recorded. */
const CASES = [
  [RUN, "-- echo said"],
  [RUN, "run -- echo said"],
  [`${TRACE} --allow-write=a.txt`, "run --trace a.txt -- echo said"],
  [`${RUN} --allow-write=a.cast`, "run --record a.cast -- echo said"],
  [
    `${RUN} --allow-write=a.cast --allow-read=a.cast`,
    "--record a.cast --overwrite -- echo said",
  ],
  ["--allow-ffi --allow-read=a.cast", "play a.cast"],
] as const;

test("the command needs no more permissions than the docs say", async () => {
  using directory = scratchDirectory();
  for (const [flags, args] of CASES) {
    const deno = [DENO, "run", "--quiet", "--no-prompt", ...flags.split(" ")];
    const command = [...deno, `${ROOT}tui/main.ts`, ...args.split(" ")];
    assert.match(await succeed(command, directory.path), /said/);
  }
}, { seconds: 120 });
