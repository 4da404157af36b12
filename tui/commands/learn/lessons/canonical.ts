import type { Lab } from "../lab.ts";
import type { Lesson } from "../lesson.ts";
import { listReads, quoteBytes } from "../words.ts";

const READ_ONCE = ["sh", "-c", 'echo "[$(dd bs=64 count=1 2>/dev/null)]"'];
const hasRead = (lab: Lab): boolean => lab.reads.length > 0;
const rang = (lab: Lab): boolean => lab.shown.includes("\x07");

export const canonical: Lesson = {
  name: "canonical",
  title: "Why input waits for Enter",
  intro: `
    The simplest program that reads its input lets you fix a typing mistake with
    Backspace, though it has no code for that. And it never notices a key until
    you press Enter.

    Both are the work of the line discipline, the part of the kernel between the
    two ends of a pty. In canonical mode, which is the flag ICANON, it acts as a
    small line editor. In these experiments the lesson plays the program, and
    reads the slave as fast as it can.`,
  panels: ["slave", "modes"],
  modes: ["ICANON"],
  experiments: [
    {
      setup: (lab) => lab.open(),
      question:
        `You type "cut", and correct it to "cat". What will a program read?`,
      choices: [
        "Each key as it comes, Backspace included.",
        "All the keys together, after Enter.",
        "Only the corrected line, once you press Enter.",
      ],
      answer: 3,
      steps: [{ type: "cut\x7f\x7fat", marks: ["echo"] }, {
        type: "\r",
        until: hasRead,
      }],
      observe: (lab) => ({
        saw: `Before Enter the slave read ${listReads(lab.after(1).reads)}. ` +
          `After it, ${listReads(lab.reads)}.`,
        matches: lab.after(1).reads.length === 0 && lab.reads[0] === "cat\n",
      }),
      marks: ["read"],
      why: `The kernel keeps the line until it is finished, and so can still
        change it. Backspace is its erase character, VERASE. It rubs out on the
        screen too, by sending backspace, space, backspace.`,
      learned: "Under ICANON the kernel holds and edits a line until Enter.",
    },
    {
      setup: (lab) => lab.open(),
      question: "No shell is running here. Will Ctrl-U still clear the line?",
      choices: [
        "Yes: the kernel does that without any help.",
        "No: that is a feature of the shell.",
      ],
      answer: 1,
      steps: [{ type: "oops\x15" }, { type: "ok\r", until: hasRead }],
      observe: ({ reads }) => ({
        saw: `The slave read ${listReads(reads)}.`,
        matches: reads[0] === "ok\n",
      }),
      marks: ["read"],
      why: `Ctrl-U is the kernel's kill character, VKILL, and Ctrl-W erases a
        word. So they work even at a password prompt. The arrow keys do not:
        bash and zsh handle those themselves, and Debian's dash does not.`,
      learned: "Backspace, Ctrl-U and Ctrl-W work with no shell.",
    },
    {
      setup: (lab) => lab.open({ ICANON: false }),
      question: `ICANON is off, as it is under an editor. What will
        Backspace do?`,
      choices: [
        "Erase the last character, as it always does.",
        "Reach the program at once, as a byte.",
        "Nothing: it is thrown away.",
      ],
      answer: 2,
      steps: [
        { type: "a", until: hasRead },
        { type: "\x7f", until: (lab) => lab.reads.length > 1 },
      ],
      observe: ({ reads }) => ({
        saw: `With no Enter, the slave read ${listReads(reads)}.`,
        matches: reads.join() === "a,\x7f",
      }),
      marks: ["read"],
      why: `Without ICANON there are no lines and no editing: ^? is Backspace's
        byte, 127. "Raw mode" is this, with echo, signal keys and newline
        translation turned off as well.`,
      learned: "Without ICANON each byte arrives at once, unedited.",
    },
    {
      setup(lab) {
        lab.open({ ICANON: false, ECHO: false, VMIN: 3, VTIME: 0 });
        lab.run(READ_ONCE);
      },
      question: `ICANON is off and the setting VMIN is 3. A program reads once,
        and prints what it got in brackets. When will its read return?`,
      choices: [
        "At the third key.",
        "At the first key.",
        "At Enter, if there are three keys.",
      ],
      answer: 1,
      panel: "modes",
      steps: [{ type: "ab" }, { type: "c", until: (lab) => lab.finished }],
      observe: (lab) => ({
        saw:
          `After two keys it had printed ${quoteBytes(lab.after(1).shown)}. ` +
          `After three, ${quoteBytes(lab.shown)}.`,
        matches: lab.after(1).shown === "" && lab.shown.startsWith("[abc]"),
      }),
      marks: ["output"],
      why: `With no lines, something else must say when a read is done. VMIN is
        how many bytes it waits for. vim sets it to 1.`,
      learned: "Without ICANON, VMIN is how many bytes a read waits for.",
    },
    {
      setup: (lab) => lab.open({ ICANON: false, VMIN: 0, VTIME: 10 }),
      question: `ICANON is off, VMIN is 0 and VTIME is 10. A program reads once,
        and prints what it got in brackets. What if you type nothing?`,
      choices: [
        "It waits for ever.",
        "It gives up after ten seconds.",
        "It gives up after a second.",
      ],
      answer: 3,
      panel: "modes",
      steps: [{
        press: "s",
        to: "start it, and then wait",
        run: (lab) => lab.run(READ_ONCE),
        until: (lab) => lab.finished,
      }],
      observe(lab) {
        const start = lab.pair.wire.entries.find((e) => e.kind === "process")!;
        const seconds = lab.transfers("output")[0]!.time - start.time;
        return {
          saw: `It printed ${quoteBytes(lab.shown)} after ${
            seconds.toFixed(1)
          } s.`,
          matches: lab.shown.startsWith("[]") && seconds > 0.5,
        };
      },
      marks: ["output"],
      why: `VTIME is a time limit, in tenths of a second. When it runs out, the
        read returns 0 bytes. If VMIN is above 0 as well, VTIME limits the gap
        between bytes instead.`,
      learned: "VTIME gives a read a time limit.",
    },
    {
      setup: (lab) => lab.open({ ECHO: false }),
      question: `ICANON is on. What happens if you paste a line of 5000
        characters?`,
      choices: [
        "The kernel drops what does not fit.",
        "The program gets all of it, in several reads.",
        "The write fails with an error.",
      ],
      answer: 1,
      steps: [
        {
          press: "p",
          to: "paste it",
          run: (lab) => lab.pair.type("x".repeat(5000)),
        },
        { type: "\r", until: (lab) => hasRead(lab) || rang(lab) },
      ],
      observe(lab) {
        const read = lab.reads.join("");
        return {
          saw: `Of 5001 bytes, the slave read ${read.length}.`,
          matches: read === `${"x".repeat(4095)}\n` ||
            (read === "" && rang(lab)),
        };
      },
      marks: ["read"],
      why: `Linux has room for 4095 characters and the newline, and drops the
        rest. To send a program long lines through a pty, turn ICANON off.`,
      learned: `The kernel drops what does not fit in a line, and the write
        still succeeds.`,
      macos: {
        note: `macOS keeps 1024 bytes and drops the rest, Enter too, ringing the
          bell for each. So the program gets nothing.`,
      },
    },
  ],
  code: String.raw`
import { Pty } from "@ptyscope/pty";

using pty = Pty.open();
const program = pty.openSlave().readable.getReader();
const read = async () => (await program.read()).value!;

await pty.write("cut\x7f\x7fat\r");
const line = new TextDecoder().decode(await read());
console.log("the line:", JSON.stringify(line));

pty.setTermios({ ICANON: false, VMIN: 1, VTIME: 0 });
await pty.write("\x7f");
console.log("Backspace is", (await read())[0]);`,
  c: String.raw`
int main(void) {
  int master, slave;
  CHECK(openpty(&master, &slave, NULL, NULL, NULL));
  CHECK(write(master, "cut\177\177at\r", 8));
  show("the line:", read_once(slave));

  struct termios modes;
  CHECK(tcgetattr(slave, &modes));
  modes.c_lflag &= ~ICANON;
  modes.c_cc[VMIN] = 1;
  modes.c_cc[VTIME] = 0;
  CHECK(tcsetattr(slave, TCSANOW, &modes));
  CHECK(write(master, "\177", 1));
  printf("Backspace is %d\n", read_once(slave)[0]);
  CHECK(close(master));
}`,
  stty: {
    line: "stty -icanon; od -An -tu1 -N1; stty icanon",
    effect: `Press Backspace. od prints its byte at once, with no Enter.`,
  },
};
