import { posix } from "../../../mod.ts";
import { apart } from "../../probe/apart.ts";
import { readProc } from "../../probe/descriptors.ts";
import type { Lab } from "../lab.ts";
import type { Lesson } from "../lesson.ts";

const holdings = ({ pty, pair }: Lab): string =>
  `The master is descriptor ${pty.fd}. ${pty.name} is ` +
  `${posix.isLocked(pty.fd) ? "locked" : "unlocked"} and ` +
  `${pair.slave ? `open as descriptor ${pair.slave.fd}` : "not open"}.`;

export const shortcuts: Lesson = {
  name: "shortcuts",
  title: "getpt, openpty, login_tty and forkpty",
  intro: `
    Making a pty takes four calls and an open, and starting a program on it
    takes several more. C libraries offer shortcuts, each of which does more of
    the work than the last.

    Two words will come up. A session is the family of processes that belong to
    one login or one terminal window. Its controlling terminal is the one whose
    Ctrl-C reaches them. The lesson "ctty" has more.`,
  panels: ["calls", "processes"],
  experiments: [
    {
      question: "getpt takes no arguments. How much of the work does it do?",
      choices: ["It opens the master only.", "It opens both ends."],
      answer: 1,
      steps: [
        { press: "g", to: "call getpt", run: (lab) => lab.pair.call("getpt") },
      ],
      observe: (lab) => ({
        saw: holdings(lab),
        matches: posix.isLocked(lab.pty.fd) === true,
      }),
      why: `getpt is posix_openpt without the flags, and only glibc has it. The
        other three calls are still yours to make.`,
    },
    {
      question: "And openpty: what is left to do after it?",
      choices: [
        "Unlock the slave and open it.",
        "Nothing but to start a program.",
      ],
      answer: 2,
      steps: [
        {
          press: "o",
          to: "call openpty",
          run: (lab) => lab.pair.call("openpty"),
        },
      ],
      observe: (lab) => ({
        saw: holdings(lab),
        matches: posix.isatty(lab.pair.slave?.fd ?? -1),
      }),
      why: `openpty makes all four calls and opens the slave. It can set the
        window size and the modes too. No program is involved yet.`,
    },
    {
      question: `login_tty takes a slave. A second Deno will call it, so that
        this one is spared. What does it change?`,
      choices: [
        "It asks for a user name and a password.",
        "It moves the calling process onto that terminal.",
      ],
      answer: 2,
      steps: [{ press: "l", to: "have it call login_tty" }],
      async observe() {
        const { pid, sessionBefore, session, standard, name, controlling } =
          await apart("login");
        return {
          saw: `Process ${pid} went from session ${sessionBefore} to ` +
            `${session}. Its stdin, stdout and stderr are now ` +
            `${[...new Set(standard)].join(" and ")}.`,
          matches: session === pid && controlling &&
            standard.every((each) => each === name),
        };
      },
      why: `It starts a session, makes the slave its controlling terminal, and
        puts the slave on descriptors 0, 1 and 2. A C program calls it in the
        child, after fork and before exec.`,
    },
    {
      question: `forkpty is openpty, fork and login_tty in one. Whose session is
        its child in?`,
      choices: ["This program's.", "A new one, which the child leads."],
      answer: 2,
      panel: "processes",
      steps: [
        {
          press: "f",
          to: "run cat with forkpty",
          run: (lab) => lab.pair.forkpty(["cat"]),
        },
      ],
      observe: ({ pty, pair }) => ({
        saw: `cat is process ${pair.child!.pid}, and ${pty.name} controls ` +
          `session ${pty.session}. Ours is session ${posix.getsid(0)}.`,
        matches: pty.session === pair.child!.pid,
      }),
      why: `A session is numbered after its leader. This one call is most of
        what a terminal window does to start your shell.`,
    },
    {
      question: `In C, forkpty returns twice: in the caller, and in a copy of
        it. The library's version takes a program to run instead. Would a copy
        of this Deno have all of its memory?`,
      choices: ["Yes: fork copies everything.", "No: parts would be missing."],
      answer: 2,
      steps: [{ press: "m", to: "read this process's memory map" }],
      observe() {
        const map = readProc("self/smaps") ?? "";
        const { length } = map.match(/^VmFlags:.* dc\b/gm) ?? [];
        return {
          saw: `${length} regions in /proc/self/smaps are flagged "dc": do ` +
            "not copy on fork.",
          matches: length > 0,
        };
      },
      why: `The JavaScript engine marks its heap that way, so a forked child
        would crash on returning to JavaScript. Its other threads would be gone
        too. So the library has posix_spawn start the program, with the same
        result and no JavaScript in between.`,
    },
  ],
  code: `
import { posix, reap } from "@ptyscope/pty";

const pair = posix.openpty({ size: { columns: 100, rows: 30 } });
console.log("a terminal:", posix.isatty(pair.slave));
posix.close(pair.slave);
posix.close(pair.master);

const { pid, master } = posix.forkpty("cat");
console.log("leads the session:", posix.tcgetsid(master) === pid);
posix.close(master);
await reap(pid);`,
};
