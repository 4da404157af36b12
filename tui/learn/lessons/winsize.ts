import { formatSize } from "../../inspector/explain/calls.ts";
import type { Lab } from "../lab.ts";
import type { Lesson } from "../lesson.ts";
import { quote } from "../words.ts";

/** Starts a program that prints the size whenever it gets SIGWINCH. */
async function watcher(lab: Lab): Promise<void> {
  // bash runs a trap during wait, but not during read.
  const script = 'trap "echo SIGWINCH; stty size" WINCH; ' +
    "sleep 3600 & echo ready; wait; wait; wait";
  lab.run(["sh", "-c", script]);
  await lab.until(() => lab.shown.endsWith("\n"));
}

const since = (lab: Lab): string => lab.shown.slice(lab.after(0).shown.length);

export const winsize: Lesson = {
  name: "winsize",
  title: "Where the window size lives",
  intro: `
    An editor fills your window exactly, and redraws when you drag its corner.
    But a pty carries only bytes, and has no window.

    The kernel keeps two numbers with each pty, rows and columns. It does not
    use them itself. They are a note that the holder of the master leaves for
    the programs on the slave. "stty size" prints them, rows first.`,
  panels: ["modes", "calls"],
  experiments: [
    {
      question: "What size has a pty that has only just been made?",
      choices: ["80 by 24.", "That of your own window.", "0 by 0."],
      answer: 3,
      steps: [
        { press: "o", to: "open one", run: (lab) => lab.pair.call("openpty") },
      ],
      observe: ({ pty: { name, size } }) => ({
        saw: `${name} has ${size.columns} columns and ${size.rows} rows.`,
        matches: size.columns === 0 && size.rows === 0,
      }),
      why: `The kernel has no idea until someone tells it. Forget to, and
        programs guess or draw nonsense. The library's spawn sets 80 by 24
        unless you give a size.`,
    },
    {
      setup: watcher,
      question: "A program is running. How will it learn of a new size?",
      choices: [
        "From an escape sequence in its input.",
        "Its COLUMNS variable changes.",
        "It gets a signal, and then asks the kernel.",
      ],
      answer: 3,
      steps: [{
        press: "w",
        to: "make the window 30 columns by 8 rows",
        run: (lab) => lab.pair.resize({ columns: 30, rows: 8 }),
        until: (lab) => /\d\r\n/.test(lab.shown),
      }],
      observe: (lab) => ({
        saw: `The program printed ${quote(since(lab))}.`,
        matches: since(lab) === "SIGWINCH\r\n8 30\r\n",
      }),
      why: `Setting the size sends SIGWINCH to the foreground programs. It
        carries no numbers, so they ask. No byte crosses the pty, which is why
        ssh or a web terminal needs a separate message for a resize.`,
    },
    {
      setup: watcher,
      question: "What if the size is set to what it is already?",
      choices: ["The program gets SIGWINCH.", "It hears nothing."],
      answer: 2,
      steps: [{
        press: "w",
        to: "set the same size again",
        run: ({ pty, pair }) => pair.calls.record(() => pty.resize(pty.size)),
      }],
      observe: (lab) => ({
        saw: `The size is ${formatSize(lab.pty.size)}. The program printed ` +
          `${since(lab).length} more bytes, and ${lab.fate}.`,
        matches: since(lab) === "" && lab.pair.running,
      }),
      why: `The kernel signals only a change. To make a program redraw, send it
        SIGWINCH yourself.`,
    },
    {
      setup: (lab) => lab.open(),
      question: "Can a program on the slave change the size?",
      choices: [
        "No: only the master can.",
        "It can change the numbers, but not the window.",
      ],
      answer: 2,
      steps: [{
        press: "s",
        to: 'run "stty cols 200"',
        run: (lab) => lab.run(["stty", "cols", "200"]),
        until: (lab) => lab.finished,
      }],
      observe: ({ pty, pair }) => ({
        saw: `The master reads ${formatSize(pty.size)}. The terminal is ` +
          `${formatSize(pair.emulator.size)}.`,
        matches: pty.size.columns === 200,
      }),
      why: `Both ends share the one note, and nothing checks that it is true.
        When it is wrong, long lines wrap in the wrong place.`,
    },
  ],
  code: String.raw`
import { Pty } from "@ptyscope/pty";

using pty = Pty.open({ size: { columns: 120, rows: 40 } });
const ask = async () => {
  const { output } = await pty.spawn("stty", { args: ["size"] }).output();
  console.log(new TextDecoder().decode(output).trim());
};

await ask();
pty.resize({ columns: 30, rows: 8 }); // A running program gets SIGWINCH.
await ask();`,
};
