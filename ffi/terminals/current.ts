import { darwin } from "./darwin.ts";
import { linux } from "./linux.ts";
import type { TerminalTable } from "./types.ts";

const TABLES: Readonly<Record<string, TerminalTable>> = { linux, darwin };

/** The table for this system. Throws on one that has none. */
export function terminalTable(): TerminalTable {
  const table = TABLES[Deno.build.os];
  if (table !== undefined) return table;
  throw new Deno.errors.NotSupported(
    `Cannot examine terminals on ${Deno.build.os}: it needs Linux or macOS`,
  );
}
