import { setTimeout as sleep } from "node:timers/promises";
import { ownTerminal, type Tty } from "../../pty/terminals/mod.ts";
import { summarize } from "./summary.ts";
import type { Finding } from "./finding.ts";
import { FindingTracker, missingFrom } from "./tracker.ts";
import { type DoctorReport, uncheckedIn } from "./report.ts";
import { type Facts, factsOf, type LocalFacts } from "./facts.ts";
import { readLocalFacts } from "./emulator.ts";

const READING_MS = 40;
/** How long to follow a terminal whose suspicious states keep changing. */
const LONGEST_MS = 2500;

/** Follows a terminal until it is clear what is wrong with it. */
export async function examine(tty: Tty): Promise<DoctorReport> {
  let facts = read(tty);
  // Asking the emulator takes the modes for a moment, so they must be ours.
  const ask = facts.modeOwner === "nobody" && facts.writable;
  const local = facts.self && await readLocalFacts({ ask });
  const tracker = new FindingTracker();
  const end = performance.now() + LONGEST_MS;
  while (true) {
    facts = read(tty, local);
    tracker.update(facts, local);
    if (tracker.settled || performance.now() > end) break;
    await sleep(READING_MS);
  }
  return {
    terminal: { ...summarize(facts, ownTerminal()), termios: facts.termios },
    fixed: [],
    findings: tracker.findings,
    unchecked: uncheckedIn(facts),
  };
}

/** Applies the fixes, and looks again to see what they did. */
export async function applyFixes(
  tty: Tty,
  report: DoctorReport,
): Promise<DoctorReport> {
  const tried = report.findings.filter(({ fix }) => fix);
  if (tried.length === 0) return report;
  tty.withSlave((fd) => tried.forEach(({ fix }) => fix!.apply(fd)));
  const after = await examine(tty);
  const fresh = missingFrom(tried, after.findings);
  const withoutFix = ({ fix, ...finding }: Finding): Finding => ({
    ...finding,
    evidence: `${finding.evidence} It did not help to ${fix!.action}.`,
    cure: fix!.otherwise ?? finding.cure,
  });
  return {
    ...after,
    fixed: missingFrom(after.findings, tried),
    findings: after.findings.map((finding) =>
      finding.fix && !fresh.includes(finding) ? withoutFix(finding) : finding
    ),
  };
}

function read(tty: Tty, local?: LocalFacts): Facts {
  const state = tty.read();
  if (state === null) {
    throw new Error(`Cannot examine ${tty.name}: it has closed`);
  }
  if (state.slave === null) throw new Error(state.error!);
  return factsOf(state, state.slave, local);
}
