// deno task bench [PART...] [--rounds=N] [--only=REGEX]

import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { benchPeers } from "./peers.ts";
import { benchScale, benchStart } from "./scale.ts";

const { values, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "9" },
    only: { type: "string", default: "" },
  },
});

const PARTS: Readonly<Record<string, () => Promise<void>>> = {
  peers: () => benchPeers(Number(values.rounds), new RegExp(values.only, "i")),
  scale: benchScale,
  start: benchStart,
  run: async () => (await import("./command_run.ts")).benchRun(),
  http: async () => (await import("./http.ts")).benchHttp(),
  emulator: async () => (await import("./emulator.ts")).benchEmulator(),
  inspector: async () => (await import("./inspector.ts")).benchInspector(),
  syscalls: async () => (await import("./syscalls.ts")).benchSyscalls(),
  terminals: async () => (await import("./terminals.ts")).benchTerminals(),
  expect: async () =>
    (await import("./expect.ts")).benchExpect(Number(values.rounds)),
  shell: async () =>
    (await import("./shell.ts")).benchShell(Number(values.rounds)),
};

const chosen = positionals.length > 0 ? positionals : Object.keys(PARTS);
if (!chosen.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are ${Object.keys(PARTS).join(", ")}.`);
  Deno.exit(2);
}
console.log(
  `${cpus().length} × ${cpus()[0]?.model}; ${Deno.build.os} ` +
    `${Deno.osRelease()}; Deno ${Deno.version.deno}\n`,
);
for (const name of chosen) await PARTS[name]!();
