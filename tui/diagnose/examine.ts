import { delay } from "../../internal/timer.ts";
import { ownTerminal, type Tty } from "../../pty/terminals/mod.ts";
import { EmulatorProbe } from "./emulator.ts";
import { nonBlockingStdio, readEnvironment } from "./environment.ts";
import { type Facts, factsOf, type LocalFacts, readersOf } from "./facts.ts";
import type { Finding } from "./finding.ts";
import { type DoctorReport, remarksOn, uncheckedIn } from "./report.ts";
import { dimensions, summarize } from "./summary.ts";
import { FindingTracker, missingFrom } from "./tracker.ts";

const READ_INTERVAL_MS = 40;
/** How long to follow a terminal whose suspicious states keep changing. */
const MAX_EXAMINE_MS = 2500;

/** Follows a terminal until it is clear what is wrong with it. */
export async function examine(
  tty: Tty,
  probe = new EmulatorProbe(),
): Promise<DoctorReport> {
  let facts = read(tty);
  const firstSize = dimensions(facts.size);
  const local = facts.self && {
    emulator: canUseEmulator(facts) ? await probe.query() : null,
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
  // If the window was resized meanwhile, the emulator's answer is out of date.
  if (local?.emulator && dimensions(facts.size) !== firstSize) {
    return examine(tty, probe);
  }
  return {
    terminal: { ...summarize(facts, ownTerminal()), termios: facts.termios },
    emulator: local?.emulator ?? null,
    fixed: [],
    findings: tracker.findings,
    remarks: remarksOn(facts, probe),
    unchecked: uncheckedIn(facts, {
      timedOut: probe.timedOut,
      canReset: !probe.wasReset && canReset(facts),
    }),
  };
}

/** Applies the fixes in `report`, and examines the terminal again. */
export async function applyFixes(
  tty: Tty,
  report: DoctorReport,
  probe = new EmulatorProbe(),
): Promise<DoctorReport> {
  const tried: Finding[] = [];
  let triedReset = false;
  // One fault can hide another: the size is unknown while output is stopped.
  while (true) {
    const untried = missingFrom(tried, report.findings).filter((f) => f.fix);
    if (untried.length > 0) checkNotInBackground(read(tty));
    tty.withSlave((fd) => untried.forEach(({ fix }) => fix!.apply?.(fd)));
    tried.push(...untried);
    if (!triedReset && canReset(read(tty))) {
      await probe.reset(report.emulator);
      triedReset = true;
    } else if (untried.length === 0) break;
    report = await examine(tty, probe);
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

/** SIGTTOU would stop a background job, which would later set outdated modes. */
function checkNotInBackground({ name, self, processes }: Facts): void {
  if (self || !processes.some(({ pid }) => pid === Deno.pid)) return;
  throw new Error(
    `Cannot fix ${name} from one of its background jobs: run the doctor in the foreground`,
  );
}

/** Using the emulator sets modes and reads input, so no other program may do either. */
function canUseEmulator(facts: Facts): boolean {
  const { self, processes, shared, modeOwner, writable } = facts;
  return !!self && processes.includes(self) && !shared &&
    modeOwner === "nobody" &&
    readersOf(facts).length === 0 && writable &&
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
