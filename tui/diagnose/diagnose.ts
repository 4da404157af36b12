import { setTimeout as sleep } from "node:timers/promises";
import { ownTerminal, type Tty } from "../../pty/terminals/mod.ts";
import { summarize } from "./summary.ts";
import { Examination, type Finding, missingFrom } from "./examination.ts";
import { type Report, uncheckedIn } from "./report.ts";
import { type Scene, sceneOf, type Surroundings } from "./scene.ts";
import { lookAround } from "./surroundings.ts";

const READING_MS = 40;
/** How long to follow a terminal whose suspicious states keep changing. */
const LONGEST_MS = 2500;

/** Follows a terminal until it is clear what is wrong with it. */
export async function examine(tty: Tty): Promise<Report> {
  let scene = read(tty);
  // Asking the emulator takes the modes for a moment, so they must be ours.
  const ask = scene.chooser === "nobody" && scene.writable;
  const surroundings = scene.self && await lookAround({ ask });
  const examination = new Examination();
  const end = performance.now() + LONGEST_MS;
  while (true) {
    examination.update(scene = read(tty, surroundings));
    if (examination.settled || performance.now() > end) break;
    await sleep(READING_MS);
  }
  return {
    terminal: { ...summarize(scene, ownTerminal()), termios: scene.termios },
    fixed: [],
    findings: examination.findings,
    unchecked: uncheckedIn(scene),
  };
}

/** Applies the fixes, and looks again to see what they did. */
export async function treat(tty: Tty, report: Report): Promise<Report> {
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

function read(tty: Tty, surroundings?: Surroundings): Scene {
  const state = tty.read();
  if (state === null) {
    throw new Error(`Cannot examine ${tty.name}: it has closed`);
  }
  if (state.slave === null) throw new Error(state.error!);
  return sceneOf(state, state.slave, surroundings);
}
