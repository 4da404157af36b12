import type { Lab } from "../lab.ts";
import type { Lesson, Step } from "../lesson.ts";
import { listReads, quoteBytes } from "../words.ts";

const RED = "\x1b[31mred\x1b[m";
const UP = "\x1b[A";
/** Some text, and then "Where is the cursor?" */
const QUESTION = "abc\x1b[6n";
const ANSWER = "\x1b[1;4R";
/** How a program sets the modes before it asks. */
const UNBUFFERED = { ICANON: false, ECHO: false };

const write = (data: string, until?: (lab: Lab) => unknown): Step => ({
  press: "w",
  to: `write ${quoteBytes(data)} to the slave, as a program would`,
  run: (lab) => lab.pair.type(data, "slave"),
  until,
});
const answered = (lab: Lab): boolean => lab.reads.join("").endsWith("R");

export const escapes: Lesson = {
  name: "escapes",
  title: "The terminal emulator is not the pty",
  intro: String.raw`
    "Terminal" is used for two things. The pty is in the kernel, and carries
    bytes. The terminal emulator is an ordinary program, such as xterm or your
    editor's panel, which holds the master and draws a screen.

    Colours, cursor moves and special keys travel among the text as escape
    sequences: runs of bytes that start with byte 27, written \e. Here the
    emulator is xterm.js, which draws the box marked "screen".`,
  panels: ["slave", "modes"],
  modes: ["ICANON", "ECHO"],
  experiments: [
    {
      setup: (lab) => lab.open(),
      question: `A program writes ${quoteBytes(RED)}. Who makes the word red?`,
      choices: [
        "The emulator: the pty passes the bytes on unchanged.",
        "The line discipline, which takes the sequences out.",
      ],
      answer: 1,
      steps: [write(RED, (lab) => lab.shown.endsWith("\x1b[m"))],
      observe: ({ shown, firstColour, pair: { emulator } }) => ({
        saw: `The emulator drew ${quoteBytes(emulator.screen())} in colour ` +
          `${firstColour}, where 1 is red.`,
        matches: shown === RED && emulator.screen() === "red" &&
          firstColour === 1,
      }),
      marks: ["output"],
      why: `A pty knows nothing of colours, and has no cursor or screen. Code
        that reads a master gets the raw sequences, and needs an emulator to
        learn what a person would see. TERM tells programs which ones to use.`,
      learned:
        "The emulator interprets escape sequences. The pty only carries them.",
    },
    {
      setup: (lab) => lab.open(),
      question: "No shell is running. What does the Up key do on this pty?",
      choices: [
        "It moves the cursor up by one row.",
        "It brings back the last line.",
        "It types three bytes, like any others.",
      ],
      answer: 3,
      steps: [{ type: `${UP}\r`, until: (lab) => lab.reads.length > 0 }],
      observe: ({ reads }) => ({
        saw: `The slave read ${listReads(reads)}.`,
        matches: reads[0] === `${UP}\n`,
      }),
      marks: ["echo", "read"],
      why: String.raw`The emulator sends a special key as a sequence, and it is
        up to the program to decode it, as bash and zsh do. The kernel just echoes
        \e as ^[, which is why you see ^[[A under a program that does not.`,
      learned:
        "Special keys are escape sequences too, which the program decodes.",
    },
    {
      setup: (lab) => lab.open(UNBUFFERED),
      question: String.raw`A program writes \e[6n, which asks "Where is the
        cursor?" ICANON and ECHO are off. How does it get the answer?`,
      choices: [
        "As the result of its write.",
        "As input, as if it had been typed.",
        "From an ioctl, as it gets the window size.",
      ],
      answer: 2,
      steps: [write(QUESTION, answered)],
      observe: ({ reads }) => ({
        saw: `With no key pressed, the slave read ${listReads(reads)}.`,
        matches: reads.join("") === ANSWER,
      }),
      marks: ["output", "read"],
      why: `The emulator reads the question, and writes "row 1, column 4" to the
        master. A pty has only one way in, so answers and keys share it. Programs
        ask about colours and features in the same way.`,
      learned:
        "A program asks by writing, and the emulator's answer comes as input.",
    },
    {
      setup: (lab) => lab.open(),
      question: String.raw`A program asks for the cursor with \e[6n, but leaves
        ICANON and ECHO on. What becomes of the answer?`,
      choices: [
        "It shows as junk, and waits for Enter.",
        "The program reads it at once, and nothing shows.",
        "The kernel throws it away.",
      ],
      answer: 1,
      steps: [
        {
          ...write(QUESTION, (lab) => lab.shown.endsWith("R")),
          marks: ["echo"],
        },
        { type: "\r", until: (lab) => lab.reads.length > 0 },
      ],
      observe: (lab) => ({
        saw: `Before Enter the slave read ${listReads(lab.after(1).reads)}. ` +
          `After it, ${listReads(lab.reads)}.`,
        matches: lab.after(1).reads.length === 0 &&
          lab.reads[0] === `${ANSWER}\n`,
      }),
      marks: ["read"],
      why: `The kernel cannot tell an answer from typing. Junk such as "4R" at
        your prompt is an answer that came after the program had gone.`,
      learned:
        "An answer is echoed and held like typing, unless the modes are off.",
    },
    {
      setup(lab) {
        lab.open(UNBUFFERED);
        lab.pair.setReading("master", false);
      },
      question: String.raw`No emulator reads this master, as when your own code
        holds it. Who answers a program's \e[6n?`,
      choices: ["The kernel, with row 1 and column 1.", "No one."],
      answer: 2,
      steps: [
        write(QUESTION, (lab) => lab.pty.queues.output > 0),
        {
          press: "e",
          to: "connect the emulator",
          run: (lab) => lab.pair.setReading("master", true),
          until: answered,
        },
      ],
      observe: (lab) => ({
        saw: `With no emulator the slave read ` +
          `${listReads(lab.after(1).reads)}. With one, ${
            listReads(lab.reads)
          }.`,
        matches: lab.after(1).reads.length === 0 && answered(lab),
      }),
      marks: ["read"],
      why: `So a program that asks can hang on a bare pty, or start slowly while
        it waits. The library's drive() has an emulator, which answers.`,
      learned: "With no emulator on the master, a question is never answered.",
    },
  ],
  code: String.raw`
import { Pty, RAW } from "@ptyscope/pty";

using pty = Pty.open({ termios: RAW });
const program = pty.openSlave();
const next = async (from: ReadableStream<Uint8Array>) => {
  const { value } = await from.getReader().read();
  return JSON.stringify(new TextDecoder().decode(value));
};

await program.write("\x1b[6n");
console.log("the master reads", await next(pty.readable));

await pty.write("\x1b[5;9R"); // Our turn to be the emulator.
console.log("the program reads", await next(program.readable));`,
  c: String.raw`
int main(void) {
  int master, slave;
  struct termios modes;
  CHECK(openpty(&master, &slave, NULL, NULL, NULL));
  CHECK(tcgetattr(slave, &modes));
  cfmakeraw(&modes);
  CHECK(tcsetattr(slave, TCSANOW, &modes));

  CHECK(write(slave, "\033[6n", 4));
  show("the master reads", read_once(master));

  CHECK(write(master, "\033[5;9R", 6)); /* Our turn to be the emulator. */
  show("the program reads", read_once(slave));
}`,
  stty: {
    line: String
      .raw`stty -icanon; printf '\033[6n'; dd count=1 2>/dev/null | od -c; stty icanon`,
    effect: `Your emulator's answer is echoed, and then od prints its bytes.`,
  },
};
