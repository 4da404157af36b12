// Experiments that change the process that runs them. Each runs in a separate
// Deno process, which imports this module and exits right afterwards.

import { posix } from "../../mod.ts";
import { attempt, messageOf, outcomeOf } from "../../internal/attempt.ts";
import { encode } from "../../internal/strings.ts";
import { PLAIN } from "./descriptors.ts";
import { inSecondDeno } from "./second_deno.ts";

/** The state of a process after `login_tty`. */
export interface Login {
  pid: number;
  name: string;
  sessionBefore: number;
  session: number;
  controlling: boolean;
  /** The terminals that descriptors 0, 1 and 2 are open on. */
  standard: string[];
  /** Whether the descriptor that was passed is closed. */
  closed: boolean;
}

const DESCRIPTOR_LIMIT = 64;

const EXPERIMENTS = {
  /** Which calls to open give a session leader a controlling terminal. */
  acquire(): { master: boolean; slaveNoctty: boolean; slave: boolean } {
    posix.setsid();
    const master = posix.posix_openpt(posix.O_RDWR);
    const afterMaster = hasTerminal();
    posix.grantpt(master);
    posix.unlockpt(master);
    const [slaveNoctty, slave] = [PLAIN, posix.O_RDWR].map((flags) => {
      posix.open(posix.ptsname(master), flags);
      return hasTerminal();
    });
    return { master: afterMaster, slaveNoctty: slaveNoctty!, slave: slave! };
  },

  /** How `posix_openpt` fails once every descriptor is taken. */
  exhaust(): { limit: number; outcome: string } {
    // Use the descriptors up on /dev/null, so that no pty is consumed.
    for (let i = 0; i < DESCRIPTOR_LIMIT; i++) {
      attempt(() => posix.open("/dev/null", posix.O_RDONLY));
    }
    const outcome = outcomeOf(() => posix.posix_openpt(PLAIN));
    return { limit: DESCRIPTOR_LIMIT, outcome };
  },

  login(): Login {
    const { master, slave, name } = posix.openpty();
    const sessionBefore = posix.getsid(0);
    posix.login_tty(slave);
    return {
      pid: Deno.pid,
      name,
      sessionBefore,
      session: posix.getsid(0),
      closed: outcomeOf(() => posix.fcntl(slave, posix.F_GETFD)) === "EBADF",
      controlling: hasTerminal() && posix.tcgetpgrp(master) === Deno.pid,
      standard: [0, 1, 2].map((fd) =>
        posix.isatty(fd) ? posix.ttyname_r(fd) : "no terminal"
      ),
    };
  },
};

type Name = keyof typeof EXPERIMENTS;
type Found<N extends Name> = ReturnType<(typeof EXPERIMENTS)[N]>;

/** Runs an experiment in a second Deno, and returns its result. */
export async function isolated<N extends Name>(name: N): Promise<Found<N>> {
  const replies = inSecondDeno<{ found: Found<N> } | { error: string }>({
    module: { url: import.meta.url, path: "model/isolated" },
    args: [name],
    descriptors: name === "exhaust" ? DESCRIPTOR_LIMIT : undefined,
  });
  const { value: reply } = await replies.next();
  await replies.return();
  if ("error" in reply!) throw new Error(reply.error);
  return reply!.found;
}

/** The second Deno's side of {@linkcode isolated}. */
export function perform(name: Name): never {
  // login_tty replaces descriptor 1.
  const parent = posix.fcntl(1, posix.F_DUPFD_CLOEXEC, 3);
  let reply: unknown;
  try {
    reply = { found: EXPERIMENTS[name]() };
  } catch (error) {
    reply = { error: messageOf(error) };
  }
  posix.write(parent, encode(`${JSON.stringify(reply)}\n`));
  Deno.exit(0);
}

function hasTerminal(): boolean {
  return outcomeOf(() => posix.close(posix.open("/dev/tty", PLAIN))) ===
    "success";
}
