// The findings that need the emulator or the environment, and so apply in full
// only to the terminal that the doctor runs on.

import { posix, type WindowSize } from "../../mod.ts";
import type { EmulatorMode } from "./emulator_modes.ts";
import type { Facts } from "./facts.ts";
import { type Diagnosis, type FindingRule, joinWords } from "./finding.ts";
import { dimensions } from "./summary.ts";

const GARBLED = "The layout is garbled";
const STDIO = ["stdin", "stdout", "stderr"];

/** The rules, in the order in which their findings are shown. */
export const LOCAL_RULES: readonly FindingRule[] = [
  {
    id: "no-size",
    complaint: GARBLED,
    lesson: "winsize",
    examine({ size, emulator, environment, processes, detached }) {
      const { columns, rows } = emulator?.size ?? environment?.size ?? {};
      const inUse = processes.length > 0 || detached.some((p) => p.isStdin);
      return inUse && (size.columns === 0 || size.rows === 0) && {
        evidence: `Its size is ${dimensions(size)}, so programs have to guess.`,
        ...columns && rows ? resizeTo({ columns, rows }) : {
          cure: "Resize the window, or run `ptyscope doctor --fix` there, or " +
            "type `stty cols 80 rows 24` with its true size.",
        },
      };
    },
  },
  {
    id: "wrong-size",
    complaint: GARBLED,
    lesson: "winsize",
    examine: ({ size, emulator }) =>
      !!emulator && size.columns > 0 && size.rows > 0 &&
      dimensions(size) !== dimensions(emulator.size) && {
        evidence: `The kernel tells programs ${dimensions(size)}, and the ` +
          `emulator says that it is ${dimensions(emulator.size)}.`,
        ...resizeTo(emulator.size),
      },
  },
  {
    id: "stale-variables",
    complaint: GARBLED,
    lesson: "winsize",
    examine({ size, emulator, environment }) {
      const actual = emulator?.size ?? size;
      const exported = environment?.size ?? {};
      const stale = ([["COLUMNS", "columns"], ["LINES", "rows"]] as const)
        .filter(([, key]) => actual[key] > 0)
        .filter(([, key]) => (exported[key] ?? actual[key]) !== actual[key]);
      const values = stale.map(([name, key]) => `${name}=${exported[key]}`);
      return stale.length > 0 && {
        evidence: `The environment has ${values.join(" and ")}, and the size ` +
          `is ${dimensions(actual)}. Many programs believe the environment.`,
        cure: `Type \`unset ${stale.map(([name]) => name).join(" ")}\`, and ` +
          "remove the export from your start-up files.",
      };
    },
  },
  {
    id: "input-modes-left-on",
    complaint: "The mouse or the keys type junk",
    lesson: "escapes",
    examine: (facts) => leftInEmulator(facts, "input"),
  },
  {
    id: "screen-modes-left-on",
    complaint: "The screen misbehaves",
    lesson: "escapes",
    examine: (facts) => leftInEmulator(facts, "screen"),
  },
  {
    id: "unknown-term",
    complaint: "Programs do not know my terminal",
    lesson: "terminfo",
    examine({ environment }) {
      if (environment?.hasTerminfo !== false) return false;
      const { term } = environment;
      const problem = term === ""
        ? "TERM is not set"
        : `TERM is ${term}, and this machine has no terminfo entry for it`;
      const copy = term === "" ? "" : " After an ssh login, you can instead " +
        "copy the entry here: on your own machine, run " +
        "`infocmp -x | ssh HOST tic -x -`.";
      return {
        evidence: `${problem}. So \`clear\` fails, and line editors and ` +
          "full-screen programs draw wrongly.",
        cure: `Type \`export TERM=xterm-256color\`.${copy}`,
      };
    },
  },
  {
    id: "missing-locale",
    complaint: "Accented letters are garbled",
    lesson: "nested",
    examine({ environment }) {
      const missing = environment?.locale?.missing ?? [];
      const usable = Deno.build.os === "darwin" ? "en_US.UTF-8" : "C.UTF-8";
      return missing.length > 0 && {
        evidence: `The environment has ${joinWords(missing)}, and ` +
          (missing.length > 1 ? "one of those locales" : "that locale") +
          " is not installed. So programs fall back to ASCII. ssh often " +
          "passes these variables on from the client.",
        cure: `Type \`export LC_ALL=${usable}\`, or install the locale. ` +
          "`locale -a` lists those that are installed.",
      };
    },
  },
  {
    id: "non-blocking",
    complaint: "Programs fail with EAGAIN",
    lesson: "pipes",
    examine: ({ alone, nonBlocking = [] }) =>
      alone && nonBlocking.length > 0 && {
        evidence: "A program left O_NONBLOCK set on " +
          `${joinWords(nonBlocking.map((fd) => STDIO[fd]!))}, which the ` +
          "shell shares with every command. So reads and large writes fail " +
          'with "Resource temporarily unavailable".',
        cure: "Run `ptyscope doctor --fix` here. `stty` cannot clear the flag.",
        fix: {
          action: "clear O_NONBLOCK",
          done: "Cleared O_NONBLOCK.",
          // The flag belongs to the inherited open file, not to the terminal.
          apply: () => nonBlocking.forEach(setBlocking),
        },
      },
  },
];

function leftInEmulator(
  { alone, emulator }: Facts,
  kind: EmulatorMode["affects"],
): Diagnosis | false {
  if (!alone || !emulator) return false;
  const { leftOn, region } = emulator;
  const symptoms = leftOn.filter(({ affects }) => affects === kind)
    .map(({ symptom }) => symptom);
  if (kind === "screen" && region) {
    symptoms.push(`only rows ${region.top} to ${region.bottom} scroll`);
  }
  return symptoms.length > 0 && {
    evidence: `In the emulator, ${symptoms.join("; ")}. A program probably ` +
      "ended without restoring it.",
    cure: "Run `ptyscope doctor --fix` here, which keeps the scrollback.",
    fix: {
      action: `reset the emulator's ${kind} modes`,
      done: `Reset the emulator's ${kind} modes.`,
      otherwise: "Type `reset`, or open another window.",
    },
  };
}

function resizeTo(size: WindowSize): Pick<Diagnosis, "cure" | "fix"> {
  return {
    cure: `Type \`stty cols ${size.columns} rows ${size.rows}\`.`,
    fix: {
      action: `set the size to ${dimensions(size)}`,
      done: `Set the size to ${dimensions(size)}.`,
      // The size in pixels is kept, as stty keeps it.
      apply: (fd) =>
        posix.tcsetwinsize(fd, { ...posix.tcgetwinsize(fd), ...size }),
    },
  };
}

function setBlocking(fd: number): void {
  const { F_GETFL, F_SETFL, O_NONBLOCK } = posix;
  posix.fcntl(fd, F_SETFL, posix.fcntl(fd, F_GETFL) & ~O_NONBLOCK);
}
