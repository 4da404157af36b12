import { posix } from "../../../mod.ts";
import { VERSION } from "../../../internal/version.ts";
import type { Manual } from "./check.ts";
import { CHECKS, runChecks } from "./all_checks.ts";
import { type Finding, judge } from "./judge.ts";

/** What the probe ran on. */
export interface System {
  os: string;
  /** The kernel's version, or null without `--allow-sys`. */
  release: string | null;
  arch: string;
  libc: posix.LibcVersion;
  deno: string;
  ptyscope: string;
}

/** All that the probe found. It is also the form of the JSON. */
export interface Report {
  system: System;
  findings: Finding[];
}

/** Runs every check. */
export async function makeReport(): Promise<Report> {
  const system: System = {
    os: Deno.build.os,
    release: release(),
    arch: Deno.build.arch,
    libc: posix.libcVersion(),
    deno: Deno.version.deno,
    ptyscope: VERSION,
  };
  const applicable: Manual[] = ["POSIX"];
  if (system.libc.name === "glibc") applicable.push("glibc");
  if (system.os === "linux") applicable.push("Linux");
  if (system.os === "freebsd") applicable.push("FreeBSD");
  const results = await runChecks();
  const findings = CHECKS.map((check, index) =>
    judge(check, { result: results[index]!, applicable })
  );
  return { system, findings };
}

function release(): string | null {
  try {
    return Deno.osRelease();
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) return null;
    throw error;
  }
}
