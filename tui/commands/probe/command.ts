import { VERSION } from "../../../internal/version.ts";
import { posix } from "../../../mod.ts";
import type { Manual } from "./check.ts";
import { CHECKS, runChecks } from "./checks/mod.ts";
import { formatAll, formatSummary } from "./format.ts";
import { judge, type ProbeReport, type SystemInfo } from "./report.ts";

/**
 * Runs `ptyscope probe`, and returns the exit code: 1 if a check failed, and
 * otherwise 0. A difference from a manual is not a failure.
 */
export async function probe(
  options: { all?: boolean; json?: boolean },
): Promise<number> {
  const report = await makeReport();
  const format = options.all ? formatAll : formatSummary;
  console.log(
    "%s",
    options.json ? JSON.stringify(report, null, 2) : format(report),
  );
  return report.findings.some(({ verdict }) => verdict === "failed") ? 1 : 0;
}

/** Runs every check. */
async function makeReport(): Promise<ProbeReport> {
  const system: SystemInfo = {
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
