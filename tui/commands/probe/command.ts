import { formatAll, formatSummary } from "./format.ts";
import { makeReport } from "./report.ts";

/**
 * `ptyscope probe`. A difference from a manual is a finding and not a failure,
 * so this gives 1 only if an experiment went wrong.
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
