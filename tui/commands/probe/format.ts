import { truncate, wrapPlain } from "../../screen/plain_text.ts";
import type {
  Comparison,
  ProbeFinding,
  ProbeReport,
  SystemInfo,
  Verdict,
} from "./report.ts";

const VERDICTS: Readonly<Record<Verdict, string>> = {
  agrees: "agrees",
  permitted: "permitted difference",
  differs: "DIFFERS",
  unprovoked: "cannot be tested here",
  failed: "FAILED",
};
const TOTALS: Readonly<Record<Verdict, string>> = {
  agrees: "as documented",
  permitted: "permitted",
  differs: "different",
  unprovoked: "not run",
  failed: "FAILED",
};
const MARKS = { agrees: "=", permitted: "~", differs: "!" } as const;
const KEY = "Before a manual: = it describes what happened, ~ it allows it, " +
  "! it describes something else. Only a manual that is about this system " +
  "can make a finding differ.";

/** The summary must fit a bug report, and one tall screen. */
const MAX_LINES = 60;

/** Formats the totals, the library's checks, and each finding that differs. */
export function formatSummary({ system, findings }: ProbeReport): string {
  const library = findings.filter(isLibrary);
  const others = (...verdicts: Verdict[]): ProbeFinding[] =>
    findings.filter((finding) =>
      verdicts.includes(finding.verdict) && !isLibrary(finding)
    );
  const wrong = others("failed", "differs");
  const summary = (brief: boolean): string[] => {
    const row = (label: string, text: string): string[] => {
      const start = `  ${label.padEnd(31)} `;
      return brief ? [truncate(start + text)] : wrapPlain(start, text);
    };
    return [
      describeSystem(system),
      ...wrapPlain("", totals(findings)),
      ...section(
        "The library",
        library.flatMap(({ id, verdict, observed }) =>
          row(
            id,
            verdict === "agrees"
              ? "works"
              : `${VERDICTS[verdict]}: ${observed}`,
          )
        ),
      ),
      ...section(
        "What differs from this system's manuals, or failed",
        wrong.flatMap((finding) =>
          brief ? row(finding.id, finding.observed) : explain(finding)
        ),
      ),
      ...section(
        "Permitted, but not to be relied on elsewhere",
        others("permitted").flatMap(({ id, outcome }) => row(id, outcome!)),
      ),
      "",
      "ptyscope probe --all shows every check, beside what the manuals say.",
    ];
  };
  const full = summary(false);
  return (full.length <= MAX_LINES ? full : summary(true)).join("\n");
}

/** Formats every finding, beside what each manual says. */
export function formatAll({ system, findings }: ProbeReport): string {
  const lines = [describeSystem(system), "", ...wrapPlain("", KEY)];
  const calls = Map.groupBy(findings, ({ id }) => id.split(".")[0]!);
  for (const [call, group] of calls) {
    lines.push("", call, "-".repeat(call.length));
    lines.push(...group.flatMap((finding) => ["", ...describe(finding)]));
  }
  return [...lines, "", ...wrapPlain("", totals(findings))].join("\n");
}

function isLibrary({ id }: ProbeFinding): boolean {
  return id.startsWith("library.");
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ["", `${title}:`, ...lines] : [];
}

function totals(findings: readonly ProbeFinding[]): string {
  const counts = Object.entries(TOTALS).flatMap(([verdict, label]) => {
    const { length } = findings.filter((each) => each.verdict === verdict);
    return length > 0 ? [`${length} ${label}`] : [];
  });
  return `${findings.length} checks: ${counts.join(", ")}.`;
}

/** Formats what happened, and the manuals that contradict it. */
function explain(finding: ProbeFinding): string[] {
  const { id, question, verdict, observed, manuals } = finding;
  const against = manuals.filter((each) =>
    each.applies && each.verdict === "differs"
  );
  return [
    ...wrapPlain("  ", `${id}: ${question}`),
    ...wrapPlain(
      verdict === "failed" ? "    FAILED: " : "    Here: ",
      observed,
    ),
    ...groupByText(against).flatMap((group) =>
      wrapPlain("    ", quoteManuals(group))
    ),
  ];
}

function describeSystem(system: SystemInfo): string {
  const { ptyscope, os, release, arch, libc, deno } = system;
  const words = (...parts: (string | null)[]): string =>
    parts.filter((part) => part !== null).join(" ");
  return `ptyscope ${ptyscope} on ${words(os, release, arch)}, ` +
    `${words(libc.name, libc.version)}, Deno ${deno}`;
}

function describe(finding: ProbeFinding): string[] {
  const { question, verdict, observed, manuals } = finding;
  const silent = manuals.filter(({ says }) => says === null);
  const label = silent.length === manuals.length && verdict === "permitted"
    ? "permitted: undocumented"
    : VERDICTS[verdict];
  const mark = ({ verdict }: Comparison): string =>
    verdict === null ? " " : MARKS[verdict];
  return [
    ...wrapPlain("", question),
    `    [${label}]`,
    ...wrapPlain("    Here: ", observed),
    ...groupByText(isLibrary(finding) ? [] : manuals).flatMap((group) =>
      wrapPlain(`  ${mark(group[0]!)} `, quoteManuals(group))
    ),
  ];
}

/** Groups the manuals that say the same, so that they share a line. */
function groupByText(manuals: readonly Comparison[]): Comparison[][] {
  return [...Map.groupBy(manuals, ({ says }) => says).values()];
}

function quoteManuals(group: readonly Comparison[]): string {
  const names = group.map(({ manual }) => manual).join(", ");
  return `${names}: ${group[0]!.says ?? "Not in the pages consulted."}`;
}
