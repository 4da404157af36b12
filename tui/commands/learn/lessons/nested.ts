import { RAW } from "../../../../mod.ts";

import type { Lab } from "../lab.ts";
import { type Lesson, runScript } from "../lesson.ts";
import { listReads, quoteBytes } from "../words.ts";
import { startSizeWatcher } from "./winsize.ts";

/** Neither reads nor writes, so whatever shows is echo. */
const SILENT = ["sleep", "600"];

/** Makes the outer pty raw, as a relay should, and returns the inner one. */
function connect(lab: Lab): Lab {
  lab.open(RAW);
  return lab.nest();
}

export const nested: Lesson = {
  name: "nested",
  title: "A pty inside a pty: ssh, tmux and docker -t",
  intro: `
    ssh, tmux and "docker run -it" all give a program a second pty. Your window
    holds the master of the outer one. A relay copies bytes between the outer
    slave and the inner master, which may be on another machine.

    So each key passes two line disciplines, and either could echo it or turn it
    into a signal. ssh also sends your TERM, and often LANG, which the far
    machine may not know. Here the lesson itself is the relay.`,
  panels: ["modes", "processes"],
  modes: ["ECHO"],
  nested: true,
  experiments: [
    {
      setup(lab) {
        lab.open();
        lab.nest().run(SILENT);
      },
      question: `Both ptys have their usual modes, and the program prints
        nothing. How many times will a line that you type appear?`,
      choices: ["Not at all.", "Once.", "Twice."],
      answer: 3,
      steps: [{ type: "hi\r", until: (lab) => /\n[^]*\n/.test(lab.shown) }],
      observe: ({ shown }) => ({
        saw: `The screen was sent ${quoteBytes(shown)}.`,
        matches: shown === "hi\r\nhi\r\r\n",
      }),
      marks: ["echo", "output"],
      why:
        `Each line discipline echoed it and added a CR, and the outer one held
        it until Enter. So ssh and tmux make the outer pty raw while they run.`,
      learned: "Two ptys would both echo, so a relay makes the outer one raw.",
    },
    {
      setup(lab) {
        connect(lab).run(SILENT);
        lab.relaying = false;
      },
      question: `The outer pty is raw, as under ssh. The connection has stalled.
        When will the keys that you type show?`,
      choices: [
        "When it recovers.",
        "At once: your own kernel echoes them.",
        "Never: they are lost.",
      ],
      answer: 1,
      steps: [
        { type: "hi", until: (lab) => lab.reads.join("") === "hi" },
        {
          press: "g",
          to: "let the relay go on",
          run: (lab) => lab.relaying = true,
          until: (lab) => lab.shown.length >= 2,
        },
      ],
      observe: (lab) => ({
        saw: `While it stalled, the screen was sent ` +
          `${quoteBytes(lab.after(1).shown)}. Afterwards, ${
            quoteBytes(lab.shown)
          }.`,
        matches: lab.after(1).shown === "" && lab.shown === "hi",
      }),
      marks: ["echo", "output"],
      why: `The echo comes from the far end. That is why typing lags on a slow
        connection, and why a password prompt there can hide your keys.`,
      learned: "Under a relay, the echo comes from the inner pty.",
    },
    {
      setup: (lab) => connect(lab).run(["cat"]),
      question: `The outer pty is raw, and cat runs on the inner one. Which of
        them turns Ctrl-C into a signal?`,
      choices: [
        "The outer one, and the relay forwards the signal.",
        "The inner one.",
        "Both.",
      ],
      answer: 2,
      steps: [{
        type: "\x03",
        until: (lab) => lab.inner!.finished && lab.shown !== "",
      }],
      observe: ({ reads, inner }) => ({
        saw: `The relay read ${listReads(reads)}, and cat ${inner!.fate}.`,
        matches: reads.join() === "\x03" &&
          inner!.pair.child!.status!.signal === "SIGINT",
      }),
      marks: ["process"],
      why: `With ISIG off, the outer pty passes byte 3 on like any other. So
        Ctrl-C interrupts the remote command, and ssh itself carries on.`,
      learned: "Ctrl-C crosses the relay as a byte, and signals the inner pty.",
    },
    {
      async setup(lab) {
        await startSizeWatcher(connect(lab));
        await lab.until(() => lab.shown.endsWith("\n"));
      },
      question: `You resize your window. How does the program on the inner pty
        hear of it?`,
      choices: [
        "The relay has to set the inner size.",
        "The kernel resizes both ptys.",
        "The size travels among the bytes.",
      ],
      answer: 1,
      steps: [
        {
          press: "w",
          to: "make the window 20 columns by 8 rows",
          run: (lab) => lab.pair.resize({ columns: 20, rows: 8 }),
        },
        {
          press: "c",
          to: "let the relay react",
          run: (lab) => lab.inner!.pair.resize(lab.pty.size),
          until: (lab) => /\d\r\n/.test(lab.shown),
        },
      ],
      observe(lab) {
        const [before, after] = [lab.shownInStep(1), lab.shownInStep(2)];
        return {
          saw: `The program printed ${before.length} bytes, and then ` +
            `${quoteBytes(after)}.`,
          matches: before === "" && after === "SIGWINCH\r\n8 20\r\n",
        };
      },
      marks: ["resize"],
      why: `The kernel does not know that the two are connected. ssh and tmux
        catch SIGWINCH, read the outer size, and set it on the inner master.`,
      learned: "Each pty has its own size. The relay copies it on SIGWINCH.",
    },
    {
      setup: (lab) => lab.open(),
      question: `"ssh HOST COMMAND" makes no inner pty. Here two cats relay
        through pipes in the same way. What will tty say between them?`,
      choices: [
        "The name of the outer slave.",
        '"not a tty".',
        "Nothing: it cannot start.",
      ],
      answer: 2,
      steps: [{
        ...runScript("s", "cat | tty | cat"),
        until: (lab) => lab.shown.endsWith("\n"),
      }],
      observe: ({ shown }) => ({
        saw: `tty printed ${quoteBytes(shown)}.`,
        matches: shown === "not a tty\r\n",
      }),
      marks: ["output"],
      why: `A relay carries bytes, and not the fact of being a terminal. The
        outer pty is not made raw either, so Ctrl-C kills ssh itself. "ssh -t"
        asks for an inner pty, as the -t of docker does.`,
      learned: "With no inner pty, the far program has no terminal.",
    },
  ],
  code: String.raw`
import { Pty, RAW, spawn } from "@ptyscope/pty";

using outer = Pty.open({ termios: RAW, size: { columns: 100, rows: 30 } });
const relay = outer.openSlave().readable.getReader();
await using child = spawn("cat", { size: outer.size }); // The inner pty
console.log("inner columns:", child.pty.size.columns);

await outer.write("\x03"); // Ctrl-C
const key = (await relay.read()).value!;
console.log("the relay reads byte", key[0]);
await child.pty.write(key);
console.log("cat gets", (await child.output()).signal);`,
  c: String.raw`
int main(void) {
  int window, relay; /* The outer pty's master and slave */
  struct winsize size = {.ws_col = 100, .ws_row = 30};
  struct termios modes;
  CHECK(openpty(&window, &relay, NULL, NULL, &size));
  CHECK(fcntl(window, F_SETFD, FD_CLOEXEC)); /* cat must not get them. */
  CHECK(fcntl(relay, F_SETFD, FD_CLOEXEC));
  CHECK(tcgetattr(relay, &modes));
  cfmakeraw(&modes);
  CHECK(tcsetattr(relay, TCSANOW, &modes));

  int master, slave; /* The inner pty */
  CHECK(ioctl(relay, TIOCGWINSZ, &size));
  CHECK(openpty(&master, &slave, NULL, NULL, &size));
  pid_t pid = start(master, slave, (char *[]){"cat", NULL});
  CHECK(ioctl(master, TIOCGWINSZ, &size));
  printf("inner columns: %d\n", size.ws_col);

  CHECK(write(window, "\003", 1)); /* Ctrl-C */
  const char *key = read_once(relay);
  printf("the relay reads byte %d\n", key[0]);
  CHECK(write(master, key, 1));
  read_to_end(master);
  printf("cat gets %s\n", fatal_signal(pid));
}`,
};
