import type { Lesson } from "../lesson.ts";
import { listReads, quoteBytes } from "../words.ts";

export const eof: Lesson = {
  name: "eof",
  title: "Ctrl-D is neither a signal nor a close",
  intro: `
    Ctrl-D ends cat and logs you out of a shell, so it is often taken for a
    signal, or for closing the input.

    A program knows that a file has ended when a read returns 0 bytes. A
    terminal has no end, so the kernel needs a way to fake one. Remember that it
    normally holds what you type until Enter finishes the line.`,
  panels: ["slave", "modes"],
  modes: ["ICANON"],
  experiments: [
    {
      setup: (lab) => lab.open(),
      question: `The lesson reads the slave, as a program would. What will it
        get if you press Ctrl-D in the middle of a line?`,
      choices: [
        "End of file, and the text is lost.",
        "The text, and Ctrl-D's byte.",
        "The text so far, and nothing else.",
      ],
      answer: 3,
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
      question:
        `On an empty line, Ctrl-D makes a read return 0 bytes, which means
        end of file. Can the program read any more after that?`,
      choices: [
        "Yes, just as if nothing had happened.",
        "No: its input is closed for good.",
      ],
      answer: 1,
      steps: [
        { type: "\x04", until: (lab) => lab.reads.length > 0 },
        { type: "more\r", until: (lab) => lab.reads.length > 1 },
      ],
      observe: ({ reads }) => ({
        saw: `The slave read ${listReads(reads)}.`,
        matches: reads.join() === ",more\n",
      }),
      marks: ["read"],
      why:
        `Nothing was closed: one read returned 0 bytes. That is how your shell
        can go on reading the same terminal after you end cat.`,
      learned: "End of file is one read of 0 bytes. Nothing is closed.",
    },
    {
      setup: (lab) => lab.run(["cat"]),
      question: `cat is running. You type "hi" with no Enter. How many times
        must you press Ctrl-D to end it?`,
      choices: ["Once.", "Twice.", "It cannot end before Enter."],
      answer: 2,
      panel: "processes",
      steps: [
        { type: "hi\x04", until: (lab) => /hi.*hi/.test(lab.shown) },
        { type: "\x04", until: (lab) => lab.finished },
      ],
      observe: (lab) => ({
        saw:
          `The screen had ${
            quoteBytes(lab.after(1).shown)
          } after one. After two, ` +
          `cat ${lab.fate}.`,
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
      choices: [
        "End of file.",
        "An ordinary byte, like any other key.",
        "Nothing: it is thrown away.",
      ],
      answer: 2,
      steps: [{ type: "\x04", until: (lab) => lab.reads.length > 0 }],
      observe: ({ reads }) => ({
        saw: `The slave read ${listReads(reads)}.`,
        matches: reads.join() === "\x04",
      }),
      marks: ["read"],
      why: `With no line to hand over, it is just byte 4. bash and zsh read
        this way, and exit on the byte only by convention; dash gets a real end
        of file. So unlike a pipe, a pty has no sure way to say "that was all".`,
      learned: "Without ICANON, Ctrl-D is just byte 4.",
    },
  ],
  code: String.raw`
import { spawn } from "@ptyscope/pty";

await using child = spawn("cat", { termios: { ECHO: false } });
await child.pty.write("hi\x04"); // Hands over the unfinished line.
await child.pty.write("\x04"); // Hands over nothing: end of file.
const { code, output } = await child.output();
const screen = new TextDecoder().decode(output);
console.log("cat printed", JSON.stringify(screen));
console.log("and exited with", code);`,
  c: String.raw`
int main(void) {
  int master, slave, status;
  struct termios modes;
  CHECK(openpty(&master, &slave, NULL, NULL, NULL));
  CHECK(tcgetattr(slave, &modes));
  modes.c_lflag &= ~ECHO;
  CHECK(tcsetattr(slave, TCSANOW, &modes));

  pid_t pid = start(master, slave, (char *[]){"cat", NULL});
  CHECK(write(master, "hi\004", 3)); /* Hands over the unfinished line. */
  CHECK(write(master, "\004", 1));   /* Hands over nothing: end of file. */
  show("cat printed", read_to_end(master));
  CHECK(waitpid(pid, &status, 0));
  if (!WIFEXITED(status)) errx(1, "cat was killed");
  printf("and exited with %d\n", WEXITSTATUS(status));
}`,
  stty: {
    line: "stty eof x; cat; stty eof '^D'",
    effect: `Type x. It ends cat, as Ctrl-D usually does.`,
  },
};
