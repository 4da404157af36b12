import type { Lab } from "../lab.ts";
import type { Lesson } from "../lesson.ts";

async function shell(lab: Lab): Promise<void> {
  lab.run(["sh", "-i"]);
  await lab.until(() => lab.shown.endsWith("$ "));
}

const inFront = (lab: Lab): string | undefined =>
  lab.pty.foregroundProcess?.name;
const stopped = (name: string) => (lab: Lab): boolean =>
  lab.process(name)?.state === "stopped" &&
  lab.pty.foregroundGroup === lab.pair.child!.pid;
const state = (lab: Lab, name: string): string =>
  `${name} is ${lab.process(name)?.state ?? "gone"}. The foreground is ` +
  `group ${lab.pty.foregroundGroup} (${inFront(lab)}).`;

export const jobs: Lesson = {
  name: "jobs",
  title: "The foreground, Ctrl-Z and background jobs",
  intro: `
    A shell and all the programs that it starts share one terminal. Something
    has to decide which of them gets the keys.

    The shell puts each command, or job, in a process group of its own. The
    kernel remembers one group for each terminal as its foreground. That group
    may read, and gets the signals from keys such as Ctrl-C. All others are in
    the background. Here a real sh is running.`,
  panels: ["processes", "modes"],
  experiments: [
    {
      setup: shell,
      question: "When the shell runs cat, who has the foreground?",
      choices: ["The shell, which passes the keys on.", "cat.", "Both."],
      answer: 2,
      steps: [{ type: "cat\r", until: (lab) => inFront(lab) === "cat" }],
      observe: (lab) => ({
        saw: `The foreground is group ${lab.pty.foregroundGroup} ` +
          `(${inFront(lab)}). The shell's is ${lab.pair.child!.pid}.`,
        matches: lab.pty.foregroundGroup !== lab.pair.child!.pid,
      }),
      marks: ["process"],
      why: `The shell hands the terminal over with tcsetpgrp, and waits. It sees
        none of your keys, which is why Ctrl-C kills cat and spares the shell.`,
      learned: "A shell hands the terminal to the job that it runs.",
    },
    {
      async setup(lab) {
        await shell(lab);
        lab.pair.type("cat\r");
        await lab.until(() => inFront(lab) === "cat");
      },
      question: "cat has the foreground. What does Ctrl-Z do to it?",
      choices: [
        "Kills it.",
        "Freezes it, and the shell takes the terminal back.",
        "Lets it run on in the background.",
      ],
      answer: 2,
      steps: [{ type: "\x1a", until: stopped("cat") }],
      observe: (lab) => ({
        saw: state(lab, "cat"),
        matches: stopped("cat")(lab),
      }),
      marks: ["process"],
      why: `The kernel turns Ctrl-Z into SIGTSTP, which stops the job. The shell
        hears of that and makes itself the foreground again. Its fg command
        hands the terminal back and sends SIGCONT: type freely and try it.`,
      learned: `Ctrl-Z stops the foreground job, and the shell takes the
        terminal back.`,
    },
    {
      setup: shell,
      question: `With & after it, cat starts in the background. What happens
        when it tries to read the terminal?`,
      choices: [
        "It competes with the shell for your keys.",
        "It gets end of file, and exits.",
        "The kernel stops it.",
      ],
      answer: 3,
      steps: [{ type: "cat &\r", until: stopped("cat"), signal: "SIGTTIN" }],
      observe: (lab) => ({
        saw: state(lab, "cat"),
        matches: stopped("cat")(lab),
      }),
      marks: ["process"],
      why: `A read from the background earns the signal SIGTTIN, which stops the
        job until it is brought to the foreground. This is why a background
        command that wants a password seems to hang.`,
      learned: `A background job that reads the terminal is stopped by
        SIGTTIN.`,
    },
    {
      setup: shell,
      question:
        `"tty" prints the terminal's name. May it do so in the background?`,
      choices: ["Never.", "Always.", "Yes, unless a mode forbids it."],
      answer: 3,
      steps: [
        {
          type: "tty &\r",
          until: (lab) => lab.shown.includes(lab.pty.name),
          marks: ["output"],
        },
        {
          type: "stty tostop\r",
          until: (lab) => lab.pty.termios.TOSTOP && lab.shown.endsWith("$ "),
        },
        {
          type: "tty &\r",
          until: stopped("tty"),
          signal: "SIGTTOU",
          marks: ["process"],
        },
      ],
      observe(lab) {
        const times = lab.shown.split(lab.pty.name).length - 1;
        return {
          saw: `Of the two jobs, ${times} printed. The second is ${
            lab.process("tty")?.state ?? "gone"
          }.`,
          matches: times === 1,
        };
      },
      marks: [],
      why: `Background output is allowed by default, and lands in the middle of
        whatever you are doing. With the mode TOSTOP, a write earns SIGTTOU,
        which stops the job just as a read does.`,
      learned: "A background job may write, unless TOSTOP is on.",
    },
  ],
  code: String.raw`
import { spawn } from "@ptyscope/pty";

await using shell = spawn("sh", { args: ["-i"] });
const { pty } = shell;
const until = async (holds: () => boolean) => {
  // The kernel does not announce a change of foreground.
  while (!holds()) await new Promise((done) => setTimeout(done, 10));
};

await pty.write("cat\r");
await until(() => pty.foregroundProcess?.name === "cat");
await pty.write("\x1a"); // Ctrl-Z
await until(() => pty.foregroundGroup === shell.pid);
console.log(pty.processes.find(({ name }) => name === "cat")?.state);`,
};
