import { posix } from "../../mod.ts";
import { VERSION } from "../version.ts";
import type { Manual } from "./check.ts";
import { ACCESS_CHECKS } from "./checks/access.ts";
import { LIMIT_CHECKS } from "./checks/limits.ts";
import { NAME_CHECKS } from "./checks/name.ts";
import { OPEN_CHECKS } from "./checks/open.ts";
import { SHORTCUT_CHECKS } from "./checks/shortcuts.ts";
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

const CHECKS = [
  ...OPEN_CHECKS,
  ...ACCESS_CHECKS,
  ...NAME_CHECKS,
  ...SHORTCUT_CHECKS,
  ...LIMIT_CHECKS,
];

/** Runs every check, one at a time since they count descriptors. */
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
  const findings = [];
  for (const check of CHECKS) findings.push(await judge(check, applicable));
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
