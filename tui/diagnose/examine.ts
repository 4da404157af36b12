import { delay } from "../../internal/timer.ts";
import { ownTerminal, type Tty } from "../../pty/terminals/mod.ts";
import { queryEmulator, resetEmulator } from "./emulator.ts";
import { nonBlockingStdio, readEnvironment } from "./environment.ts";
import { type Facts, factsOf, type LocalFacts } from "./facts.ts";
import type { Finding } from "./finding.ts";
import { type DoctorReport, remarksOn, uncheckedIn } from "./report.ts";
import { summarize } from "./summary.ts";
import { FindingTracker, missingFrom } from "./tracker.ts";

const READ_INTERVAL_MS = 40;
/** How long to follow a terminal whose suspicious states keep changing. */
const MAX_EXAMINE_MS = 2500;

/** Follows a terminal until it is clear what is wrong with it. */
export async function examine(
  tty: Tty,
  { wasReset = false } = {},
): Promise<DoctorReport> {
  let facts = read(tty);
  const local = facts.self && {
    emulator: canUseEmulator(facts) ? await queryEmulator() : null,
    environment: await readEnvironment(),
    nonBlocking: nonBlockingStdio(tty.name),
  };
  const tracker = new FindingTracker();
  const end = performance.now() + MAX_EXAMINE_MS;
  while (true) {
    tracker.update(facts = read(tty, local), local);
    if (tracker.settled || performance.now() > end) break;
    await delay(READ_INTERVAL_MS);
  }
  return {
    terminal: { ...summarize(facts, ownTerminal()), termios: facts.termios },
    emulator: local?.emulator ?? null,
    fixed: [],
    findings: tracker.findings,
    remarks: remarksOn(facts, { wasReset }),
    unchecked: uncheckedIn(facts, { canReset: !wasReset && canReset(facts) }),
  };
}

/** Applies the fixes in `report`, and examines the terminal again. */
export async function applyFixes(
  tty: Tty,
  report: DoctorReport,
): Promise<DoctorReport> {
  const tried: Finding[] = [];
  let wasReset = false;
  // One fault can hide another: the size is unknown while output is stopped.
  while (true) {
    const untried = missingFrom(tried, report.findings).filter((f) => f.fix);
    tty.withSlave((fd) => untried.forEach(({ fix }) => fix!.apply?.(fd)));
    tried.push(...untried);
    if (!wasReset && canReset(read(tty))) {
      await resetEmulator(report.emulator);
      wasReset = true;
    } else if (untried.length === 0) break;
    report = await examine(tty, { wasReset });
  }
  const withoutFix = ({ fix, ...finding }: Finding): Finding => ({
    ...finding,
    evidence: `${finding.evidence} It did not help to ${fix!.action}.`,
    cure: fix!.otherwise ?? finding.cure,
  });
  return {
    ...report,
    fixed: missingFrom(report.findings, tried),
    findings: report.findings.map((f) => f.fix ? withoutFix(f) : f),
  };
}

/** Using the emulator changes the modes briefly, so no program may own them. */
function canUseEmulator({ self, modeOwner, writable }: Facts): boolean {
  return !!self && modeOwner === "nobody" && writable &&
    (Deno.env.get("TERM") || "dumb") !== "dumb";
}

function canReset(facts: Facts): boolean {
  return facts.alone && canUseEmulator(facts);
}

function read(tty: Tty, local?: LocalFacts): Facts {
  const state = tty.read();
  if (state === null) {
    throw new Error(`Cannot examine ${tty.name}: it has closed`);
  }
  if (state.slave === null) throw new Error(state.error!);
  return factsOf(state, state.slave, local);
}
