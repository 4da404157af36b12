import type { Lesson, Step } from "../lesson.ts";
import { listReads, quoteBytes } from "../words.ts";

const WRITE: Step = {
  press: "w",
  to: 'write "one\\ntwo\\n" to the slave, as a program would',
  run: (lab) => lab.pair.type("one\ntwo\n", "slave"),
  until: (lab) => lab.pair.emulator.screen().includes("two"),
};

export const newlines: Lesson = {
  name: "newlines",
  title: "Carriage return, line feed and the staircase",
  intro: String.raw`
    A terminal starts a new line in two moves, as a typewriter does. Carriage
    return (CR, \r) goes to the left edge, and line feed (LF, \n) goes down one
    line. The Enter key sends CR alone.

    Unix programs use LF alone, for both input and output. The line discipline,
    the part of the kernel between the two ends of a pty, translates.`,
  panels: ["slave", "modes"],
  modes: ["ICRNL", "ICANON", "ONLCR"],
  experiments: [
    {
      setup: (lab) => lab.open(),
      question:
        "Enter sends CR. What will end the line that the program reads?",
      choices: ["CR.", "LF.", "CR and LF."],
      answer: 2,
      steps: [{ type: "hi\r", until: (lab) => lab.reads.length > 0 }],
      observe: ({ reads }) => ({
        saw: `The slave read ${listReads(reads)}.`,
        matches: reads[0] === "hi\n",
      }),
      marks: ["read"],
      why: `The mode ICRNL turns each typed CR into LF, which the kernel calls
        NL, for newline.`,
      learned: "Enter sends CR, and ICRNL makes it LF.",
    },
    {
      setup: (lab) => lab.open({ ICRNL: false }),
      question: `The mode ICRNL is off, so typed input is not translated. Will
        Enter still finish a line?`,
      choices: ["No. Only Ctrl-J will.", "Yes, but with CR at its end."],
      answer: 1,
      steps: [
        { type: "hi\r" },
        { type: "\n", until: (lab) => lab.reads.length > 0 },
      ],
      observe: (lab) => ({
        saw: `After Enter the slave read ${listReads(lab.after(1).reads)}. ` +
          `After Ctrl-J, ${listReads(lab.reads)}.`,
        matches: lab.reads[0] === "hi\r\n",
      }),
      marks: ["read"],
      why:
        `It is LF that ends a line, and Ctrl-J is the key for LF. bash and zsh
        accept CR too, but dash and cat show ^M. If a crash leaves your terminal
        like that, type Ctrl-J, "stty sane iutf8" and Ctrl-J.`,
      learned: "It is LF, or Ctrl-J, that ends a line.",
    },
    {
      setup: (lab) => lab.open(),
      question:
        "A program writes 8 bytes, two of them LF. How many reach the screen?",
      choices: ["6.", "8.", "10."],
      answer: 3,
      steps: [WRITE],
      observe: ({ shown }) => ({
        saw: `The screen was sent ${shown.length} bytes: ${quoteBytes(shown)}.`,
        matches: shown === "one\r\ntwo\r\n",
      }),
      marks: ["output"],
      why: `The mode ONLCR puts a CR before each LF on its way out. So output
        that you capture from a pty has CR LF line ends, and binary data is
        damaged unless you turn this off.`,
      learned: "ONLCR turns each LF of output into CR LF.",
    },
    {
      setup: (lab) => lab.open({ ONLCR: false }),
      question: `The mode ONLCR is off, so output is not translated. A program
        writes two lines, each ending in LF. How will they look?`,
      choices: [
        "The second starts below the end of the first.",
        "Both start at the left edge, one under the other.",
        "They run together on one line.",
      ],
      answer: 1,
      steps: [WRITE],
      observe({ shown, pair }) {
        const column = pair.emulator.screen().split("\n")[1]!.indexOf("two") +
          1;
        return {
          saw:
            `The screen was sent ${quoteBytes(shown)}, and "two" starts in ` +
            `column ${column}.`,
          matches: column === 4,
        };
      },
      marks: ["output"],
      why: `This is the staircase: LF goes down, and nothing goes back. You see
        it when a program prints in raw mode, which turns off all output
        processing (OPOST). Such a program must write CR LF itself.`,
      learned: "A staircase means LF with no CR: ONLCR or OPOST is off.",
    },
  ],
  code: String.raw`
import { spawn } from "@ptyscope/pty";

for (const ONLCR of [true, false]) {
  const args = ["one\ntwo\n"];
  await using child = spawn("printf", { args, termios: { ONLCR } });
  const screen = new TextDecoder().decode((await child.output()).output);
  console.log(ONLCR ? "ONLCR on:" : "ONLCR off:", JSON.stringify(screen));
}`,
  c: String.raw`
int main(void) {
  for (int onlcr = 1; onlcr >= 0; onlcr--) {
    int master, slave;
    struct termios modes;
    CHECK(openpty(&master, &slave, NULL, NULL, NULL));
    CHECK(tcgetattr(slave, &modes));
    if (!onlcr) modes.c_oflag &= ~ONLCR;
    CHECK(tcsetattr(slave, TCSANOW, &modes));

    char *argv[] = {"printf", "one\ntwo\n", NULL};
    pid_t pid = start(master, slave, argv);
    show(onlcr ? "ONLCR on:" : "ONLCR off:", read_to_end(master));
    wait_for_success(pid);
    CHECK(close(master));
  }
}`,
  stty: {
    line: String.raw`stty -onlcr; printf 'one\ntwo\n'; stty onlcr`,
    effect: `It prints a staircase.`,
  },
};
