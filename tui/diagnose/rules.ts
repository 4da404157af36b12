// Everything that the doctor can find. To add a finding, add an entry here, or
// in local_rules.ts if it needs the emulator or the environment.

import { attempt } from "../../internal/attempt.ts";
import { posix } from "../../mod.ts";
import { ptyHolders, ptyUsage } from "../../pty/terminals/mod.ts";
import { isUtf8 } from "./environment.ts";
import {
  isDriven,
  isPiped,
  readersOf,
  usesControlCharacters,
  usesKernelEditing,
} from "./facts.ts";
import {
  atPrompt,
  describeWrong,
  differences,
  type Finding,
  type FindingRule,
  listProcesses,
  setModes,
} from "./finding.ts";
import { LOCAL_RULES } from "./local_rules.ts";
import {
  hasPrompt,
  isInteractiveShell,
  type Process,
  programOf,
} from "./programs.ts";
import { mention } from "./summary.ts";
import { UNUSUAL_MODES } from "./unusual_modes.ts";

const FROZEN = "It is frozen";
const STAIRCASE = "Lines make a staircase";
const UNSEEN = "I cannot see what I type";
const NO_INTERRUPT = "Ctrl-C does nothing";
const JUNK = "Backspace prints junk";
const NO_ENTER = "Enter prints ^M";

const CTRL_C = 0x03;
const DEL = 0x7f;
const NEARLY_ALL = 0.9;
// GNU's `sane` turns IUTF8 off.
const STTY_SANE = "type Ctrl-J, `stty sane iutf8` and Ctrl-J again";

/** The rules, in the order in which their findings are shown. */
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
        evidence:
          `${describeWrong(facts, wrong)}. So a newline moves the cursor ` +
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
      return wrong && usesKernelEditing(facts) && !isDriven(facts) &&
        !isPiped(facts) && {
        evidence: `${
          describeWrong(facts, wrong)
        }, and nothing echoes in its place.`,
        cure: `${atPrompt(facts, STTY_SANE)} You will not see it as you type.`,
        // From another terminal, a password prompt cannot be ruled out.
        fix: facts.alone ? setModes(facts, wrong) : undefined,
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
      return wrong && (usesKernelEditing(facts) || zsh) && {
        evidence:
          `${describeWrong(facts, wrong)}. So Ctrl-C, Ctrl-Z and Ctrl-\\ are ` +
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
      return wrong && usesControlCharacters(facts) && {
        evidence: `${describeWrong(facts, wrong)}. So ` +
          (isOff ? "no key interrupts." : "that key interrupts instead."),
        cure: atPrompt(facts, "type `stty intr '^C'`"),
        // A different key is assumed to be the user's choice.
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
        evidence:
          `It is the input of ${listProcesses(users)}, and no session's ` +
          "controlling terminal. So it has no foreground group to signal.",
        cure: "Start the program as a session's leader with this as its " +
          "controlling terminal, as login_tty(3) " +
          (Deno.build.os === "linux" ? "and `setsid --ctty` do." : "does."),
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
      const ignoresSigint = ({ sigint }: Process): boolean =>
        sigint === "ignored" || sigint === "blocked";
      // A program that reads single keys has its own key for quitting.
      const readsKeys = !termios.ICANON && waitingForInput !== false;
      return termios.ISIG && !self && !password && !readsKeys &&
        job.length > 0 && job.every(ignoresSigint) &&
        !job.some(isInteractiveShell) && {
        evidence:
          `SIGINT is ${job[0]!.sigint} by ${listProcesses(job)}, in the ` +
          "foreground.",
        cure: "Press Ctrl-\\ to quit it or Ctrl-Z to stop it, or run " +
          `\`kill -- -${foregroundGroup}\`.`,
      };
    },
  },
  {
    id: "job-stopped",
    complaint: "A job is suspended",
    lesson: "jobs",
    examine(facts) {
      const { processes, foregroundGroup } = facts;
      const stopped = processes.filter((p) =>
        p.state === "stopped" && !p.traced
      );
      const inBackground = stopped.every(({ group }) =>
        group !== foregroundGroup
      );
      const resume = `\`kill -CONT ${
        stopped.map(({ pid }) => pid).join(" ")
      }\``;
      return stopped.length > 0 && {
        evidence:
          `${listProcesses(stopped)} ${stopped.length > 1 ? "are" : "is"} ` +
          (inBackground
            ? "suspended: by Ctrl-Z or a signal, or for using the terminal " +
              "from the background."
            : "suspended, and no shell has taken the terminal back."),
        cure: inBackground
          ? atPrompt(facts, "type `fg`") + " `jobs` lists what is suspended."
          : `Continue it with ${resume}, as \`fg\` would.`,
      };
    },
  },
  {
    id: "two-readers",
    complaint: "My job hangs",
    lesson: "jobs",
    examine(facts) {
      const readers = readersOf(facts);
      return readers.length > 1 && {
        evidence:
          `${listProcesses(readers)} wait for input at once. What is typed ` +
          "goes to whichever is first.",
        cure: "End one of them, or start it with `</dev/null`.",
      };
    },
  },
  {
    id: "waiting-for-input",
    complaint: "A program waits for an answer",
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
    id: "no-line-editing",
    complaint: JUNK,
    lesson: "canonical",
    examine(facts) {
      // cfmakeraw also turns IEXTEN off, which Ctrl-W and Ctrl-V need.
      const wrong = !facts.termios.ICANON &&
        differences(facts, { ICANON: true, IEXTEN: true });
      return wrong && facts.modeOwner === "nobody" && {
        evidence:
          `${describeWrong(facts, wrong)}, and nothing edits lines in its ` +
          "place. A program may have ended without restoring the modes.",
        cure: atPrompt(facts, STTY_SANE),
        fix: facts.alone ? setModes(facts, wrong) : undefined,
      };
    },
  },
  {
    id: "unusual-erase-key",
    complaint: JUNK,
    lesson: "canonical",
    examine(facts) {
      const wrong = differences(facts, { VERASE: DEL });
      return wrong && usesControlCharacters(facts) && {
        evidence:
          `${describeWrong(facts, wrong)}, and the Backspace key of almost ` +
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
      return wrong && usesControlCharacters(facts) && isUtf8(locale) && {
        evidence:
          `${describeWrong(facts, wrong)}, and the locale is ${locale}. So ` +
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
      return wrong && usesKernelEditing(facts) && {
        evidence:
          `${describeWrong(facts, wrong)}. So the CR that Enter sends does ` +
          "not end a line. Ctrl-J still does.",
        cure: atPrompt(facts, STTY_SANE),
        fix: setModes(facts, wrong),
      };
    },
  },
  UNUSUAL_MODES,
  ...LOCAL_RULES,
];

/** Whether a group's leader exists, even if this user may not list it. */
function isHidden(group: number): boolean {
  return attempt(() => posix.getpgid(group)) !== null;
}

/** Returns the one finding that is about the machine, if it applies. */
export function checkPtyLimit(): Finding[] {
  const usage = ptyUsage().find(({ open, limit }) =>
    open >= NEARLY_ALL * limit
  );
  if (usage === undefined) return [];
  const { open, limit, setting } = usage;
  const [top] = ptyHolders();
  const holder = top
    ? ` Of those that can be seen, ${mention(top)} holds the most: ` +
      `${top.masters}.`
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
