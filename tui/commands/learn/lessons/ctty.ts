import type { Lesson, Step } from "../lesson.ts";
import { quoteBytes } from "../words.ts";

const DETACHED = { controllingTerminal: false };

const runDetached = (...command: string[]): Step => ({
  press: "s",
  to: `start "${command.join(" ")}" with no controlling terminal`,
  run: (lab) => lab.run(command, DETACHED),
  until: (lab) => lab.finished,
});

export const ctty: Lesson = {
  name: "ctty",
  title: "A terminal, but Ctrl-C does nothing",
  intro: `
    A common bug in pty code: put the slave on a program's stdin, stdout and
    stderr, and all seems well until someone presses Ctrl-C.

    Processes are grouped into sessions, one for each login or terminal window.
    A session can have one controlling terminal, and that link is how the kernel
    knows whom a terminal's signals are for. Having the slave open does not by
    itself make the link. Here, it is left out on purpose.`,
  panels: ["processes", "modes"],
  experiments: [
    {
      setup: (lab) => lab.open(),
      question: `The tty command asks whether its stdin is a terminal, as the C
        function isatty does. What will it say with no controlling terminal?`,
      choices: [
        '"not a tty", and it will fail.',
        "/dev/tty, the name of any terminal.",
        "The slave's name, as on any other terminal.",
      ],
      answer: 3,
      steps: [runDetached("tty")],
      observe: (lab) => ({
        saw: `tty printed ${quoteBytes(lab.shown)} and ${lab.fate}.`,
        matches: lab.shown.trim() === lab.pty.name,
      }),
      marks: ["output"],
      why: `isatty asks about a descriptor, and not about the session. So the
        program turns on its colours and prompts, and the bug stays hidden.`,
      learned: "A slave is a terminal even when it controls no session.",
    },
    {
      setup: (lab) => lab.run(["cat"], DETACHED),
      question: `cat has the slave open, but no controlling terminal. ISIG is
        on. What will Ctrl-C do?`,
      choices: [
        "Show as ^C, and nothing more.",
        "Kill cat, which has the slave open.",
        "Reach cat as a byte.",
      ],
      answer: 1,
      steps: [
        { type: "\x03", until: (lab) => lab.shown !== "" },
        { type: "hi\r", until: (lab) => /\n.*\n/s.test(lab.shown) },
      ],
      observe: (lab) => ({
        saw: `cat ${lab.fate}. The pty controls ` +
          `${lab.pty.session === null ? "no" : "a"} session.`,
        matches: lab.pair.running && lab.shown === "^Chi\r\nhi\r\n",
      }),
      marks: ["echo", "output"],
      why: `The kernel took the byte and meant to send SIGINT. But signals go to
        the foreground of the terminal's session, and it has no session.`,
      learned: "With no controlling terminal, Ctrl-C signals no one.",
    },
    {
      setup: (lab) => lab.open(),
      question: `ssh asks for a password by opening /dev/tty. Can a
        program with no controlling terminal open it?`,
      choices: ["Yes: it leads to the program's stdin.", "No: the open fails."],
      answer: 2,
      steps: [runDetached("cat", "/dev/tty")],
      observe: (lab) => ({
        saw: `cat printed ${quoteBytes(lab.shown.trim())} and ${lab.fate}.`,
        matches: !lab.pair.child!.status!.success,
      }),
      marks: ["output"],
      why: `/dev/tty means "my controlling terminal". Without one, ssh cannot
        ask for the password, even though its stdin is a terminal.`,
      learned: `/dev/tty opens only for a process that has a controlling
        terminal.`,
    },
    {
      setup: (lab) => lab.run(["cat"]),
      question: `cat leads a new session, with the slave as its controlling
        terminal. What will Ctrl-C do?`,
      choices: [
        "Nothing, as there is no shell to pass it on.",
        "Reach cat as a byte.",
        "Kill cat.",
      ],
      answer: 3,
      steps: [{ type: "\x03", until: (lab) => lab.finished }],
      observe: (lab) => ({
        saw: `cat ${lab.fate}.`,
        matches: lab.pair.child!.status!.signal === "SIGINT",
      }),
      marks: ["process"],
      why: `The fix is for the child to call setsid and then claim the slave,
        which is what login_tty does. The library's spawn does so by default.
        Test it with dash or zsh: bash claims the terminal by itself.`,
      learned: `A child needs a new session, with the slave as its controlling
        terminal.`,
    },
  ],
  code: String.raw`
import { spawn } from "@ptyscope/pty";

for (const controllingTerminal of [false, true]) {
  await using child = spawn("cat", { controllingTerminal });
  await child.pty.write("\x03\x04"); // Ctrl-C, then Ctrl-D
  const { signal } = await child.output();
  const word = controllingTerminal ? "with" : "without";
  console.log(word, "a controlling terminal:", signal ?? "no signal");
}`,
  c: String.raw`
int main(void) {
  for (int claim = 0; claim <= 1; claim++) {
    int master, slave;
    CHECK(openpty(&master, &slave, NULL, NULL, NULL));
    CHECK(fflush(stdout)); /* Or the child would inherit the buffer. */
    pid_t pid = CHECK(fork());
    if (pid == 0) {
      set_signal(SIGINT, SIG_DFL);
      CHECK(setsid());
      if (claim) CHECK(ioctl(slave, TIOCSCTTY, 0));
      for (int fd = 0; fd <= 2; fd++) CHECK(dup2(slave, fd));
      CHECK(close(slave));
      CHECK(close(master));
      CHECK(write(STDOUT_FILENO, "!", 1));
      CHECK(execlp("cat", "cat", (char *)NULL));
    }
    CHECK(close(slave));
    read_once(master);                   /* The child is ready. */
    CHECK(write(master, "\003\004", 2)); /* Ctrl-C, then Ctrl-D */
    read_to_end(master);
    printf("%s a controlling terminal: %s\n", claim ? "with" : "without",
           fatal_signal(pid));
    CHECK(close(master));
  }
}`,
};
