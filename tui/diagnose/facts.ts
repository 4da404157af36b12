import type { WindowSize } from "../../mod.ts";
import {
  processTraits,
  type SlaveState,
  type TtyProcess,
  type TtyState,
} from "../../pty/terminals/mod.ts";
import { foregroundJob } from "./summary.ts";
import {
  hasLineEditor,
  isFilter,
  isInteractiveShell,
  isLauncher,
  isRelay,
  isShell,
  type Process,
} from "./programs.ts";

/** What this process can learn of its own terminal, and of no other. */
export interface LocalFacts {
  /** The size that the emulator says that it has, if it answered. */
  emulator: WindowSize | null;
  /** What `COLUMNS` and `LINES` say. */
  environment: Partial<WindowSize>;
}

/**
 * Who has chosen the modes: no one, so that they should be those of a new
 * terminal; a shell's line editor; a program, which may have its reasons; or
 * the master's side, which then does the line discipline's work.
 */
export type ModeOwner = "nobody" | "editor" | "program" | "master";

/** A reading of a terminal, and the roles of its processes. */
export interface Facts extends TtyState, SlaveState, Partial<LocalFacts> {
  processes: Process[];
  detached: Process[];
  /** The foreground job, without this process. */
  job: Process[];
  /** This process, if it is in the foreground. */
  self: Process | undefined;
  /** The shell that is at its prompt, if one is. */
  prompt: Process | undefined;
  modeOwner: ModeOwner;
  /** Whether it looks like a password prompt: a line is read, and not echoed. */
  password: boolean;
}

/** Works out who does what on a terminal. */
export function factsOf(
  reading: TtyState,
  slave: SlaveState,
  local?: LocalFacts,
): Facts {
  const complete = (process: TtyProcess): Process => ({
    ...process,
    ...processTraits(process.pid),
  });
  const state = {
    ...reading,
    processes: reading.processes.map(complete),
    detached: reading.detached.map(complete),
  };
  const foreground = foregroundJob(state);
  const self = [...foreground, ...state.detached]
    .find(({ pid }) => pid === Deno.pid);
  const job = foreground.filter((process) => process !== self);
  const prompt = job.filter(isInteractiveShell).find(({ waitsIn, state }) =>
    waitsIn ?? (!self && job.length === 1 && state === "sleeping")
  );
  const roles = { ...state, ...slave, ...local, job, self, prompt };
  const modeOwner = modeOwnerOf(roles);
  const { ICANON, ECHO } = slave.termios;
  const password = ICANON && !ECHO && modeOwner !== "nobody" &&
    state.waitingForInput !== false;
  return { ...roles, modeOwner, password };
}

function modeOwnerOf(facts: Omit<Facts, "modeOwner" | "password">): ModeOwner {
  const { job, self, prompt, master, termios: { ICANON, EXTPROC } } = facts;
  // Emacs's shell mode turns echo, erasing and ONLCR off.
  if (EXTPROC || /^emacs/i.test(master?.name ?? "")) return "master";
  if (prompt) return hasLineEditor(prompt) ? "editor" : "nobody";
  if (self) {
    // Raw modes may be those of a pager after us, or of whatever started us.
    const alone = job.length === 0 || Deno.stdin.isTerminal() &&
        job.every((p) => isFilter(p) || isShell(p) || isLauncher(p));
    return ICANON || alone ? "nobody" : "program";
  }
  // A script may run stty for raw keys, or read a password itself.
  const isIdleScript = (process: Process): boolean =>
    ICANON && isShell(process) && process.waitsIn === false;
  const plain = job.some(isFilter) &&
    job.every((process) => isFilter(process) || isIdleScript(process));
  return plain ? "nobody" : "program";
}

/** Whether the job leaves it to the kernel to echo, edit and end lines. */
export function takesLines(facts: Facts): boolean {
  const { modeOwner, job, termios, password } = facts;
  return modeOwner === "nobody" ||
    modeOwner !== "master" && job.length > 0 && termios.ICANON && !password;
}

/** Whether the job goes by the terminal's choice of keys. A line editor does. */
export function takesKeys(facts: Facts): boolean {
  return takesLines(facts) || facts.modeOwner === "editor";
}

/** Whether a program types at the shell, with echo off, as `openShell` does. */
export function isDriven({ processes, session }: Facts): boolean {
  const leader = processes.find(({ pid }) => pid === session);
  return leader?.argv.includes("--noediting") ?? false;
}

/** Whether its input may be a pipe, which `ptyscope run` passes on unechoed. */
export function isPiped({ master, processes }: Facts): boolean {
  return !!master && isRelay(master) && !processes.some(isInteractiveShell);
}

/** The processes that would take what is typed now. */
export function readersOf({ job, processes, detached }: Facts): Process[] {
  // A read that began in the foreground goes on in the background.
  const readers = [...processes, ...detached].filter((process) =>
    process.waitsIn === "read" ||
    process.waitsIn && (job.includes(process) || detached.includes(process))
  );
  // Node leaves the terminal in its epoll set when it hands it to a child.
  const isParent = ({ pid }: Process): boolean =>
    processes.some(({ parent }) => parent === pid);
  return readers.filter((p) => p.waitsIn !== "epoll" || !isParent(p));
}
