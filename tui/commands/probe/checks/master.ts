import { posix } from "../../../../mod.ts";
import { attempt, outcomeOf } from "../../../../internal/attempt.ts";
import { isolated } from "../../../model/isolated.ts";
import {
  MANUALS,
  type Observation,
  type ProbeCheck,
  sameClaim,
} from "../check.ts";
import {
  closesOnExec,
  Descriptors,
  PLAIN,
  readProc,
} from "../../../model/descriptors.ts";

const OTHER_FLAGS = {
  POSIX: { says: "Any flag but O_RDWR and O_NOCTTY is unspecified." },
  glibc: { says: "Lists O_RDWR and O_NOCTTY only." },
  Linux: {
    says:
      "Lists O_RDWR and O_NOCTTY, and shows the call as an open of /dev/ptmx, " +
      "which accepts more.",
  },
};

/** Opens a master with the flag `extra`, and tests whether it took effect. */
function withFlag(extra: number, set: (fd: number) => boolean): Observation {
  using fds = new Descriptors();
  let fd = -1;
  const outcome = outcomeOf(() => fd = fds.master(PLAIN | extra));
  if (fd === -1) return { outcome, observed: `No: it fails with ${outcome}.` };
  return set(fd)
    ? { outcome: "applied", observed: `Yes: descriptor ${fd} has the flag.` }
    : { outcome: "ignored", observed: `Yes, but descriptor ${fd} lacks it.` };
}

/** Compares a master with one from opening /dev/ptmx. */
function compareWithPtmx(open: () => number, flags: number): Observation {
  using fds = new Descriptors();
  const master = fds.keep(open());
  let direct = -1;
  const outcome = outcomeOf(() => direct = fds.open("/dev/ptmx", flags));
  if (direct === -1) {
    return { outcome, observed: `Opening /dev/ptmx fails with ${outcome}.` };
  }
  // On macOS a master is not a terminal until its slave has been opened.
  const [ours, theirs] = [master, direct].map((fd) =>
    `${attempt(() => posix.ttyname_r(fd)) ?? "a device"} with flags ` +
    `0x${posix.fcntl(fd, posix.F_GETFL).toString(16)}` +
    (closesOnExec(fd) ? ", closed on exec" : "")
  );
  return {
    outcome: ours === theirs ? "same" : "different",
    observed: `The call opens ${ours}, master of ${posix.ptsname(master)}. ` +
      `open returns ${theirs}, master of ${posix.ptsname(direct)}.`,
  };
}

const acquired = (yes: boolean): string => yes ? "acquired" : "not acquired";

