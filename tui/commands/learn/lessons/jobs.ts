import type { Lab } from "../lab.ts";
import type { Lesson } from "../lesson.ts";

/** This reads the screen, since a line editor follows its prompt with sequences. */
const atPrompt = (lab: Lab): boolean =>
  lab.pair.emulator.screen().endsWith("$");

async function startShell(lab: Lab): Promise<void> {
  lab.run(["sh", "-i"]);
  await lab.until(() => atPrompt(lab));
}

const foregroundName = (lab: Lab): string | undefined =>
  lab.pty.foregroundProcess?.name;
const stopped = (name: string) => (lab: Lab): boolean =>
  lab.process(name)?.state === "stopped" &&
  lab.pty.foregroundGroup === lab.pair.child!.pid;
const state = (lab: Lab, name: string): string =>
  `${name} is ${lab.process(name)?.state ?? "gone"}. The foreground is ` +
  `group ${lab.pty.foregroundGroup} (${foregroundName(lab)}).`;
const printedName = (lab: Lab): boolean => lab.shown.includes(lab.pty.name);
const onOrOff = (lab: Lab): string => lab.pty.termios.TOSTOP ? "on" : "off";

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
      setup: startShell,
      question: "When the shell runs cat, who has the foreground?",
      choices: [
        "The shell, which passes the keys on.",
        "cat alone.",
        "Both of them.",
      ],
      answer: 2,
      steps: [{ type: "cat\r", until: (lab) => foregroundName(lab) === "cat" }],
      observe: (lab) => ({
        saw: `The foreground is group ${lab.pty.foregroundGroup} ` +
          `(${foregroundName(lab)}). The shell's is ${lab.pair.child!.pid}.`,
        matches: lab.pty.foregroundGroup !== lab.pair.child!.pid,
      }),
      marks: ["process"],
      why: `The shell hands the terminal over with tcsetpgrp, and waits. It sees
        none of your keys, which is why Ctrl-C kills cat and spares the shell.`,
      learned: "A shell hands the terminal to the job that it runs.",
    },
    {
      async setup(lab) {
        await startShell(lab);
        lab.pair.type("cat\r");
        await lab.until(() => foregroundName(lab) === "cat");
      },
      question: "The shell is running cat. What does Ctrl-Z do to cat?",
      choices: [
        "Freezes it, and the shell takes the terminal back.",
        "Lets it run on in the background, behind the shell.",
        "Kills it, as Ctrl-C does.",
      ],
      answer: 1,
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
      setup: startShell,
      question: `With & after it, cat starts in the background. What happens
        when it tries to read the terminal?`,
      choices: [
        "It competes with the shell for your keys.",
        "It gets end of file, and exits.",
        "The kernel stops it until it has the foreground.",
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
      setup: startShell,
      question: `"tty" prints the terminal's name. What happens when it does so
        in the background?`,
      choices: [
        "The kernel stops it.",
        "It prints at once.",
        "Its output waits until it has the foreground.",
      ],
      answer: 2,
      steps: [{
        type: "tty &\r",
        until: (lab) => printedName(lab) && /\$ [^]*\$ /.test(lab.shown),
      }],
      observe: (lab) => ({
        saw:
          `TOSTOP is ${onOrOff(lab)}. tty printed ${lab.pty.name} while the ` +
          `foreground was ${foregroundName(lab)}.`,
        matches: lab.pty.foregroundGroup === lab.pair.child!.pid,
      }),
      marks: ["output"],
      why: `Background output is allowed by default, and lands in the middle of
        whatever you are doing, even after the prompt. The mode TOSTOP, which is
        off here, forbids it.`,
      learned: "By default, a background job may write to the terminal.",
    },
    {
      setup: startShell,
      question: `With the mode TOSTOP on, what happens to "tty &"?`,
      choices: [
        "The kernel stops it before it prints.",
        "Its write fails, and it exits with an error.",
        "It finishes, and its output is thrown away.",
      ],
      answer: 1,
      panel: "modes",
      steps: [
        {
          type: "stty tostop\r",
          until: (lab) => lab.pty.termios.TOSTOP && atPrompt(lab),
          marks: ["modes"],
        },
        {
          type: "tty &\r",
          until: stopped("tty"),
          signal: "SIGTTOU",
          marks: ["process"],
        },
      ],
      observe: (lab) => ({
        saw:
          `TOSTOP is ${onOrOff(lab)}. tty is ${lab.process("tty")?.state}, ` +
          `and has ${printedName(lab) ? "printed" : "not printed"}.`,
        matches: !printedName(lab),
      }),
      marks: [],
      why: `With TOSTOP, a write from the background earns SIGTTOU, which stops
        the job just as a read does. Nothing is lost: type freely and run fg,
        and the name appears.`,
      learned: "With TOSTOP on, a background job that writes gets SIGTTOU.",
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
  c: String.raw`
/* What a shell does to run cat. Exits with 0 if cat is stopped. */
static void shell(void) {
  pid_t job = CHECK(fork());
  if (job == 0) {
    CHECK(setpgid(0, 0));
    set_signal(SIGTTOU, SIG_IGN); /* We are still in the background. */
    CHECK(tcsetpgrp(STDIN_FILENO, getpid()));
    set_signal(SIGTTOU, SIG_DFL);
    set_signal(SIGTSTP, SIG_DFL);
    CHECK(write(STDOUT_FILENO, "!", 1));
    CHECK(execlp("cat", "cat", (char *)NULL));
  }
  int status;
  CHECK(waitpid(job, &status, WUNTRACED));
  if (!WIFSTOPPED(status)) exit(1);
  CHECK(kill(job, SIGKILL));
  CHECK(waitpid(job, NULL, 0));
  exit(0);
}

int main(void) {
  int master;
  pid_t pid = CHECK(forkpty(&master, NULL, NULL, NULL));
  if (pid == 0) shell();
  read_once(master);               /* The job has the foreground. */
  CHECK(write(master, "\032", 1)); /* Ctrl-Z */
  read_to_end(master);
  wait_for_success(pid);
  puts("stopped");
}`,
  stty: {
    line: "stty tostop; tty & sleep 1; jobs; stty -tostop; fg",
    effect: `tty is stopped, and prints only after fg.`,
  },
};
