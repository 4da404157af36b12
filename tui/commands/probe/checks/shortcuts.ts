import { posix, Pty, reap } from "../../../../mod.ts";
import { isolated } from "../../../model/isolated.ts";
import { type Observation, type ProbeCheck, sameClaim } from "../check.ts";
import { closesOnExec, Descriptors } from "../../../model/descriptors.ts";

// POSIX.1-2017 has none of these three functions.
const BSD = ["glibc", "Linux", "FreeBSD"] as const;
const SIZE = { columns: 123, rows: 45 };

function library(name: string): ProbeCheck {
  return {
    id: `${name}.library`,
    question: "Which library has it?",
    claims: {
      // Their advice to link with -lutil works even if libc has the function.
      ...sameClaim(name === "login_tty" ? ["Linux"] : ["glibc", "Linux"], {
        says: "Link with libutil.",
        outcome: "libutil",
        optional: true,
      }),
      FreeBSD: { says: "libutil.", outcome: "libutil" },
    },
    run(): Observation {
      const file = posix.libraryOf(name);
      if (file === null) {
        return { outcome: "none", observed: "Neither libc nor libutil." };
      }
      const outcome = file.includes("libutil") ? "libutil" : "libc";
      return { outcome, observed: `${file}.` };
    },
  };
}

const applied = (yes: boolean): string => yes ? "applied" : "not applied";
const is = (yes: boolean): string => yes ? "is" : "is not";

/** The BSD functions that combine several POSIX calls. */
export const SHORTCUT_CHECKS: readonly ProbeCheck[] = [
  library("openpty"),
  {
    id: "openpty.termios",
    question: "Does the slave get the termios that is passed?",
    claims: sameClaim(BSD, { says: "Yes.", outcome: "applied" }),
    run(): Observation {
      using fds = new Descriptors();
      const termios = { ECHO: false, VINTR: 24 };
      const { slave } = fds.keepPair(posix.openpty({ termios }));
      const { ECHO, VINTR } = posix.tcgetattr(slave);
      return {
        outcome: applied(!ECHO && VINTR === 24),
        observed: "Given ECHO off and VINTR 24, it has " +
          `ECHO ${ECHO ? "on" : "off"} and VINTR ${VINTR}.`,
      };
    },
  },
  {
    id: "openpty.size",
    question: "Does the slave get the window size that is passed?",
    claims: sameClaim(BSD, { says: "Yes.", outcome: "applied" }),
    run(): Observation {
      using fds = new Descriptors();
      const { slave } = fds.keepPair(posix.openpty({ size: SIZE }));
      const { columns, rows } = posix.tcgetwinsize(slave);
      return {
        outcome: applied(columns === SIZE.columns && rows === SIZE.rows),
        observed: `Given ${SIZE.columns}x${SIZE.rows}, it has ` +
          `${columns}x${rows}.`,
      };
    },
  },
  {
    id: "openpty.close_on_exec",
    question: "Are its descriptors closed on exec?",
    claims: {},
    run(): Observation {
      using fds = new Descriptors();
      const pair = fds.keepPair(posix.openpty());
      const [master, slave] = [pair.master, pair.slave].map(closesOnExec);
      return {
        outcome: master && slave ? "closed" : "inherited",
        observed: `The master ${is(master!)}, and the slave ${is(slave!)}.`,
      };
    },
  },
  library("login_tty"),
  {
    id: "login_tty.session",
    question: "Does the caller get a new session, with that terminal?",
    claims: sameClaim(["Linux", "FreeBSD"], { says: "Yes.", outcome: "yes" }),
    async run(): Promise<Observation> {
      const { pid, sessionBefore, session, controlling, name } = await isolated(
        "login",
      );
      return {
        outcome: session === pid && controlling ? "yes" : "no",
        observed: `Process ${pid} went from session ${sessionBefore} to ` +
          `${session}, and ${name} ${is(controlling)} its terminal.`,
      };
    },
  },
  {
    id: "login_tty.descriptors",
    question: "What happens to the caller's descriptors?",
    claims: {
      Linux: {
        says: "The terminal becomes 0, 1 and 2, and the one passed is closed.",
        outcome: "moved",
      },
      FreeBSD: {
        says: "The terminal becomes 0, 1 and 2.",
        outcome: "moved",
        optional: true,
      },
    },
    async run(): Promise<Observation> {
      const { standard, name, closed } = await isolated("login");
      const moved = closed && standard.every((each) => each === name);
      return {
        outcome: moved ? "moved" : "not moved",
        observed:
          `0, 1 and 2 are on ${standard.join(", ")}. The descriptor of ` +
          `${name} that was passed ${is(closed)} closed.`,
      };
    },
  },
  library("forkpty"),
  {
    id: "forkpty.returns_twice",
    question: "Does it return 0 in a copy of the caller?",
    claims: sameClaim(BSD, { says: "Yes, and the child's pid in the caller." }),
    run: () => ({
      outcome: null,
      observed: "JavaScript cannot run in a forked child. The next check is " +
        "of posix.forkpty, which starts a program with posix_spawn instead.",
    }),
  },
  {
    id: "forkpty.child",
    question: "Does posix.forkpty leave its child as forkpty would?",
    claims: sameClaim(BSD, {
      says: "The child has the slave as its controlling terminal, with the " +
        "termios and size that were passed.",
      outcome: "yes",
    }),
    async run(): Promise<Observation> {
      const options = { size: SIZE, termios: { ECHO: false } };
      const { pid, master } = posix.forkpty("cat", options);
      try {
        using pty = Pty.from(master);
        const { session, size: { columns, rows }, termios: { ECHO } } = pty;
        const leads = posix.getsid(pid) === pid && session === pid;
        const set = columns === SIZE.columns && rows === SIZE.rows && !ECHO;
        return {
          outcome: leads && set ? "yes" : "no",
          observed: `Child ${pid} is in session ${posix.getsid(pid)}. ` +
            `${pty.name} controls session ${session}, is ${columns}x${rows} ` +
            `and has ECHO ${ECHO ? "on" : "off"}. The master ` +
            `${is(closesOnExec(master))} closed on exec.`,
        };
      } finally {
        posix.kill(pid, "SIGKILL");
        await reap(pid);
      }
    },
  },
];
