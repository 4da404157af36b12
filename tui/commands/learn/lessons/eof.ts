import type { Lesson } from "../lesson.ts";
import { listReads, quote } from "../words.ts";

export const eof: Lesson = {
  name: "eof",
  title: "Ctrl-D is neither a signal nor a close",
  intro: `
    Ctrl-D ends cat and logs you out of a shell, so it is often taken for a
    signal, or for closing the input.

    A program knows that a file has ended when a read gives it 0 bytes. A
    terminal has no end, so the kernel needs a way to fake one. Remember that it
    normally holds what you type until Enter finishes the line.`,
  panels: ["slave", "modes"],
  experiments: [
    {
      setup: (lab) => lab.open(),
      question: `The lesson reads the slave, as a program would. What will it
        get if you press Ctrl-D in the middle of a line?`,
      choices: [
        "End of file.",
        "The text so far, and nothing else.",
        "The text, and Ctrl-D's byte.",
      ],
      answer: 2,
      steps: [{ type: "hi\x04", until: (lab) => lab.reads.length > 0 }],
      observe: ({ reads }) => ({
        saw: `The slave read ${listReads(reads)}.`,
        matches: reads.join() === "hi",
      }),
      marks: ["read"],
      why: `Ctrl-D, the setting VEOF, means "hand over the line now". It is like
        Enter, except that it adds no newline and is itself thrown away.`,
      learned: "Ctrl-D hands over the line so far, with no newline.",
      macos: {
        note: `macOS echoes Ctrl-D as ^D and two backspaces. Linux echoes
          nothing.`,
      },
    },
    {
      setup: (lab) => lab.open(),
      question: `On an empty line Ctrl-D hands over 0 bytes, which means end of
        file. Can the program read any more after that?`,
      choices: ["No: its input is closed.", "Yes, as if nothing had happened."],
      answer: 2,
      steps: [
        { type: "\x04", until: (lab) => lab.reads.length > 0 },
        { type: "more\r", until: (lab) => lab.reads.length > 1 },
      ],
      observe: ({ reads }) => ({
        saw: `The slave read ${listReads(reads)}.`,
        matches: reads.join() === ",more\n",
      }),
      marks: ["read"],
      why: `Nothing was closed: one read gave 0 bytes. That is how your shell
        can go on reading the same terminal after you end cat.`,
      learned: "End of file is one read of 0 bytes. Nothing is closed.",
    },
    {
      setup: (lab) => lab.run(["cat"]),
      question: `cat is running. You type "hi" with no Enter. How many times
        must you press Ctrl-D to end it?`,
      choices: ["Once.", "Twice."],
      answer: 2,
      panel: "processes",
      steps: [
        { type: "hi\x04", until: (lab) => /hi.*hi/.test(lab.shown) },
        { type: "\x04", until: (lab) => lab.finished },
      ],
      observe: (lab) => ({
        saw: `After the first, the screen had ${quote(lab.after(1).shown)}. ` +
          `After the second, cat ${lab.fate}.`,
        matches: lab.pair.child!.status!.success,
      }),
      marks: ["output", "process"],
      why: `The first hands over "hi", which cat copies. The second finds the
        line empty. No signal is sent: cat reads 0 bytes and chooses to exit.`,
      learned: "In the middle of a line, end of file takes two Ctrl-Ds.",
    },
    {
      setup: (lab) => lab.open({ ICANON: false }),
      question: `The mode ICANON is off, so the kernel does not collect lines.
        What does Ctrl-D give the program?`,
      choices: ["End of file.", "An ordinary byte."],
      answer: 2,
      steps: [{ type: "\x04", until: (lab) => lab.reads.length > 0 }],
      observe: ({ reads }) => ({
        saw: `The slave read ${listReads(reads)}.`,
        matches: reads.join() === "\x04",
      }),
      marks: ["read"],
      why: `With no line to hand over, it is just byte 4. bash reads this way,
        and exits on seeing the byte only by convention. So unlike a pipe, a pty
        has no sure way to say "that was all the input".`,
      learned: "Without ICANON, Ctrl-D is just byte 4.",
    },
  ],
  code: String.raw`
import { spawn } from "@ptyscope/pty";

await using child = spawn("cat", { termios: { ECHO: false } });
await child.pty.write("hi\x04"); // Hands over the unfinished line.
await child.pty.write("\x04"); // Hands over nothing: end of file.
const { code, signal, output } = await child.output();
console.log({ code, signal, output: new TextDecoder().decode(output) });`,
};