/** The calls that open a master. */
export const MASTER_CHECKS: readonly ProbeCheck[] = [
  {
    id: "posix_openpt.standard_flags",
    question: "Does it accept O_RDWR and O_NOCTTY?",
    claims: sameClaim(MANUALS, {
      says: "Both are defined.",
      outcome: "applied",
    }),
    run: () =>
      withFlag(
        0,
        (fd) => (posix.fcntl(fd, posix.F_GETFL) & posix.O_RDWR) !== 0,
      ),
  },
  {
    id: "posix_openpt.o_cloexec",
    question: "Does it accept O_CLOEXEC?",
    claims: {
      ...OTHER_FLAGS,
      FreeBSD: { says: "Yes, as an extension.", outcome: "applied" },
    },
    run: () => withFlag(posix.O_CLOEXEC, closesOnExec),
  },
  {
    id: "posix_openpt.o_nonblock",
    question: "Does it accept another flag, such as O_NONBLOCK?",
    claims: {
      ...OTHER_FLAGS,
      FreeBSD: { says: "Any other flag is EINVAL.", outcome: "EINVAL" },
    },
    run: () =>
      withFlag(
        posix.O_NONBLOCK,
        (fd) => (posix.fcntl(fd, posix.F_GETFL) & posix.O_NONBLOCK) !== 0,
      ),
  },
  {
    id: "posix_openpt.o_noctty",
    question: "Does O_NOCTTY matter for the master?",
    claims: {
      POSIX: {
        says: "With it, the device does not become the controlling terminal. " +
          "Without it, the system chooses.",
      },
      ...sameClaim(["glibc", "Linux"], {
        says: "It keeps the device from becoming the controlling terminal.",
      }),
      FreeBSD: {
        says: "No: an open never acquires a terminal.",
        outcome: acquired(false),
      },
    },
    async run(): Promise<Observation> {
      const { master } = await isolated("acquire");
      return {
        outcome: acquired(master),
        observed: `${master ? "Yes" : "No"}. A session leader that leaves ` +
          `it out gets ${master ? "a" : "no"} controlling terminal.`,
      };
    },
  },
  {
    id: "posix_openpt.o_noctty_slave",
    question: "Does O_NOCTTY matter when the slave is opened?",
    claims: {
      POSIX: {
        says: "Whether a session leader's open without it acquires the " +
          "terminal is up to the system.",
      },
      Linux: {
        says: "It keeps a process with no terminal from acquiring this one.",
        outcome: "matters",
        optional: true,
      },
      FreeBSD: {
        says: "No: an open never acquires a terminal.",
        outcome: "no effect",
      },
    },
    async run(): Promise<Observation> {
      const { slave, slaveNoctty } = await isolated("acquire");
      return {
        outcome: slave && !slaveNoctty ? "matters" : "no effect",
        observed: `For a session leader, the terminal is ` +
          `${acquired(slaveNoctty)} with it, and ${
            acquired(slave)
          } without it.`,
      };
    },
  },
  {
    id: "posix_openpt.lowest_descriptor",
    question: "Does it return the lowest free descriptor?",
    claims: sameClaim(["POSIX", "Linux"], { says: "Yes.", outcome: "lowest" }),
    run(): Observation {
      using fds = new Descriptors();
      const [gap, above] = [0, 1].map(() => fds.open("/dev/null"));
      fds.close(gap!);
      const master = fds.master();
      return {
        outcome: master <= gap! ? "lowest" : "higher",
        observed: `With ${gap} just closed and ${above} open, it returns ` +
          `${master}.`,
      };
    },
  },
  {
    id: "posix_openpt.emfile",
    question: "How does it fail when the process has no descriptor left?",
    claims: {
      POSIX: { says: "It must fail with EMFILE.", outcome: "EMFILE" },
      ...sameClaim(["glibc", "Linux"], {
        says: "As open does, which is EMFILE.",
        outcome: "EMFILE",
      }),
      FreeBSD: { says: "Lists ENFILE, for the whole system, but not EMFILE." },
    },
    async run(): Promise<Observation> {
      const { limit, outcome } = await isolated("exhaust");
      return {
        outcome,
        observed: `${outcome}, in a process with all ${limit} in use.`,
      };
    },
  },
  {
    id: "posix_openpt.pty_limit",
    question: "How does it fail when the system has no pty left?",
    claims: {
      POSIX: { says: "It may fail with EAGAIN." },
      glibc: { says: "As open does. For getpt, it is ENOENT." },
      Linux: { says: "The limit is in /proc/sys/kernel/pty/max." },
      FreeBSD: { says: "It fails with EAGAIN." },
    },
    run(): Observation {
      const [max, used] = ["max", "nr"].map((name) =>
        readProc(`sys/kernel/pty/${name}`)
      );
      const limit = max === null
        ? "The limit is not in /proc here."
        : `The limit is ${max}, with ${used} in use.`;
      return {
        outcome: null,
        observed: `${limit} Reaching it would deny every user a terminal.`,
      };
    },
  },
  {
    id: "posix_openpt.dev_ptmx",
    question: "Is it the same as opening /dev/ptmx?",
    claims: {
      POSIX: { says: "Yes, where that device exists. It is optional." },
      Linux: { says: "Yes: that is what it opens.", outcome: "same" },
    },
    run: () => compareWithPtmx(() => posix.posix_openpt(PLAIN), PLAIN),
  },
  {
    id: "getpt.exists",
    question: "Does it exist?",
    claims: {
      glibc: { says: "Yes, as a GNU extension.", outcome: "present" },
      Linux: { says: "In glibc only.", outcome: "present", optional: true },
    },
    run(): Observation {
      const library = posix.libraryOf("getpt");
      return library === null
        ? { outcome: "absent", observed: "No library has it." }
        : { outcome: "present", observed: `It is in ${library}.` };
    },
  },
  {
    id: "getpt.dev_ptmx",
    question: "Is it the same as opening /dev/ptmx with O_RDWR?",
    claims: {
      glibc: { says: "It is like posix_openpt." },
      Linux: { says: "Yes.", outcome: "same" },
    },
    run: () => compareWithPtmx(posix.getpt, posix.O_RDWR),
  },
];
