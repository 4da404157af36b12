import { ErrnoError, posix } from "../../../../mod.ts";
import { outcomeOf } from "../../../../internal/attempt.ts";
import { type Check, type Observation, shared } from "../check.ts";
import { Descriptors } from "../../../model/descriptors.ts";

/** The calls that name the slave. */
export const NAME_CHECKS: readonly Check[] = [
  {
    id: "ptsname.static_buffer",
    question: "Does a second call overwrite the first one's result?",
    claims: {
      ...shared(["POSIX", "glibc"], {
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
      ...shared(["POSIX", "FreeBSD"], { says: "It gives NULL on failure." }),
      Linux: { says: "It fails with ENOTTY.", outcome: "ENOTTY" },
    },
    run(): Observation {
      using fds = new Descriptors();
      const fd = fds.open("/dev/null");
      const outcome = outcomeOf(() => posix.ptsname(fd));
      return { outcome, observed: `ptsname(${fd}) ends in ${outcome}.` };
    },
  },
  {
    id: "ptsname_r.return_value",
    question: "What does it return when it fails?",
    claims: {
      Linux: {
        says: "The error's number. Some other systems return -1 and set errno.",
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
        observed: `For ${name}, ${name.length} bytes end in ${outcome}, and ` +
          `${name.length + 1} in ${enough}.`,
      };
    },
  },
];
