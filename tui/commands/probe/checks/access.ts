import { posix } from "../../../../mod.ts";
import { outcomeOf } from "../../../../internal/attempt.ts";
import { type Check, MANUALS, type Observation, shared } from "../check.ts";
import {
  Descriptors,
  ownership,
  readProc,
} from "../../../model/descriptors.ts";

type Ownership = ReturnType<typeof ownership>;

/** The slave's owner and mode on either side of grantpt. */
function grant(): { before: Ownership; after: Ownership } {
  using fds = new Descriptors();
  const master = fds.master();
  const before = ownership(posix.ptsname(master));
  posix.grantpt(master);
  return { before, after: ownership(posix.ptsname(master)) };
}

/** A sentence on how devpts is mounted, where it is. */
function mountOptions(): string {
  const mount = readProc("self/mounts")?.split("\n")
    .map((line) => line.split(" "))
    .findLast(([, path]) => path === "/dev/pts");
  return mount ? ` /dev/pts is mounted with ${mount[3]}.` : "";
}

/** A sentence on why ENOTTY is no surprise, where that is known. */
function oldGlibc(): string {
  return posix.libcVersion().name === "glibc"
    ? " Older versions of glibc pass the kernel's error on."
    : "";
}

/** The two errors that grantpt and unlockpt have in common. */
function errors(name: "grantpt" | "unlockpt"): Check[] {
  const cases = [
    ["EBADF", "a descriptor that is not open", () => -1],
    [
      "EINVAL",
      "a descriptor of /dev/null",
      (fds: Descriptors) => fds.open("/dev/null"),
    ],
  ] as const;
  return cases.map(([code, argument, open]) => ({
    id: `${name}.${code.toLowerCase()}`,
    question: `What does it do with ${argument}?`,
    claims: {
      ...shared(["POSIX", "FreeBSD"], {
        says: `It may fail with ${code}.`,
        outcome: code,
        optional: true,
      }),
      ...shared(["glibc", "Linux"], {
        says: `It fails with ${code}.`,
        outcome: code,
      }),
    },
    run(): Observation {
      using fds = new Descriptors();
      const fd = open(fds);
      const outcome = outcomeOf(() => posix[name](fd));
      const known = outcome === "ENOTTY" ? oldGlibc() : "";
      const observed = `${name}(${fd}) ends in ${outcome}.${known}`;
      return { outcome, observed };
    },
  }));
}

/** The calls that let the slave be opened. */
export const ACCESS_CHECKS: readonly Check[] = [
  {
    id: "grantpt.owner",
    question: "Who owns the slave afterwards?",
    claims: shared(MANUALS, {
      says: "The caller's real user.",
      outcome: "real uid",
    }),
    run(): Observation {
      const [{ uid }, real] = [grant().after, Deno.uid()];
      return {
        outcome: uid === real ? "real uid" : "another uid",
        observed: `uid ${uid}. The caller's real uid is ${real}.`,
      };
    },
  },
  {
    id: "grantpt.group",
    question: "What is the slave's group afterwards?",
    claims: {
      POSIX: { says: "Unspecified." },
      glibc: {
        says: "A special group, typically tty, or the caller's real group.",
        outcome: "tty",
        optional: true,
      },
      Linux: {
        says: "Unspecified; tty, for example.",
        outcome: "tty",
        optional: true,
      },
      FreeBSD: { says: "tty.", outcome: "tty" },
    },
    run(): Observation {
      const { gid } = grant().after;
      const name = Deno.readTextFileSync("/etc/group").split("\n")
        .map((line) => line.split(":"))
        .find(([, , id]) => id === String(gid))?.[0] ?? "unnamed";
      return { outcome: name, observed: `gid ${gid} (${name}).` };
    },
  },
  {
    id: "grantpt.mode",
    question: "What is the slave's mode afterwards?",
    claims: {
      ...shared(["POSIX", "glibc", "FreeBSD"], {
        says: "The owner may read and write, and the group may write: 0620.",
        outcome: "0620",
      }),
      Linux: {
        says: "0620, though its notes leave the mode to devpts.",
        outcome: "0620",
        optional: true,
      },
    },
    run(): Observation {
      const { mode } = grant().after;
      return { outcome: mode, observed: `${mode}.${mountOptions()}` };
    },
  },
  {
    id: "grantpt.effect",
    question: "Is it grantpt that sets them?",
    claims: {
      ...shared(["POSIX", "glibc"], {
        says: "It changes the owner and mode. What they were is not said.",
        outcome: "changed",
        optional: true,
      }),
      Linux: {
        says: "Normally not: devpts sets them when the master is opened.",
        outcome: "unchanged",
        optional: true,
      },
      FreeBSD: {
        says: "No: posix_openpt has, and grantpt only checks the descriptor.",
        outcome: "unchanged",
      },
    },
    run(): Observation {
      const { before, after } = grant();
      return {
        outcome: before.text === after.text ? "unchanged" : "changed",
        observed: `Before: ${before.text}. After: ${after.text}.`,
      };
    },
  },
  ...errors("grantpt"),
  {
    id: "unlockpt.before",
    question: "Does the slave open before it is called?",
    claims: {
      ...shared(["POSIX", "Linux"], {
        says: "A program must call it first. What happens if not is not said.",
      }),
      glibc: {
        says: "On many systems, no.",
        outcome: "refused",
        optional: true,
      },
      FreeBSD: {
        says: "Yes: it only checks the descriptor.",
        outcome: "opens",
      },
    },
    run(): Observation {
      using fds = new Descriptors();
      const master = fds.master();
      posix.grantpt(master);
      const result = outcomeOf(() => fds.open(posix.ptsname(master)));
      return {
        outcome: result === "success" ? "opens" : "refused",
        observed: `Opening ${posix.ptsname(master)} ends in ${result}.`,
      };
    },
  },
  {
    id: "unlockpt.after",
    question: "Does the slave open afterwards?",
    claims: shared(MANUALS, { says: "Yes.", outcome: "success" }),
    run(): Observation {
      using fds = new Descriptors();
      const master = fds.master();
      posix.grantpt(master);
      const before = posix.isLocked(master);
      posix.unlockpt(master);
      const lock = before === null
        ? ""
        : ` The lock went from ${+before} to ${+posix.isLocked(master)!}.`;
      const outcome = outcomeOf(() => fds.open(posix.ptsname(master)));
      return { outcome, observed: `Opening it ends in ${outcome}.${lock}` };
    },
  },
  ...errors("unlockpt"),
];
