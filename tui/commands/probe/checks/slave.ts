import { ErrnoError, posix } from "../../../../mod.ts";
import { outcomeOf } from "../../../../internal/attempt.ts";
import {
  ending,
  MANUALS,
  type Observation,
  type ProbeCheck,
  sameClaim,
} from "../check.ts";
import {
  Descriptors,
  ownership,
  readProc,
} from "../../../model/descriptors.ts";

type Ownership = ReturnType<typeof ownership>;

/** Returns the slave's owner and mode before and after grantpt. */
function grant(): { before: Ownership; after: Ownership } {
  using fds = new Descriptors();
  const master = fds.master();
  const before = ownership(posix.ptsname(master));
  posix.grantpt(master);
  return { before, after: ownership(posix.ptsname(master)) };
}

/** Returns a sentence with the mount options of devpts, or "" if it is absent. */
function mountOptions(): string {
  const mount = readProc("self/mounts")?.split("\n")
    .map((line) => line.split(" "))
    .findLast(([, path]) => path === "/dev/pts");
  return mount ? ` /dev/pts is mounted with ${mount[3]}.` : "";
}

/** Returns a sentence that explains ENOTTY on glibc, or "" on another libc. */
function oldGlibcNote(): string {
  return posix.libcVersion().name === "glibc"
    ? " Older versions of glibc return the kernel's error unchanged."
    : "";
}

/** Returns checks for the two errors that grantpt and unlockpt share. */
function errors(name: "grantpt" | "unlockpt"): ProbeCheck[] {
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
      ...sameClaim(["POSIX", "FreeBSD"], {
        says: `It may fail with ${code}.`,
        outcome: code,
        optional: true,
      }),
      ...sameClaim(["glibc", "Linux"], {
        says: `It fails with ${code}.`,
        outcome: code,
      }),
    },
    run(): Observation {
      using fds = new Descriptors();
      const fd = open(fds);
      const outcome = outcomeOf(() => posix[name](fd));
      const known = outcome === "ENOTTY" ? oldGlibcNote() : "";
      const observed = `${name}(${fd}) ${ending(outcome)}.${known}`;
      return { outcome, observed };
    },
  }));
}

/** The calls that allow the slave to be opened. */
export const ACCESS_CHECKS: readonly ProbeCheck[] = [
  {
    id: "grantpt.owner",
    question: "Who owns the slave afterwards?",
    claims: sameClaim(MANUALS, {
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
      ...sameClaim(["POSIX", "glibc", "FreeBSD"], {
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
    question: "Does grantpt itself set the owner and mode?",
    claims: {
      ...sameClaim(["POSIX", "glibc"], {
        says:
          "It changes the owner and mode. Their earlier values are not specified.",
        outcome: "changed",
        optional: true,
      }),
      Linux: {
        says: "Normally not: devpts sets them when the master is opened.",
        outcome: "unchanged",
        optional: true,
      },
      FreeBSD: {
        says:
          "No: posix_openpt sets them, and grantpt only checks the descriptor.",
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
      ...sameClaim(["POSIX", "Linux"], {
        says:
          "A program must call it first. The result of not calling it is not specified.",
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
        observed: `Opening ${posix.ptsname(master)} ${ending(result)}.`,
      };
    },
  },
  {
    id: "unlockpt.after",
    question: "Does the slave open afterwards?",
    claims: sameClaim(MANUALS, { says: "Yes.", outcome: "success" }),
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
      return { outcome, observed: `Opening it ${ending(outcome)}.${lock}` };
    },
  },
  ...errors("unlockpt"),
];

/** The calls that return the slave's path. */
export const NAME_CHECKS: readonly ProbeCheck[] = [
  {
    id: "ptsname.static_buffer",
    question: "Does a second call overwrite the first one's result?",
    claims: {
      ...sameClaim(["POSIX", "glibc"], {
        says: "It may: the name can be in static storage.",
        outcome: "overwritten",
        optional: true,
      }),
      Linux: { says: "Yes.", outcome: "overwritten" },
    },
    run(): Observation {
      using fds = new Descriptors();
      const [first, second] = [fds.master(), fds.master()];
      const name = posix.ptsname_r(first);
      const later = posix.stalePtsname(first, second);
      return {
        outcome: later === name ? "kept" : "overwritten",
        observed: `The pointer that was returned for ${name} reads ${later} ` +
          "after a call for another master.",
      };
    },
  },
  {
    id: "ptsname.not_a_master",
    question: "What does it do with a descriptor of /dev/null?",
    claims: {
      ...sameClaim(["POSIX", "FreeBSD"], {
        says: "It returns NULL on failure.",
      }),
      Linux: { says: "It fails with ENOTTY.", outcome: "ENOTTY" },
    },
    run(): Observation {
      using fds = new Descriptors();
      const fd = fds.open("/dev/null");
      const outcome = outcomeOf(() => posix.ptsname(fd));
      return { outcome, observed: `ptsname(${fd}) ${ending(outcome)}.` };
    },
  },
  {
    id: "ptsname_r.return_value",
    question: "What does it return when it fails?",
    claims: {
      Linux: {
        says: "The error number. Some other systems return -1 and set errno.",
        outcome: "error number",
      },
    },
    run(): Observation {
      using fds = new Descriptors();
      const status = posix.ptsnameStatus(fds.master(), 1);
      const given = `With a buffer of one byte it returns ${status}`;
      if (status <= 0) return { outcome: `${status}`, observed: `${given}.` };
      const { code } = new ErrnoError("ptsname_r", status);
      return {
        outcome: "error number",
        observed: `${given}, which is ${code}.`,
      };
    },
  },
  {
    id: "ptsname_r.erange",
    question: "What if the buffer has no room for the final NUL?",
    claims: { Linux: { says: "It fails with ERANGE.", outcome: "ERANGE" } },
    run(): Observation {
      using fds = new Descriptors();
      const master = fds.master();
      const name = posix.ptsname_r(master);
      const [outcome, enough] = [name.length, name.length + 1].map((length) =>
        outcomeOf(() => posix.ptsname_r(master, length))
      );
      return {
        outcome: outcome!,
        observed:
          `For ${name}, it ${
            ending(outcome!)
          } with ${name.length} bytes, and ` +
          `${ending(enough!)} with ${name.length + 1}.`,
      };
    },
  },
];
