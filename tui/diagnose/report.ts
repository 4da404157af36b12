import type { Termios } from "../../mod.ts";
import { describeModes } from "../explain/modes.ts";
import { wrapPlain } from "../screen/plain_text.ts";
import { STYLE } from "../screen/style.ts";
import { type Line, span, wrap } from "../screen/text.ts";
import {
  ANSWER_TIMEOUT_MS,
  type EmulatorFacts,
  type EmulatorProbe,
} from "./emulator.ts";
import { isUtf8 } from "./environment.ts";
import type { Facts } from "./facts.ts";
import { type Finding, joinWords, listProcesses } from "./finding.ts";
import { dimensions, mention, shortName, type TtySummary } from "./summary.ts";

/** The result of examining a terminal. */
export interface DoctorReport {
  /** Null if there was only the machine to examine. */
  terminal: TtySummary & { termios: Termios } | null;
  /** What the emulator reported, if this is the doctor's own terminal. */
  emulator: EmulatorFacts | null;
  /** The findings that `--fix` cured. */
  fixed: Finding[];
  /** What is wrong, after any fixes. */
  findings: Finding[];
  /** What is worth knowing, but is not a fault. */
  remarks: string[];
  /** What could not be checked, and why. */
  unchecked: string[];
}

/** Returns the notes that are not faults. */
export function remarksOn(
  { environment }: Facts,
  { wasReset, droppedKeys }: EmulatorProbe,
): string[] {
  const locale = environment?.locale;
  return [
    wasReset &&
    "The emulator's modes were reset, including any that it does not report.",
    droppedKeys &&
    "Keys that were typed while the emulator was being asked are lost.",
    locale?.missing.length === 0 && !isUtf8(locale.encoding) &&
    `The locale's encoding is ${locale.encoding}, not UTF-8, so programs may ` +
      "garble other characters. LANG or LC_ALL selects the locale.",
  ].filter((note) => typeof note === "string");
}

/** Returns what could not be checked, so that "No findings" claims no more than is known. */
export function uncheckedIn(
  facts: Facts,
  { timedOut, canReset }: { timedOut: boolean; canReset: boolean },
): string[] {
  const { modeOwner, prompt, password, self, environment, job } = facts;
  const { ICANON } = facts.termios;
  return [
    modeOwner === "editor" && !ICANON &&
    `The modes that commands get, such as echo: ${mention(prompt!)} uses its ` +
      "own at its prompt. Run the doctor in that terminal to check them.",
    modeOwner === "program" && !ICANON && job.length > 0 &&
    `The modes: they are assumed to be the choice of ${listProcesses(job)}.`,
    password &&
    "Whether echo is meant to be off: it looks like a password prompt.",
    modeOwner === "master" && "The modes: the master's side manages them.",
    facts.waitingForInput === null && !self &&
    "Who waits for input: the system does not let this user see.",
    job.some(({ sigint }) => sigint === null) &&
    "Whether the job ignores SIGINT: the system does not let this user see.",
    !self && "The emulator's size and modes (such as the mouse), TERM, the " +
      "locale and O_NONBLOCK. Run the doctor in that terminal to check them.",
    self &&
    uncheckedInEmulator(facts, { timedOut }) +
      (canReset ? " `ptyscope doctor --fix` resets the modes anyway." : ""),
    environment?.hasTerminfo === null &&
    "TERM: no terminfo database was found.",
    environment?.locale === null && "The locale: `locale` could not be run.",
  ].filter((note) => typeof note === "string");
}

function uncheckedInEmulator(
  { alone, emulator, job }: Facts,
  { timedOut }: { timedOut: boolean },
): string {
  if (!alone) {
    const what = emulator ? "modes" : "size and modes,";
    return `The emulator's ${what} and O_NONBLOCK: ${
      listProcesses(job)
    } may be using the terminal.`;
  }
  if (!emulator) {
    const reason = timedOut
      ? `it did not answer within ${ANSWER_TIMEOUT_MS / 1000} seconds. ` +
        "If a late answer types junk at the prompt, press Ctrl-C."
      : "it could not be asked, as when keys are typed ahead.";
    return `The emulator's size and modes (such as the mouse): ${reason}`;
  }
  const names = [
    ...emulator.unreported.map(({ name }) => name),
    "line drawing",
  ];
  return `What the emulator does not report: ${joinWords(names)}.`;
}

/** Returns the report as `--json` prints it. */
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
    remarks: report.remarks,
    unchecked: report.unchecked,
  };
}

/** Returns the report as lines of text. */
export function reportAsText(report: DoctorReport): string[] {
  const { terminal, fixed, findings, remarks, unchecked } = report;
  const notes = (title: string, list: string[]): string[] =>
    list.length > 0
      ? [title, ...list.flatMap((note) => wrapPlain("  - ", note))]
      : [];
  const paragraphs = [
    terminal ? wrapPlain("", introduce(terminal)) : [],
    ...fixed.map(({ complaint, evidence, cure, fix }) => [
      `"${complaint}"`,
      ...wrapPlain("  Evidence  ", evidence),
      ...wrapPlain("  Changed   ", fix!.done),
      ...fix!.caveat ? wrapPlain("  But       ", `${fix!.caveat} ${cure}`) : [],
    ]),
    ...findings.map((finding) => [
      `"${finding.complaint}"`,
      ...wrapPlain("  Evidence  ", finding.evidence),
      ...wrapPlain("  Cure      ", finding.cure),
      ...wrapPlain("  Lesson    ", `ptyscope learn ${finding.lesson}`),
    ]),
    notes("Remarks", remarks),
    notes("Not checked", unchecked),
    wrapPlain("", verdict(report)),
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
    `${joinWords(actions)}.`;
}

/** Returns the findings for a panel: with their cures if those fit, or else one line each. */
export function findingLines(
  findings: readonly Finding[],
  { width, height }: { width: number; height: number },
): Line[] {
  if (findings.length === 0) return [[span("None so far.", STYLE.good)]];
  const brief = ({ complaint, evidence }: Finding): Line => [
    span(`"${complaint}" `, STYLE.bad),
    span(evidence),
  ];
  const full = findings.flatMap((finding) =>
    wrap([...brief(finding), span(` ${finding.cure}`, STYLE.accent)], width)
  );
  if (full.length <= height) return full;
  const shown = findings.slice(0, Math.max(0, height - 1)).map(brief);
  const more =
    `${findings.length} in all. \`ptyscope doctor\` shows them in full.`;
  return [...shown, [span(more, STYLE.faint)]];
}
