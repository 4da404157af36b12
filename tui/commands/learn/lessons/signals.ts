import { hex } from "../../../explain/tokens.ts";
import type { Lab } from "../lab.ts";
import type { Lesson, Observation } from "../lesson.ts";
import { quoteBytes } from "../words.ts";

const interrupted = (lab: Lab): Observation => ({
  saw: `cat ${lab.fate}. The screen was sent ${quoteBytes(lab.shown)}.`,
  matches: lab.pair.child!.status?.signal === "SIGINT",
});

export const signals: Lesson = {
  name: "signals",
  title: "Ctrl-C as a byte and as a signal",
  intro: `
    Ctrl-C ends most programs. Like any other key, it has a byte: number 3. A
    key passes from your terminal window to the master of a pty, and through the
    line discipline, a part of the kernel, to the program on the slave. The
    window, the kernel or the program could be the one that acts on it.

    A signal is a way of interrupting a process. Most signals end the process,
    unless it has arranged otherwise.`,
  panels: ["processes", "modes"],
  experiments: [
    {
      setup: (lab) => lab.run(["cat"]),
      question: "cat is waiting for input. What does Ctrl-C do to it?",
      choices: [
        "cat reads byte 3, and decides by itself to exit.",
        "The terminal window finds cat, and signals it.",
        "The kernel sends it a signal, which kills it.",
      ],
      answer: 3,
      steps: [{ type: "\x03", until: (lab) => lab.finished }],
      observe: interrupted,
      marks: ["echo", "process"],
      why: `While the mode ISIG is on, the kernel takes that byte out of the
        input and sends SIGINT to the programs in the foreground. The ^C on the
        screen is only its echo. Ctrl-\\ sends SIGQUIT in the same way.`,
      learned: `Under ISIG the kernel turns Ctrl-C into SIGINT for the
        foreground.`,
    },
    {
      setup(lab) {
        lab.open({ ISIG: false, ECHO: false });
        lab.run(["cat"]);
      },
      question: "ISIG is off, and so is ECHO. What does Ctrl-C do to cat?",
      choices: [
        "It kills cat, but shows no ^C.",
        "cat reads it, and copies it like any other byte.",
        "Nothing: the kernel throws it away.",
      ],
      answer: 2,
      panel: "modes",
      steps: [{ type: "\x03\r", until: (lab) => /\n/.test(lab.shown) }],
      observe: (lab) => ({
        saw: `The screen was sent ${hex(lab.shown)} in hex. cat ${lab.fate}.`,
        matches: lab.shown === "\x03\r\n" && lab.pair.running,
      }),
      marks: ["output"],
      why: `Without ISIG it is ordinary data. An editor can use the key for
        itself, and ssh can pass it on, to become a signal in the pty at the
        other end.`,
      learned: "Without ISIG, Ctrl-C is just byte 3.",
    },
    {
      setup: (lab) => lab.run(["cat"]),
      question:
        `The byte that interrupts is a setting. Can it be the letter x?`,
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
      marks: ["modes", "process"],
      why: `Ctrl-C was only data, and x interrupted. The kernel compares each
        byte with the setting VINTR, which "stty -a" prints. So to be sure of
        interrupting a program from code, send the signal and not the byte.`,
      learned: "Any byte can be the interrupt key: it is the setting VINTR.",
      macos: {
        note: `macOS has two more signal keys: Ctrl-T for SIGINFO, and Ctrl-Y
          for a delayed stop.`,
      },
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
  c: String.raw`
int main(void) {
  for (int isig = 1; isig >= 0; isig--) {
    int master, slave;
    struct termios modes;
    CHECK(openpty(&master, &slave, NULL, NULL, NULL));
    CHECK(tcgetattr(slave, &modes));
    modes.c_cc[VINTR] = 'x';
    if (!isig) modes.c_lflag &= ~ISIG;
    CHECK(tcsetattr(slave, TCSANOW, &modes));

    pid_t pid = start(master, slave, (char *[]){"cat", NULL});
    pid_t group = CHECK(tcgetpgrp(master));
    if (group != pid) errx(1, "cat does not have the foreground");
    if (isig) CHECK(write(master, "x", 1));
    else CHECK(killpg(group, SIGINT));
    read_to_end(master);
    printf("%s: %s\n", isig ? "by a key" : "whatever the modes",
           fatal_signal(pid));
    CHECK(close(master));
  }
}`,
  stty: {
    line: "stty -isig; head -n 1 | od -An -tu1; stty isig",
    effect: `Press Ctrl-C, then Enter. od prints 3 and 10.`,
  },
};
