import { posix, Pty, RAW } from "../../../../mod.ts";
import { attempt, outcomeOf } from "../../../../internal/attempt.ts";
import { encode } from "../../../../internal/strings.ts";
import { delay, Timer } from "../../../../internal/timer.ts";
import type { Observation, ProbeCheck } from "../check.ts";
import { Descriptors, neverWait } from "../../../model/descriptors.ts";

const LONG_LINE = 10_000;
const LINE_DEADLINE_MS = 2000;
/** No event signals that a queue is full for good, so retry after this long. */
const QUIET_MS = 100;
const MAX_FILL_BYTES = 1 << 24;

/** Writes to `fd` until its queue is full, and resolves to the bytes written. */
async function fill(fd: number): Promise<number> {
  const block = new Uint8Array(1024).fill(0x78);
  let total = 0;
  for (let before = -1; total > before && total < MAX_FILL_BYTES;) {
    before = total;
    attempt(() => {
      while (total < MAX_FILL_BYTES) total += posix.write(fd, block);
    });
    await delay(QUIET_MS);
  }
  return total;
}

/** Fills one queue of a raw pty that nothing reads. */
async function capacity(queue: "input" | "output"): Promise<Observation> {
  using pty = Pty.open({ termios: RAW });
  const total = await fill(queue === "input" ? pty.fd : pty.openSlave().fd);
  const readable = pty.queues[queue];
  return {
    outcome: `${readable}`,
    observed: `Writes of 1 KiB stop after ${total} bytes, of which ` +
      `${readable} are ready to read.`,
  };
}

/** A pty's limits, and how its output ends. */
export const LIMIT_CHECKS: readonly ProbeCheck[] = [
  {
    id: "pair.end_of_output",
    question: "What does a read of the master return once the slave is closed?",
    claims: {},
    run(): Observation {
      using fds = new Descriptors();
      const { master, slave } = fds.keepPair(posix.openpty());
      [master, slave].forEach(neverWait);
      const sent = posix.write(slave, encode("bye"));
      fds.close(slave);
      let received = 0;
      const ending = outcomeOf(() => {
        for (let n; (n = posix.read(master, new Uint8Array(64))) > 0;) {
          received += n;
        }
      });
      const outcome = ending === "success" ? "0" : ending;
      return {
        outcome,
        observed: `${received} of the ${sent} unread bytes, and ` +
          `then ${outcome}.`,
      };
    },
  },
  {
    id: "pair.line_limit",
    question: "How long can a line be in canonical mode?",
    claims: {
      POSIX: {
        says: "MAX_CANON bytes, if that is defined. What happens beyond it " +
          "is up to the system.",
      },
      Linux: {
        says: "4096 bytes with the newline. The excess is dropped.",
        outcome: "4096",
      },
      FreeBSD: {
        says: "MAX_CANON bytes. Beyond it, the bell rings or input is flushed.",
      },
    },
    async run(): Promise<Observation> {
      using pty = Pty.open({ termios: { ECHO: false } });
      const slave = pty.openSlave();
      await pty.write(`${"x".repeat(LONG_LINE)}\n`);
      // macOS drops the newline too, so the read would never return.
      const timer = new Timer().set(() => slave.close(), LINE_DEADLINE_MS);
      const { value } = await slave.readable.getReader().read()
        .finally(() => timer.clear());
      const typed = `Of ${LONG_LINE} characters and a newline,`;
      return value === undefined
        ? { outcome: "no line", observed: `${typed} nothing arrives.` }
        : {
          outcome: `${value.length}`,
          observed: `${typed} a read returns ${value.length} bytes, ` +
            `${value.at(-1) === 0x0a ? "with" : "without"} the newline.`,
        };
    },
  },
  {
    id: "pair.input_capacity",
    question: "How much can be typed, in raw mode, while nothing reads it?",
    claims: {
      POSIX: { says: "The system may set a limit, MAX_INPUT." },
      Linux: { says: "The read buffer holds 4095 bytes.", outcome: "4095" },
      FreeBSD: { says: "MAX_INPUT bytes." },
    },
    run: () => capacity("input"),
  },
  {
    id: "pair.output_capacity",
    question: "How much can a program write while nothing reads the master?",
    claims: {},
    run: () => capacity("output"),
  },
];
