// Everything that the doctor can find on a terminal. A finding is one entry.

import { attempt } from "../../internal/attempt.ts";
import { posix } from "../../mod.ts";
import { ptyHolders, ptyUsage } from "../../pty/terminals/mod.ts";
import { dimensions, mention } from "./summary.ts";
import {
  atPrompt,
  differences,
  type Finding,
  type FindingRule,
  found,
  list,
  resizing,
  setModes,
} from "./finding.ts";
import {
  hasPrompt,
  isInteractiveShell,
  type Process,
  programOf,
} from "./programs.ts";
import {
  isDriven,
  isPiped,
  readersOf,
  takesKeys,
  takesLines,
} from "./facts.ts";

const FROZEN = "It is frozen";
const STAIRCASE = "Lines make a staircase";
const UNSEEN = "I cannot see what I type";
const NO_INTERRUPT = "Ctrl-C does nothing";
const HANGS = "My job hangs";
const GARBLED = "The layout is garbled";
const JUNK = "Backspace prints junk";
const NO_ENTER = "Enter prints ^M";

const CTRL_C = 0x03;
const DEL = 0x7f;
// GNU's `sane` turns IUTF8 off.
const STTY_SANE = "type Ctrl-J, `stty sane iutf8` and Ctrl-J again";

/** The checks, in the order in which their findings are shown. */
export const RULES: readonly FindingRule[] = [
  {
    id: "master-stopped",
    complaint: FROZEN,
    lesson: "flow",
    examine: ({ master }) =>
      master?.state === "stopped" && {
        evidence: `${mention(master)}, which holds the master, is stopped. ` +
          "So no one reads the output or passes keys on.",
        cure: "Continue it, with `fg` in the shell that started it or with " +
          `\`kill -CONT ${master.pid}\`.`,
      },
  },
  {
    id: "output-blocked",
    complaint: FROZEN,
    lesson: "flow",
    // Heavy output also leaves no room, but it keeps moving.
    lastsMs: 1000,
    examine: ({ writable, writeProgress, master, termios }) =>
      !writable && master?.state !== "stopped" && {
        evidence: "Nothing can be written to it. Either output is stopped, " +
          `as by Ctrl-S, or ${
            master ? mention(master) : "the master's holder"
          }` +
          " is not reading the master.",
        cure: termios.IXON
          ? "Press Ctrl-Q there. `stty -ixon` keeps Ctrl-S from doing it again."
          : "Restart output with --fix. IXON is off, so Ctrl-Q will not.",
        progress: writeProgress,
        fix: {
          action: "restart output",
          done: "Restarted output.",
          otherwise: "So the master is not being read. Look at its holder, " +
            "and at the network or the pipe that it writes to.",
          apply(fd) {
            // Linux's TCOON undoes only a TCOOFF.
            posix.tcflow(fd, posix.TCOOFF);
            posix.tcflow(fd, posix.TCOON);
          },
        },
      },
  },
  {
    id: "no-carriage-return",
    complaint: STAIRCASE,
    lesson: "newlines",
    examine(facts) {
      const wrong = differences(facts, { OPOST: true, ONLCR: true });
      return wrong && ["nobody", "editor"].includes(facts.modeOwner) && {
        evidence: `${found(facts, wrong)}. So a newline moves the cursor ` +
          "down, and not back to the margin.",
        cure: atPrompt(facts, "type `stty opost onlcr`"),
        fix: setModes(facts, wrong),
      };
    },
  },
  {
    id: "no-echo",
    complaint: UNSEEN,
    lesson: "echo",
    examine(facts) {
      const wrong = differences(facts, { ECHO: true });
      // A shell may put its saved modes back, so only stty there is sure to last.
      return wrong && takesLines(facts) && !isDriven(facts) &&
        !isPiped(facts) && {
        evidence: `${found(facts, wrong)}, and nothing echoes in its place.`,
        cure: `${atPrompt(facts, STTY_SANE)} You will not see it as you type.`,
      };
    },
  },
  {
    id: "no-signal-keys",
    complaint: NO_INTERRUPT,
    lesson: "signals",
    examine(facts) {
      const wrong = differences(facts, { ISIG: true });
      // Of the other line editors, some turn ISIG on and some turn it off.
      const zsh = facts.modeOwner === "editor" && !facts.password &&
        programOf(facts.prompt!) === "zsh";
      return wrong && (takesLines(facts) || zsh) && {
        evidence: `${found(facts, wrong)}. So Ctrl-C, Ctrl-Z and Ctrl-\\ are ` +
          "ordinary bytes.",
        cure: atPrompt(facts, "type `stty isig`"),
        fix: setModes(facts, wrong),
      };
    },
  },
  {
    id: "no-interrupt-key",
    complaint: NO_INTERRUPT,
    lesson: "signals",
    examine(facts) {
      const wrong = differences(facts, { VINTR: CTRL_C });
      const isOff = facts.termios.VINTR === posix._POSIX_VDISABLE;
      return wrong && takesKeys(facts) && {
        evidence: `${found(facts, wrong)}. So ` +
          (isOff ? "no key interrupts." : "that key interrupts instead."),
        cure: atPrompt(facts, "type `stty intr '^C'`"),
        // Another key is somebody's choice.
        fix: isOff ? setModes(facts, wrong) : undefined,
      };
    },
  },
  {
    id: "no-controlling-terminal",
    complaint: NO_INTERRUPT,
    lesson: "ctty",
    examine({ processes, detached, termios }) {
      const users = detached.filter(({ isStdin }) => isStdin);
      return termios.ISIG && processes.length === 0 && users.length > 0 && {
        evidence: `It is the input of ${list(users)}, and no session's ` +
          "controlling terminal. So it has no foreground group to signal.",
        cure: "Start the program as a session's leader with this as its " +
          "controlling terminal, as `setsid --ctty` and login_tty(3) do.",
      };
    },
  },
  {
    id: "empty-foreground",
    complaint: NO_INTERRUPT,
    lesson: "jobs",
    lastsMs: 500,
    examine: ({ foregroundGroup: group, job, self, session }) =>
      group !== null && !self && job.length === 0 && !isHidden(group) && {
        evidence: `Its foreground group, ${group}, has ended, and no one has ` +
          "taken the terminal back. So keys signal no one.",
        cure: `End the session with \`kill -HUP ${session ?? "PID"}\`, and ` +
          "open another terminal.",
      },
  },
  {
    id: "interrupt-ignored",
    complaint: NO_INTERRUPT,
    lesson: "signals",
    examine(
      { job, self, password, termios, waitingForInput, foregroundGroup },
    ) {
      const deaf = ({ sigint }: Process): boolean =>
        sigint === "ignored" || sigint === "blocked";
      // A program that reads keys has others for quitting.
      const readsKeys = !termios.ICANON && waitingForInput !== false;
      return termios.ISIG && !self && !password && !readsKeys &&
        job.length > 0 && job.every(deaf) && !job.some(isInteractiveShell) && {
        evidence: `SIGINT is ${job[0]!.sigint} by ${list(job)}, in the ` +
          "foreground.",
        cure: "Press Ctrl-\\ to quit it or Ctrl-Z to stop it, or run " +
          `\`kill -- -${foregroundGroup}\`.`,
      };
    },
  },
  {
    id: "job-stopped",
    complaint: HANGS,
    lesson: "jobs",
    examine(facts) {
      const { processes, foregroundGroup } = facts;
      const stopped = processes.filter((p) =>
        p.state === "stopped" && !p.traced
      );
      const behind = stopped.every(({ group }) => group !== foregroundGroup);
      const resume = `\`kill -CONT ${
        stopped.map(({ pid }) => pid).join(" ")
      }\``;
      return stopped.length > 0 && {
        evidence: `${list(stopped)} ${stopped.length > 1 ? "are" : "is"} ` +
          (behind
            ? "stopped: by Ctrl-Z or a signal, or for using the terminal " +
              "from the background."
            : "stopped, and no shell has taken the terminal back."),
        cure: behind
          ? atPrompt(facts, "type `fg`") + " `jobs` lists what is stopped."
          : `Continue it with ${resume}, as \`fg\` would.`,
      };
    },
  },
  {
    id: "two-readers",
    complaint: HANGS,
    lesson: "jobs",
    examine(facts) {
      const readers = readersOf(facts);
      return readers.length > 1 && {
        evidence: `${list(readers)} wait for input at once. What is typed ` +
          "goes to whichever is first.",
        cure: "End one of them, or start it with `</dev/null`.",
      };
    },
  },
  {
    id: "waiting-for-input",
    complaint: HANGS,
    lesson: "eof",
    examine(facts) {
      const { termios, prompt, self } = facts;
      const [reader, another] = readersOf(facts);
      // A password prompt is healthy, unless there is no one to see it.
      const lines = termios.ICANON && (termios.ECHO || isDriven(facts));
      // A program that polls, as ssh does, may have other things to wait for.
      return lines && !prompt && !self && !another &&
        reader?.waitsIn === "read" && !hasPrompt(reader) && {
        evidence: `${mention(reader)} waits for a line from the terminal. It ` +
          "may have asked a question, or been given no file to read.",
        cure:
          "Type an answer there, or Ctrl-D for the end of input, or Ctrl-C.",
      };
    },
  },
  {
    id: "no-size",
    complaint: GARBLED,
    lesson: "winsize",
    examine({ size, emulator, environment, processes, detached }) {
      const { columns, rows } = emulator ?? environment ?? {};
      const inUse = processes.length > 0 || detached.some((p) => p.isStdin);
      return inUse && (size.columns === 0 || size.rows === 0) && {
        evidence: `Its size is ${dimensions(size)}, so programs have to guess.`,
        ...columns && rows ? resizing({ columns, rows }) : {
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
      dimensions(size) !== dimensions(emulator) && {
        evidence: `The kernel tells programs ${dimensions(size)}, and the ` +
          `emulator says that it is ${dimensions(emulator)}.`,
        ...resizing(emulator),
      },
  },
  {
    id: "stale-variables",
    complaint: GARBLED,
    lesson: "winsize",
    examine({ size, emulator, environment = {} }) {
      const truth = emulator ?? size;
      const stale = ([["COLUMNS", "columns"], ["LINES", "rows"]] as const)
        .filter(([, key]) => truth[key] > 0)
        .filter(([, key]) => (environment[key] ?? truth[key]) !== truth[key]);
      const values = stale.map(([name, key]) => `${name}=${environment[key]}`);
      return stale.length > 0 && {
        evidence: `The environment has ${values.join(" and ")}, and the size ` +
          `is ${dimensions(truth)}. Many programs believe the environment.`,
        cure: `Type \`unset ${stale.map(([name]) => name).join(" ")}\`, and ` +
          "remove the export from your start-up files.",
      };
    },
  },
  {
    id: "no-line-editing",
    complaint: JUNK,
    lesson: "canonical",
    examine(facts) {
      const wrong = differences(facts, { ICANON: true });
      return wrong && facts.modeOwner === "nobody" && {
        evidence: `${found(facts, wrong)}, and nothing edits lines in its ` +
          "place. A program may have ended without putting the modes back.",
        cure: atPrompt(facts, STTY_SANE),
      };
    },
  },
  {
    id: "unusual-erase-key",
    complaint: JUNK,
    lesson: "canonical",
    examine(facts) {
      const wrong = differences(facts, { VERASE: DEL });
      return wrong && takesKeys(facts) && {
        evidence: `${found(facts, wrong)}, and the Backspace key of almost ` +
          "every terminal sends ^?.",
        cure: atPrompt(facts, "type `stty erase '^?'`"),
      };
    },
  },
  {
    id: "no-utf8-erase",
    complaint: JUNK,
    lesson: "canonical",
    examine(facts) {
      const wrong = differences(facts, { IUTF8: true });
      const locale = (facts.self ?? facts.job[0])?.locale ?? "";
      return wrong && takesKeys(facts) && /utf-?8/i.test(locale) && {
        evidence: `${found(facts, wrong)}, and the locale is ${locale}. So ` +
          "Backspace removes one byte of a character that has several.",
        cure: atPrompt(facts, "type `stty iutf8`"),
        fix: setModes(facts, wrong),
      };
    },
  },
  {
    id: "no-newline-on-enter",
    complaint: NO_ENTER,
    lesson: "newlines",
    examine(facts) {
      const wrong = differences(facts, { ICRNL: true, IGNCR: false });
      return wrong && takesLines(facts) && {
        evidence: `${found(facts, wrong)}. So the CR that Enter sends does ` +
          "not end a line. Ctrl-J still does.",
        cure: atPrompt(facts, STTY_SANE),
        fix: setModes(facts, wrong),
      };
    },
  },
];

/** Whether a group's leader lives, though this user may not see it. */
function isHidden(group: number): boolean {
  return attempt(() => posix.getpgid(group)) !== null;
}

const NEARLY_ALL = 0.9;

/** The one finding that is about the machine rather than a terminal. */
export function checkPtyLimit(): Finding[] {
  const usage = ptyUsage().find(({ open, limit }) =>
    open >= NEARLY_ALL * limit
  );
  if (usage === undefined) return [];
  const { open, limit, setting } = usage;
  const [most] = ptyHolders();
  const holder = most
    ? ` Of those that can be seen, ${mention(most)} holds the most: ` +
      `${most.masters}.`
    : "";
  return [{
    id: "few-ptys-left",
    complaint: "Cannot open a pty",
    lesson: "allocate",
    evidence: `${open} ptys are open, and the limit is ${limit} ` +
      `(${setting}).${holder}`,
    cure: "End the program that leaks them, which `ptyscope ls` shows, or " +
      "raise the limit.",
  }];
}
