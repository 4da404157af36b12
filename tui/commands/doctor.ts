import { ownTerminal, Tty } from "../../pty/terminals/mod.ts";
import { printJson, printLines, withExitCode } from "../diagnose/output.ts";
import { applyFixes, examine } from "../diagnose/examine.ts";
import { checkPtyLimit } from "../diagnose/rules.ts";
import { reportAsJson, reportAsText } from "../diagnose/report.ts";

/** Options for {@linkcode doctor}. */
export interface DoctorOptions {
  fix?: boolean;
  json?: boolean;
}

/**
 * Says what is wrong with the terminal `name`, or with this one. Gives 0 if
 * nothing is, 1 if something is, and 2 if it cannot be examined.
 */
export function doctor(
  name: string | undefined,
  { fix, json }: DoctorOptions = {},
): Promise<number> {
  return withExitCode(async () => {
    const path = name ?? ownTerminal();
    const tty = path === null ? null : new Tty(path);
    let report = tty && await examine(tty);
    if (tty && report && fix) report = await applyFixes(tty, report);
    const machine = checkPtyLimit();
    // One who cannot open a pty may well have no terminal.
    if (report === null && machine.length === 0) {
      throw new Error(
        "Cannot examine this terminal: there is none. Name one from `ptyscope ls`",
      );
    }
    report ??= { terminal: null, fixed: [], findings: [], unchecked: [] };
    report.findings.push(...machine);
    if (json) printJson(reportAsJson(report));
    else printLines(reportAsText(report));
    return report.findings.length > 0 ? 1 : 0;
  });
}
