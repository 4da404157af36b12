// The facts that findings are drawn from: a reading of a terminal, and the role
// of each process on it.

import {
  processTraits,
  type SlaveState,
  type TtyProcess,
  type TtyState,
} from "../../pty/terminals/mod.ts";
import type { EmulatorFacts } from "./emulator.ts";
import type { Environment } from "./environment.ts";
import {
  editsLinesItself,
  hasLineEditor,
  isFilter,
  isInteractiveShell,
  isLauncher,
  isRelay,
  isShell,
  type Process,
} from "./programs.ts";
import { foregroundJob } from "./summary.ts";

/** What this process can learn only about its own terminal. */
export interface LocalFacts {
  /** Null if the emulator was not queried or did not answer. */
  emulator: EmulatorFacts | null;
  environment: Environment;
  /** The standard file descriptors that have `O_NONBLOCK` set. */
  nonBlocking: number[];
}

/**
 * Who chose the current modes:
 *
 * - `nobody`, so they should be those of a new terminal
 * - `editor`, a shell's line editor
 * - `program`, a foreground program, which is assumed to want them
 * - `master`, the master's holder, which then edits and echoes lines itself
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
  /**
   * Whether this process is in the foreground with no program that could be
   * relying on the terminal's state, such as a pager or an editor that ran it.
   */
  alone: boolean;
  /**
   * Whether a process that runs beside this one may read the terminal or set its
   * modes at any moment, as sudo does in `ptyscope doctor | sudo tee report`.
   */
  shared: boolean;
  /** The shell that is at its prompt, if there is one. */
  prompt: Process | undefined;
  modeOwner: ModeOwner;
  /** Whether it looks like a password prompt: a line is read, and not echoed. */
  password: boolean;
}

/** Works out the role of each process on a terminal. */
export function factsOf(
  reading: TtyState,
  slave: SlaveState,
  local?: LocalFacts,
): Facts {
  const withTraits = (process: TtyProcess): Process => ({
    ...process,
    ...processTraits(process.pid),
  });
  const state = {
    ...reading,
    processes: reading.processes.map(withTraits),
    detached: reading.detached.map(withTraits),
  };
  const foreground = foregroundJob(state);
  const self = [...foreground, ...state.detached]
    .find(({ pid }) => pid === Deno.pid);
  const job = foreground.filter((process) => process !== self);
  const prompt = job.filter(isInteractiveShell).find(({ waitsIn, state }) =>
    waitsIn ?? (!self && job.length === 1 && state === "sleeping")
  );
  const ancestors = ancestorsOf(self, [...state.processes, ...state.detached]);
  const isBystander = (process: Process): boolean =>
    !process.waitsIn &&
    (isFilter(process) || isShell(process) && process.waitsIn === false ||
      ancestors.has(process) && (isShell(process) || isLauncher(process)));
  const shared = !!self &&
    !job.every((p) => ancestors.has(p) || isBystander(p));
  const alone = !!self &&
    (job.length === 0 || Deno.stdin.isTerminal() && job.every(isBystander));
  const roles = {
    ...state,
    ...slave,
    ...local,
    job,
    self,
    alone,
    shared,
    prompt,
  };
  const modeOwner = modeOwnerOf(roles);
  const { ICANON, ECHO } = slave.termios;
  const password = ICANON && !ECHO && modeOwner !== "nobody" &&
    state.waitingForInput !== false;
  return { ...roles, modeOwner, password };
}

function ancestorsOf(
  child: Process | undefined,
  all: readonly Process[],
): Set<Process> {
  const ancestors = new Set<Process>();
  const parentOf = (process?: Process): Process | undefined =>
    all.find(({ pid }) => pid === process?.parent);
  for (let p = parentOf(child); p && !ancestors.has(p); p = parentOf(p)) {
    ancestors.add(p);
  }
  return ancestors;
}

function modeOwnerOf(facts: Omit<Facts, "modeOwner" | "password">): ModeOwner {
  const { job, self, alone, shared, prompt, master, termios } = facts;
  if (master && editsLinesItself(master, termios)) return "master";
  if (prompt) return hasLineEditor(prompt) ? "editor" : "nobody";
  if (self) {
    // Raw modes may belong to a pager after this process, or to its parent. Echo
    // may be off for a password prompt in the same pipeline.
    const mayBeChosen = !termios.ICANON || shared && !termios.ECHO;
    return mayBeChosen && !alone ? "program" : "nobody";
  }
  // A script may run stty for raw keys, or read a password itself.
  const isIdleScript = (process: Process): boolean =>
    termios.ICANON && isShell(process) && process.waitsIn === false;
  const onlyFilters = job.some(isFilter) &&
    job.every((process) => isFilter(process) || isIdleScript(process));
  return onlyFilters ? "nobody" : "program";
}

/** Whether the job relies on the kernel to echo, edit and end lines. */
export function usesKernelEditing(facts: Facts): boolean {
  const { modeOwner, job, termios, password } = facts;
  return modeOwner === "nobody" ||
    modeOwner !== "master" && job.length > 0 && termios.ICANON && !password;
}

/** Whether the job obeys the terminal's control characters, as line editors do. */
export function usesControlCharacters(facts: Facts): boolean {
  return usesKernelEditing(facts) || facts.modeOwner === "editor";
}

/** Whether a program types at the shell with echo off, as `openShell` does. */
export function isDriven({ processes, session }: Facts): boolean {
  const leader = processes.find(({ pid }) => pid === session);
  return leader?.argv.includes("--noediting") ?? false;
}

/** Whether the input may be a pipe, which `ptyscope run` relays with echo off. */
export function isPiped({ master, processes }: Facts): boolean {
  return !!master && isRelay(master) && !processes.some(isInteractiveShell);
}

/** Returns the processes that would receive what is typed now. */
export function readersOf({ job, processes, detached }: Facts): Process[] {
  // A read that began in the foreground continues in the background.
  const readers = [...processes, ...detached].filter((process) =>
    process.waitsIn === "read" ||
    process.waitsIn && (job.includes(process) || detached.includes(process))
  );
  // Node leaves the terminal in its epoll set when it hands it to a child.
  const isParent = ({ pid }: Process): boolean =>
    processes.some(({ parent }) => parent === pid);
  return readers.filter((p) => p.waitsIn !== "epoll" || !isParent(p));
}
