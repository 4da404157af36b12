import type { Lab } from "../lab.ts";
import type { Lesson } from "../lesson.ts";
import { quoteBytes } from "../words.ts";

const LINES = 20_000;

/** Starts a program that prints a lot, while nothing reads the master. */
function flood(lab: Lab): void {
  lab.open();
  lab.pair.setReading("master", false);
  lab.run(["seq", `${LINES}`]);
}

const isBlocked = (lab: Lab): boolean =>
  lab.pty.queues.output > 0 && lab.process("seq")?.state === "sleeping";

export const flow: Lesson = {
  name: "flow",
  title: "The frozen terminal",
  intro: `
    Sometimes a terminal stops dead: nothing that you type appears, and nothing
    has crashed. There are two usual causes, and both are flow control, which is
    the reader's way of making a writer wait.

    One is a pair of keys from the days of printing terminals. The other is that
    the kernel keeps only a small queue of bytes in each direction.`,
  panels: ["modes", "processes"],
  experiments: [
    {
      setup(lab) {
        lab.open({ IXANY: false });
        lab.run(["cat"]);
      },
      question:
        `You press Ctrl-S under cat. What becomes of what you type next?`,
      choices: [
        "It is lost, until you press Ctrl-Q.",
        "Nothing shows until Ctrl-Q, and then all of it does.",
        "It shows as usual, but cat does not get it.",
      ],
      answer: 2,
      steps: [
        { type: "\x13" },
        { type: "hi\r" },
        { type: "\x11", until: (lab) => lab.shown.length >= 8 },
      ],
      observe: (lab) => ({
        saw:
          `Before Ctrl-Q the screen was sent ${
            quoteBytes(lab.after(2).shown)
          }. ` +
          `After it, ${quoteBytes(lab.shown)}.`,
        matches: lab.after(2).shown === "" && lab.shown === "hi\r\nhi\r\n",
      }),
      marks: ["echo", "output"],
      why: `While the mode IXON is on, Ctrl-S stops output, echo included, and
        Ctrl-Q restarts it. Input still flows, so dash runs a command that you
        type blind. bash and zsh run it only at Ctrl-Q: they block on echoing
        it. "stty -ixon" gives you the two keys back.`,
      learned: "Ctrl-S freezes output until Ctrl-Q. Input still gets through.",
      macos: {
        note:
          "macOS starts with IXANY on, so any key restarts output. Here it is off.",
      },
    },
    {
      question: `seq is about to print ${LINES} lines, but no one will read the
        master. What happens to seq?`,
      choices: [
        "It finishes, and the kernel keeps the output.",
        "It finishes, and the output is lost.",
        "It waits, part of the way through.",
      ],
      answer: 3,
      panel: "processes",
      steps: [{ press: "s", to: "start it", run: flood, until: isBlocked }],
      observe(lab) {
        const { output } = lab.pty.queues;
        const state = lab.process("seq")?.state ?? "gone";
        lab.note(`${output} bytes or more wait for the master to be read`);
        return {
          saw: `seq is ${state}, with ${output} bytes or more queued.`,
          matches: isBlocked(lab),
        };
      },
      marks: [],
      why: `Once the queue is full, a write waits for room. So code that waits
        for a child to exit before it reads the output can wait for ever.`,
      learned: "A program blocks when no one reads the master.",
    },
    {
      async setup(lab) {
        flood(lab);
        await lab.until(() => isBlocked(lab));
      },
      question: `No one has read the master since seq began to print ${LINES}
        lines. If reading starts now, is anything lost?`,
      choices: [
        "No: all of it arrives.",
        "Yes: what did not fit in the queue.",
      ],
      answer: 1,
      panel: "processes",
      steps: [{
        press: "g",
        to: "start reading the master",
        run: (lab) => lab.pair.setReading("master", true),
        until: (lab) => lab.finished,
      }],
      observe(lab) {
        const arrived = lab.pair.wire.entries.reduce(
          (sum, entry) =>
            sum + (entry.kind === "gap" ? entry.counts.output : 0),
          lab.shown.length,
        );
        let due = 0;
        for (let n = 1; n <= LINES; n++) due += `${n}\r\n`.length;
        return {
          saw: `${arrived} of ${due} bytes arrived, and seq ${lab.fate}.`,
          matches: arrived === due,
        };
      },
      marks: ["output"],
      why: `The writer goes at the reader's pace, which is called backpressure.
        It is why a program that prints a lot runs slower in a slow terminal.`,
      learned: "A slow reader slows the writer down, and loses nothing.",
    },
  ],
  code: String.raw`
import { Pty } from "@ptyscope/pty";

using pty = Pty.open();
pty.stopOutput(); // As Ctrl-S does.
await using child = pty.spawn("printf", { args: ["hi"] });
const read = pty.readable.getReader().read();
const pause = new Promise((done) => setTimeout(done, 200));
const early = await Promise.race([read, pause]);
console.log("while stopped:", early ? "output" : "nothing");

pty.startOutput(); // As Ctrl-Q does.
const screen = new TextDecoder().decode((await read).value);
console.log("afterwards:", JSON.stringify(screen));
await child.status;`,
  c: String.raw`
int main(void) {
  int master, slave;
  CHECK(openpty(&master, &slave, NULL, NULL, NULL));
  int ours = CHECK(fcntl(slave, F_DUPFD_CLOEXEC, 0));
  CHECK(tcflow(ours, TCOOFF)); /* As Ctrl-S does. */
  pid_t pid = start(master, slave, (char *[]){"printf", "hi", NULL});

  fd_set readable;
  FD_ZERO(&readable);
  FD_SET(master, &readable);
  struct timeval limit = {.tv_usec = 200000};
  int early = CHECK(select(master + 1, &readable, NULL, NULL, &limit));
  printf("while stopped: %s\n", early ? "output" : "nothing");

  CHECK(tcflow(ours, TCOON)); /* As Ctrl-Q does. */
  CHECK(close(ours));
  show("afterwards:", read_to_end(master));
  wait_for_success(pid); /* Read first: a full queue would block it. */
}`,
  stty: {
    line: "stty -ixon; head -n 1 | od -An -tu1; stty ixon",
    effect:
      `Press Ctrl-S, then Enter. Nothing freezes, and od prints 19 and 10.`,
  },
};
