import { posix } from "../../../../mod.ts";
import type { Lab } from "../lab.ts";
import type { Lesson } from "../lesson.ts";

const PTMX = "/dev/ptmx";

/** Opens the multiplexer as a plain file, and returns the descriptor. */
function openPtmx({ pair }: Lab): number {
  const flags = posix.O_RDWR | posix.O_NOCTTY | posix.O_CLOEXEC;
  return pair.calls.record(() => posix.open(PTMX, flags), ["open"]);
}

export const allocate: Lesson = {
  name: "allocate",
  title: "Making a pty with four calls",
  intro: `
    A terminal was once a keyboard and a screen at the end of a cable. Programs
    still expect one, so the kernel offers a stand-in: the pseudo-terminal, or
    pty. It is a pair of connected devices.

    The master is the end of the keyboard and screen. Your terminal window holds
    it, or ssh, or tmux. The slave is the end that a program such as your shell
    holds, and it behaves as a real terminal does. Making a pair takes four C
    calls: posix_openpt, grantpt, unlockpt and ptsname.`,
  panels: ["calls", "modes"],
  experiments: [
    {
      question: `Nothing is open yet. posix_openpt returns a descriptor of a new
        master. How do you get hold of the slave?`,
      choices: [
        "It appears as a file, whose name you ask for.",
        "The same call returns a second descriptor.",
        "You duplicate the master's descriptor with dup.",
      ],
      answer: 1,
      steps: [
        {
          press: "m",
          to: "call posix_openpt",
          run: (lab) => lab.pair.call("posix_openpt"),
        },
        {
          press: "n",
          to: "call ptsname",
          run: (lab) => lab.pair.call("ptsname"),
        },
      ],
      observe({ pty }) {
        const { isCharDevice } = Deno.statSync(pty.name);
        return {
          saw:
            `The master is descriptor ${pty.fd}. ptsname returned ${pty.name}, ` +
            `which ${isCharDevice ? "is" : "is not"} a device file.`,
          matches: isCharDevice === true,
        };
      },
      marks: ["call"],
      why: `No path leads to this master: only its descriptor does.
        The slave is a file, so that any program can open it as it would a real
        terminal. The tty command prints the name of yours.`,
      learned: `The master is only a descriptor. The slave is a file, which
        ptsname names.`,
    },
    {
      setup: (lab) => lab.pair.call("posix_openpt"),
      question: `The master is open. The manual says that grantpt makes you the
        slave's owner and sets its mode. What does it change here?`,
      choices: ["The owner and the mode.", "The owner at most.", "Nothing."],
      answer: 3,
      steps: [
        {
          press: "g",
          to: "call grantpt",
          run: (lab) => lab.pair.call("grantpt"),
        },
      ],
      observe(lab) {
        const call = lab.pair.calls.entries.find((c) => c.name === "grantpt")!;
        const [before, after] = [call.before!.access, call.after!.access];
        const mode = (access: string): string => access.split(" ")[1]!;
        return {
          saw: `The slave was ${before}, and is now ${after}.`,
          matches: lab.macos
            ? mode(before) === mode(after) &&
              Deno.statSync(lab.pty.name).uid === Deno.uid()
            // Without --allow-all both are "owner unknown", which shows nothing.
            : before === after && /\d$/.test(after),
        };
      },
      marks: ["call"],
      why: `Slaves used to be permanent files, which still belonged to their
        last user. Linux makes a new file for each pair, with its owner and mode
        set already. Call grantpt anyway: some systems need it.`,
      learned: `On Linux grantpt changes nothing, but portable code must call
        it.`,
      macos: {
        answer: 2,
        note: `On macOS a new slave belongs to root, and grantpt makes it
          yours.`,
      },
    },
    {
      setup(lab) {
        lab.pair.call("posix_openpt");
        lab.pair.call("grantpt");
      },
      question: `grantpt has been called, but unlockpt has not. What happens if
        you open the slave?`,
      choices: [
        "It opens, since the slave is yours.",
        "The open fails until unlockpt is called.",
        "The open waits until unlockpt is called.",
      ],
      answer: 2,
      steps: [
        { press: "o", to: "open it", run: (lab) => lab.pair.call("open") },
        {
          press: "u",
          to: "call unlockpt",
          run: (lab) => lab.pair.call("unlockpt"),
        },
        {
          press: "o",
          to: "open it again",
          run: (lab) => lab.pair.slave ?? lab.pair.call("open"),
        },
      ],
      observe({ pair }) {
        const opens = pair.calls.entries.filter(({ name }) => name === "open");
        const results = opens.map(({ code, result }) =>
          code ?? `descriptor ${result}`
        );
        return {
          saw: `open returned ${results.join(", and after unlockpt, ")}.`,
          matches: opens.length === 2 && pair.slave !== null,
        };
      },
      marks: ["call"],
      why: `A new slave is locked, even against root, so that no one can get in
        before its permissions are right. If opening a slave ever fails with
        "input/output error", look for a missing unlockpt.`,
      learned: "A slave cannot be opened until unlockpt is called.",
      macos: {
        note: "On macOS the error for a locked slave is EAGAIN, not EIO.",
      },
    },
    {
      setup: (lab) => lab.pair.call("posix_openpt"),
      question: `posix_openpt got this master by opening the file /dev/ptmx.
        What do you get if you open that file again?`,
      choices: [
        "Another master, which has a new slave of its own.",
        "A second descriptor of the same master.",
        "An error, since the file is in use.",
      ],
      answer: 1,
      steps: [{ press: "o", to: "open /dev/ptmx, and call ptsname" }],
      observe(lab) {
        const fd = openPtmx(lab);
        try {
          const name = lab.pair.calls.record(() => posix.ptsname(fd));
          return {
            saw: `The two masters have the slaves ${lab.pty.name} and ${name}.`,
            matches: name !== lab.pty.name,
          };
        } finally {
          posix.close(fd);
        }
      },
      marks: ["call"],
      why: `/dev/ptmx is the pty multiplexer: each open of it makes a new pair.
        So every master goes by that one name, in /proc/PID/fd for example. Only
        the slaves have names of their own.`,
      learned:
        "Each open of /dev/ptmx makes a new pair, and returns its master.",
    },
  ],
  code: `
import { posix } from "@ptyscope/pty";

const flags = posix.O_RDWR | posix.O_NOCTTY;
const master = posix.posix_openpt(flags); // Opens /dev/ptmx.
posix.grantpt(master);
const name = posix.ptsname(master);
try {
  posix.open(name, flags);
} catch {
  console.log("still locked");
}
posix.unlockpt(master);
const slave = posix.open(name, flags);
console.log("a terminal:", posix.isatty(slave));
posix.close(slave);
posix.close(master);`,
  c: String.raw`
int main(void) {
  int flags = O_RDWR | O_NOCTTY;
  int master = CHECK(posix_openpt(flags)); /* Opens /dev/ptmx. */
  CHECK(grantpt(master));
  const char *name = ptsname(master);
  if (name == NULL) err(1, "ptsname");
  int early = open(name, flags);
  if (early != -1) CHECK(close(early)); /* Not every system locks it. */
  else if (errno == EIO || errno == EAGAIN) puts("still locked");
  else err(1, "open");

  CHECK(unlockpt(master));
  int slave = CHECK(open(name, flags));
  printf("a terminal: %s\n", isatty(slave) ? "true" : "false");
  CHECK(close(slave));
  CHECK(close(master));
}`,
};
