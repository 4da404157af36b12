import { darwin } from "./darwin.ts";
import { freebsd } from "./freebsd.ts";
import { linux } from "./linux.ts";
import type { Platform } from "./types.ts";

// Every module that uses `Deno` as it loads imports this one first.
if (typeof Deno === "undefined") {
  throw new Error(
    "Cannot load @ptyscope/pty: it needs Deno 2 or later, and this runtime is not Deno",
  );
}

const PLATFORMS: Readonly<Record<string, Platform>> = {
  linux,
  darwin,
  freebsd,
};

/**
 * The table for this system. An unsupported system gets Linux's table, so that
 * importing works; {@linkcode assertSupported} throws on the first call.
 */
export const platform: Platform = PLATFORMS[Deno.build.os] ?? linux;

/** Throws on a system that has no table. */
export function assertSupported(): void {
  const { os } = Deno.build;
  if (os in PLATFORMS) return;
  const advice = os === "windows" ? " On Windows, run Deno inside WSL." : "";
  throw new Deno.errors.NotSupported(
    `Cannot use a pty: ${os} is unsupported. ` +
      `ptyscope needs Linux, macOS or FreeBSD.${advice}`,
  );
}
