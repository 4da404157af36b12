import type { Lesson } from "../lesson.ts";
import { listReads, quoteBytes } from "../words.ts";

export const echo: Lesson = {
  name: "echo",
  title: "Who shows what you type?",
  intro: `
    A terminal window does not show the keys that you press. It writes them to
    the master of a pty, and draws only what it reads back. So someone must be
    sending them back, which is called echo.

    A pty is not a plain pipe. Between the master and the program's end, the
    slave, sits a piece of the kernel called the line discipline. It sees every
    byte in both directions. Its settings are called modes, or termios.`,
  panels: ["slave", "modes"],
  modes: ["ECHO"],
  experiments: [
    {
      setup: (lab) => lab.open(),
      question: `No program is running on this pty: no shell, nothing. If you
        type at it, what will the screen show?`,
      choices: [
        "Nothing, as no one is there to answer.",
        "What you type, each key as soon as it is pressed.",
        "What you type, but only after Enter.",
      ],
      answer: 2,
      steps: [{ type: "hello", until: (lab) => lab.shown.length >= 5 }],
      observe: ({ shown, reads, pty }) => ({
        saw: `The screen was sent ${quoteBytes(shown)}, with ` +
          `${pty.processes.length} processes on the pty. The slave read ` +
          `${listReads(reads)}.`,
        matches: shown === "hello" && reads.length === 0,
      }),
      marks: ["echo"],
      why: `The kernel echoes. While the mode ECHO is on, the line discipline
        copies each typed byte straight back to the master. That is why you can
        see your typing even when a program is busy or has hung.`,
      learned: "The kernel, not the program, shows what you type.",
    },
    {
      setup: (lab) => lab.open(),
      question: `A password prompt turns ECHO off. What happens to the keys that
        you type then?`,
      choices: [
        "They do not show, but the program gets them.",
        "They show as stars, and the program gets them.",
        "They are encrypted on the way to the program.",
      ],
      answer: 1,
      steps: [
        {
          press: "e",
          to: "turn ECHO off",
          run: (lab) => lab.pair.setModes({ ECHO: false }),
        },
        { type: "secret\r", until: (lab) => lab.reads.length > 0 },
      ],
      observe: ({ shown, reads }) => ({
        saw: `The screen was sent ${shown.length} bytes. The slave read ` +
          `${listReads(reads)}.`,
        matches: shown === "" && reads[0] === "secret\n",
      }),
      marks: ["modes", "read"],
      why:
        `Nothing is hidden: it is just not sent back. ssh turns ECHO off, reads
        a line, and turns it on again. If a prompt is killed in between, bash and
        zsh restore ECHO. In dash you type blind until you run "stty echo".`,
      learned: "A password prompt only turns ECHO off: the keys still arrive.",
    },
    {
      setup: (lab) => lab.run(["cat"]),
      question: `cat is running, and it copies its input to its output. ECHO is
        on. How many times will a line that you type appear?`,
      choices: ["Once.", "Twice.", "Three times."],
      answer: 2,
      panel: "processes",
      steps: [{ type: "hi\r", until: (lab) => lab.shown.length >= 8 }],
      observe: ({ shown }) => ({
        saw: `The screen was sent ${quoteBytes(shown)}.`,
        matches: shown === "hi\r\nhi\r\n",
      }),
      marks: ["echo", "output"],
      why: `The first is the kernel's echo and the second is cat's output. The
        master cannot tell them apart, so code that drives a program through a
        pty reads its own input back. Editors, bash and zsh turn ECHO off and
        draw your typing themselves. dash leaves it to the kernel.`,
      learned: "The master reads echo and output mixed together.",
    },
  ],
  code: String.raw`
import { Pty } from "@ptyscope/pty";

for (const ECHO of [true, false]) {
  using pty = Pty.open({ termios: { ECHO } });
  const child = pty.spawn("head", { args: ["-n", "1"] });
  await pty.write("hi\r");
  const screen = new TextDecoder().decode((await child.output()).output);
  console.log(ECHO ? "ECHO on:" : "ECHO off:", JSON.stringify(screen));
}`,
  c: String.raw`
int main(void) {
  for (int echo = 1; echo >= 0; echo--) {
    int master, slave;
    struct termios modes;
    CHECK(openpty(&master, &slave, NULL, NULL, NULL));
    CHECK(tcgetattr(slave, &modes));
    if (!echo) modes.c_lflag &= ~ECHO;
    CHECK(tcsetattr(slave, TCSANOW, &modes));

    pid_t pid = start(master, slave, (char *[]){"head", "-n", "1", NULL});
    CHECK(write(master, "hi\r", 3));
    show(echo ? "ECHO on:" : "ECHO off:", read_to_end(master));
    wait_for_success(pid);
    CHECK(close(master));
  }
}`,
  stty: {
    line: "stty -echo; head -n 1; stty echo",
    effect: `Type a line. It shows only once, when head prints it.`,
  },
};
