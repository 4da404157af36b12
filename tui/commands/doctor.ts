import { attempt } from "../../internal/attempt.ts";
import { posix } from "../../mod.ts";
import { ownTerminal, Tty } from "../../pty/terminals/mod.ts";
import { EmulatorProbe, legible } from "../diagnose/emulator.ts";
import { applyFixes, examine } from "../diagnose/examine.ts";
import { printJson, printLines, withExitCode } from "../diagnose/output.ts";
import {
  type DoctorReport,
  reportAsJson,
  reportAsText,
} from "../diagnose/report.ts";
import { checkPtyLimit } from "../diagnose/rules.ts";

/** Options for {@linkcode doctor}. */
export interface DoctorOptions {
  fix?: boolean;
  json?: boolean;
}

/**
 * Reports what is wrong with the terminal `name`, or with this one. Resolves to
 * 0 if there are no findings, 1 if there are, and 2 if it cannot be examined.
 */
export function doctor(
  name: string | undefined,
  { fix, json }: DoctorOptions = {},
): Promise<number> {
  return withExitCode(async () => {
    const path = name ?? ownTerminal();
    const tty = path === null ? null : new Tty(path);
    const probe = new EmulatorProbe();
    let report = tty && await examine(tty, probe);
    if (tty && report && fix) report = await applyFixes(tty, report, probe);
    const machine = checkPtyLimit();
    // A user who cannot open a pty may have no terminal.
    if (report === null && machine.length === 0) {
      throw new Error(
        "Cannot examine this terminal: there is none. Name one from `ptyscope ls`",
      );
    }
    report ??= {
      terminal: null,
      emulator: null,
      fixed: [],
      findings: [],
      remarks: [],
      unchecked: [],
    };
    report.findings.push(...machine);
    if (json) printJson(reportAsJson(report));
    else printReport(report);
    return report.findings.length > 0 ? 1 : 0;
  });
}

function printReport(report: DoctorReport): void {
  const { emulator, terminal } = report;
  const lines = reportAsText(report);
  const isShownThere = emulator &&
    attempt(() => posix.ttyname_r(1)) === terminal?.name;
  printLines(isShownThere ? legible(lines, emulator) : lines);
}
