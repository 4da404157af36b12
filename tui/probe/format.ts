import { hang } from "../plain_text.ts";
import type { Comparison, Finding, Verdict } from "./judge.ts";
import type { Report, System } from "./report.ts";

const VERDICTS: Readonly<Record<Verdict, string>> = {
  agrees: "agrees",
  permitted: "permitted difference",
  differs: "DIFFERS",
  unprovoked: "cannot be provoked here",
  failed: "FAILED TO RUN",
};
const MARKS = { agrees: "=", permitted: "~", differs: "!" } as const;
const KEY = "Before a manual: = it describes what happened, ~ it allows it, " +
  "! it describes something else. Only a manual that is about this system " +
  "can make a finding differ.";

/** The report as plain text. */
export function formatReport({ system, findings }: Report): string {
  const lines = [describeSystem(system), "", ...hang("", KEY)];
  const calls = Map.groupBy(findings, ({ id }) => id.split(".")[0]!);
  for (const [call, group] of calls) {
    lines.push("", call, "-".repeat(call.length));
    lines.push(...group.flatMap((finding) => ["", ...describe(finding)]));
  }
  const totals = Object.entries(VERDICTS).flatMap(([verdict, label]) => {
    const { length } = findings.filter((each) => each.verdict === verdict);
    return length > 0 ? [`${String(length).padStart(4)}  ${label}`] : [];
  });
  lines.push("", `${findings.length} checks`, ...totals);
  return lines.join("\n");
}

function describeSystem(system: System): string {
  const { ptyscope, os, release, arch, libc, deno } = system;
  const words = (...parts: (string | null)[]): string =>
    parts.filter((part) => part !== null).join(" ");
  return `ptyscope ${ptyscope} on ${words(os, release, arch)}, ` +
    `${words(libc.name, libc.version)}, Deno ${deno}`;
}

function describe(finding: Finding): string[] {
  const { question, verdict, observed, manuals } = finding;
  const silent = manuals.filter(({ says }) => says === null);
  const label = silent.length === manuals.length && verdict === "permitted"
    ? "permitted: undocumented"
    : VERDICTS[verdict];
  // Manuals that say the same share a line.
  const alike = Map.groupBy(manuals, ({ says }) => says);
  return [
    ...hang("", question),
    `    [${label}]`,
    ...hang("    Here: ", observed),
    ...[...alike.values()].flatMap(describeManuals),
  ];
}

function describeManuals(alike: readonly Comparison[]): string[] {
  const { says, verdict } = alike[0]!;
  const names = alike.map(({ manual }) => manual).join(", ");
  return hang(
    `  ${verdict === null ? " " : MARKS[verdict]} `,
    `${names}: ${says ?? "Not in the pages consulted."}`,
  );
}
