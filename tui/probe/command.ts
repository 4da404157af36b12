import { formatReport } from "./format.ts";
import { makeReport } from "./report.ts";

/**
 * `ptyscope probe`. A difference from a manual is a finding and not a failure,
 * so this gives 1 only if an experiment went wrong.
 */
export async function probe(options: { json?: boolean }): Promise<number> {
  const report = await makeReport();
  console.log(
    "%s",
    options.json ? JSON.stringify(report, null, 2) : formatReport(report),
  );
  return report.findings.some(({ verdict }) => verdict === "failed") ? 1 : 0;
}
