import { posix } from "../../../../mod.ts";
import { isolated } from "../../../model/isolated.ts";
import { readProc } from "../../../model/descriptors.ts";
import type { Lab } from "../lab.ts";
import type { Lesson } from "../lesson.ts";

const describeEnds = ({ pty, pair }: Lab): string =>
  `The master is descriptor ${pty.fd}, and ${pty.name} is ` +
  `${pair.slave ? `open as descriptor ${pair.slave.fd}` : "not open"}.`;

export const shortcuts: Lesson = {
  name: "shortcuts",
  title: "getpt, openpty, login_tty and forkpty",
  intro: `
    Making a pty takes four calls and an open, and starting a program on it
    takes several more. C libraries offer shortcuts, each of which does more of
    the work than the last.

    Two terms from the lesson "ctty" come up again. A session is the family of
    processes that belong to one login or one terminal window. Its controlling
    terminal is the one whose Ctrl-C reaches them.`,
  panels: ["calls", "processes"],
  experiments: [
    {
      needs: "glibc",
      question: "getpt takes no arguments. How much of the work does it do?",
      choices: [
        "It opens the master only.",
        "It opens and unlocks the master.",
        "It opens both ends.",
      ],
      answer: 1,
      steps: [
        { press: "g", to: "call getpt", run: (lab) => lab.pair.call("getpt") },
        {
          press: "o",
          to: "try the slave",
          run: (lab) => lab.pair.call("open"),
        },
      ],
      observe: (lab) => ({
        saw: describeEnds(lab),
        matches: lab.pair.slave === null,
      }),
      marks: ["call"],
      why: `getpt is posix_openpt without the flags. It comes from glibc, and is
        not portable. The other three calls are still yours to make.`,
      learned: "getpt is glibc's short form of posix_openpt.",
      macos: {
        note: "macOS has no getpt.",
      },
    },
    {
      question: "What is left to do after a call of openpty?",
      choices: [
        "Unlock the slave, and then open it.",
        "Open the slave, which is unlocked.",
        "Nothing but to start a program.",
      ],
      answer: 3,
      steps: [
        {
          press: "o",
          to: "call openpty",
          run: (lab) => lab.pair.call("openpty"),
        },
      ],
      observe: (lab) => ({
        saw: describeEnds(lab),
        matches: posix.isatty(lab.pair.slave?.fd ?? -1),
      }),
      marks: ["call"],
      why: `openpty makes all four calls and opens the slave. It can set the
        window size and the modes too. No program is involved yet.`,
      learned: "openpty makes a whole pair, with both ends open.",
    },
    {
      question: `login_tty takes a slave. A second Deno will call it, so that
        this one is spared. What does it change?`,
      choices: [
        "It asks for a user name and a password there.",
        "It moves the caller onto that terminal.",
        "It starts a login shell on that terminal.",
      ],
      answer: 2,
      steps: [{ press: "l", to: "have it call login_tty" }],
      async observe(lab) {
        const { pid, sessionBefore, session, standard, name, controlling } =
          await isolated("login");
        lab.note(`Before: process ${pid} is in session ${sessionBefore}`);
        lab.note(`After: it is in session ${session}`);
        lab.note(
          `After: descriptors 0, 1 and 2 are ${
            [...new Set(standard)].join(", ")
          }`,
        );
        const leads = session === pid && controlling;
        return {
          saw: `The caller ${leads ? "leads" : "does not lead"} a new ` +
            `session that ${name} controls.`,
          matches: leads && standard.every((each) => each === name),
        };
      },
      marks: [],
      why: `It starts a session, makes the slave its controlling terminal, and
        puts the slave on descriptors 0, 1 and 2. A C program calls it in the
        child, after fork and before exec.`,
      learned: `login_tty gives the caller a new session, controlled by that
        terminal.`,
    },
    {
      question: `forkpty is openpty, fork and login_tty in one. Whose session is
        its child in?`,
      choices: [
        "This program's, like any other child.",
        "A new one, which the child leads.",
      ],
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
      marks: ["call"],
      why: `A session is numbered after its leader. This one call is most of
        what a terminal window does to start your shell.`,
      learned: "forkpty starts a child that leads a new session, on a new pty.",
    },
    {
      needs: "Linux",
      question: `In C, forkpty returns twice: in the caller, and in a copy of
        it. Would a copy of this Deno have all of its memory?`,
      choices: [
        "No: parts would be missing.",
        "Yes: fork copies all of a process.",
      ],
      answer: 1,
      steps: [{ press: "m", to: "read this process's memory map" }],
      observe(lab) {
        const regions = readProc("self/smaps")?.match(/^VmFlags:.*/gm) ?? [];
        const flagged = regions.filter((flags) => /\bdc\b/.test(flags));
        const { length } = flagged;
        if (flagged[0]) lab.note(`/proc/self/smaps: ${flagged[0].trim()}`);
        return {
          saw: `${length} of ${regions.length} regions are flagged "dc": do ` +
            "not copy on fork.",
          matches: length > 0,
        };
      },
      marks: [],
      why:
        `The JavaScript engine marks its heap as not to be copied, so a forked
        child would crash on returning to JavaScript. Its other threads would be
        gone too. So the library has posix_spawn start the program, with the
        same result and no JavaScript in between.`,
      learned: `JavaScript cannot go on in a forked child, so the library uses
        posix_spawn.`,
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
  c: String.raw`
int main(void) {
  int master, slave;
  struct winsize size = {.ws_col = 100, .ws_row = 30};
  CHECK(openpty(&master, &slave, NULL, NULL, &size));
  printf("a terminal: %s\n", isatty(slave) ? "true" : "false");
  CHECK(close(slave));
  CHECK(close(master));

  CHECK(fflush(stdout)); /* Or the child would inherit the buffer. */
  pid_t pid = CHECK(forkpty(&master, NULL, NULL, NULL));
  if (pid == 0) {
    CHECK(write(STDOUT_FILENO, "!", 1));
    CHECK(execlp("cat", "cat", (char *)NULL));
  }
  char ready;
  CHECK(read(master, &ready, 1)); /* The child has called login_tty. */
  pid_t session = CHECK(tcgetsid(master));
  printf("leads the session: %s\n", session == pid ? "true" : "false");
  CHECK(close(master));
  CHECK(waitpid(pid, NULL, 0));
}`,
};
