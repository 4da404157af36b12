import type { Termios } from "../../mod.ts";
import { describeModes } from "../explain/modes.ts";
import { hang } from "../screen/plain_text.ts";
import { dimensions, mention, shortName, type TtySummary } from "./summary.ts";
import { list } from "./finding.ts";
import type { Finding } from "./finding.ts";
import type { Facts } from "./facts.ts";

/** What the doctor has to say. */
export interface DoctorReport {
  /** Null if there was only the machine to examine. */
  terminal: TtySummary & { termios: Termios } | null;
  /** What `--fix` acted on. */
  fixed: Finding[];
  /** What is wrong, after any fixes. */
  findings: Finding[];
  /** What could not be checked, and why. */
  unchecked: string[];
}

/** What a reading leaves open, so that "no findings" claims no more than it knows. */
export function uncheckedIn(facts: Facts): string[] {
  const { modeOwner, prompt, password, self, emulator, job } = facts;
  const { ICANON } = facts.termios;
  return [
    modeOwner === "editor" && !ICANON &&
    `The modes that commands get, such as echo: ${mention(prompt!)} has its ` +
      "own in force at its prompt. Run the doctor in that terminal to see.",
    modeOwner === "program" && !ICANON && job.length > 0 &&
    `The modes: they are taken to be the choice of ${list(job)}.`,
    password &&
    "Whether echo is meant to be off: it looks like a password prompt.",
    modeOwner === "master" && "The modes: the master's side manages them.",
    facts.waitingForInput === null && !self &&
    "Who waits for input: the system does not let this user see.",
    job.some(({ sigint }) => sigint === null) &&
    "Whether the job ignores SIGINT: the system does not let this user see.",
    self && !emulator &&
    "The emulator's size: it did not say, or was not asked.",
  ].filter((note) => typeof note === "string");
}

/** The report as `--json` gives it. */
export function reportAsJson(report: DoctorReport): unknown {
  const plain = (finding: Finding): unknown => {
    const { id, complaint, evidence, cure, lesson, fix } = finding;
    const { action = null, caveat = null } = fix ?? {};
    return { id, complaint, evidence, cure, lesson, fix: action, caveat };
  };
  return {
    terminal: report.terminal,
    findings: report.findings.map(plain),
    fixed: report.fixed.map(plain),
    unchecked: report.unchecked,
  };
}

/** The report as lines of text. */
export function reportAsText(report: DoctorReport): string[] {
  const { terminal, fixed, findings, unchecked } = report;
  const paragraphs = [
    terminal ? hang("", introduce(terminal)) : [],
    ...fixed.map(({ complaint, evidence, cure, fix }) => [
      `"${complaint}"`,
      ...hang("  Evidence  ", evidence),
      ...hang("  Changed   ", fix!.done),
      ...fix!.caveat ? hang("  But       ", `${fix!.caveat} ${cure}`) : [],
    ]),
    ...findings.map((finding) => [
      `"${finding.complaint}"`,
      ...hang("  Evidence  ", finding.evidence),
      ...hang("  Cure      ", finding.cure),
      ...hang("  Lesson    ", `ptyscope learn ${finding.lesson}`),
    ]),
    unchecked.length > 0
      ? ["Not checked", ...unchecked.flatMap((note) => hang("  - ", note))]
      : [],
    hang("", verdict(report)),
  ];
  return paragraphs.filter((lines) => lines.length > 0)
    .flatMap((lines) => ["", ...lines]).slice(1);
}

function introduce(terminal: NonNullable<DoctorReport["terminal"]>): string {
  const { name, current, size, termios, master, foreground } = terminal;
  const waits = terminal.waitingForInput ? ", and waits for input" : "";
  return [
    `${name}${current ? ", this terminal," : ""} is ${dimensions(size!)}: ` +
    `${describeModes(termios)[0]}.`,
    master && `${mention(master)} holds the master.`,
    foreground && foreground.pid !== Deno.pid &&
    `${mention(foreground)} is in the foreground${waits}.`,
  ].filter(Boolean).join(" ");
}

function verdict({ terminal, findings, fixed }: DoctorReport): string {
  const left = fixed.length > 0 ? " left" : "";
  if (findings.length === 0) return `No findings${left}.`;
  const count = `${findings.length} finding${findings.length > 1 ? "s" : ""}`;
  const actions = findings.flatMap(({ fix }) => fix?.action ?? []);
  if (actions.length === 0) return `${count}${left}.`;
  const name = terminal!.current ? "" : ` ${shortName(terminal!.name)}`;
  return `${count}${left}. \`ptyscope doctor --fix${name}\` will ` +
    `${new Intl.ListFormat("en-GB").format(actions)}.`;
}
