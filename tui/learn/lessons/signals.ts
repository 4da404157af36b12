import { hex } from "../../inspector/explain/tokens.ts";
import type { Lab } from "../lab.ts";
import type { Lesson, Observation } from "../lesson.ts";
import { quote } from "../words.ts";

const interrupted = (lab: Lab): Observation => ({
  saw: `cat ${lab.fate}. The screen was sent ${quote(lab.shown)}.`,
  matches: lab.pair.child!.status?.signal === "SIGINT",
});

export const signals: Lesson = {
  name: "signals",
  title: "Ctrl-C as a byte and as a signal",
  intro: `
    Ctrl-C stops a program even when it is not reading its input. Yet all that
    your terminal window does is write one byte, number 3, to the master of a
    pty.

    A signal is the kernel's way of interrupting a process, and most signals end
    it unless it has arranged otherwise. Something must turn the byte into one:
    the line discipline, the part of the kernel between the two ends of a pty.`,
  panels: ["processes", "modes"],
  experiments: [
    {
      setup: (lab) => lab.run(["cat"]),
      question: "cat is waiting for input. What does Ctrl-C do to it?",
      choices: [
        "cat reads byte 3, and decides to exit.",
        "The kernel sends it a signal, which kills it.",
      ],
      answer: 2,
      steps: [{ type: "\x03", until: (lab) => lab.finished }],
      observe: interrupted,
      why: `While the mode ISIG is on, the kernel takes that byte out of the
        input and sends SIGINT to the programs in the foreground. The ^C on the
        screen is only its echo. Ctrl-\\ sends SIGQUIT in the same way.`,
    },
    {
      setup(lab) {
        lab.open({ ISIG: false, ECHO: false });
        lab.run(["cat"]);
      },
      question: "ISIG is now off, and so is echo. What does Ctrl-C do to cat?",
      choices: [
        "It still kills it.",
        "Nothing: it is thrown away.",
        "cat reads it, and copies it like any other byte.",
      ],
      answer: 3,
      panel: "modes",
      steps: [{ type: "\x03\r", until: (lab) => /\n/.test(lab.shown) }],
      observe: (lab) => ({
        saw: `cat wrote the bytes ${hex(lab.shown)}, and ${lab.fate}.`,
        matches: lab.shown === "\x03\r\n" && lab.pair.running,
      }),
      why: `Without ISIG it is ordinary data. An editor can use the key for
        itself, and ssh can pass it on, to become a signal in the pty at the
        other end.`,
    },
    {
      setup: (lab) => lab.run(["cat"]),
      question: `Which byte interrupts is a setting too, called VINTR. Can it be
        the letter x?`,
      choices: ["Yes: typing x will kill cat.", "No: it must be a Ctrl key."],
      answer: 1,
      panel: "modes",
      steps: [
        {
          press: "v",
          to: "set VINTR to x",
          run: (lab) => lab.pair.setModes({ VINTR: 0x78 }),
        },
        { type: "\x03" },
        { type: "x", until: (lab) => lab.finished },
      ],
      observe(lab) {
        const { saw, matches } = interrupted(lab);
        return { saw, matches: matches && lab.shown.endsWith("x") };
      },
      why: `Ctrl-C did nothing, and x interrupted. The kernel only compares each
        byte with a table, which "stty -a" prints. So to be sure of interrupting
        a program from code, send the signal rather than the byte.`,
    },
  ],
  code: String.raw`
import { spawn } from "@ptyscope/pty";

await using first = spawn("cat", { termios: { VINTR: 0x78 } });
await first.pty.write("x");
console.log("by a key:", (await first.status).signal);

await using second = spawn("cat", { termios: { ISIG: false } });
second.pty.signalForeground("SIGINT");
console.log("whatever the modes:", (await second.status).signal);`,
};
