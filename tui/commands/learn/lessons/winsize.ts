import { formatSize } from "../../../explain/calls.ts";
import type { Lab } from "../lab.ts";
import type { Lesson } from "../lesson.ts";
import { quoteBytes } from "../words.ts";

/** Starts a program that prints the size whenever it gets SIGWINCH. */
export async function startSizeWatcher(lab: Lab): Promise<void> {
  // bash runs a trap during wait, but not during read.
  const script = 'trap "echo SIGWINCH; stty size" WINCH; ' +
    "sleep 3600 & echo ready; wait; wait; wait";
  lab.run(["sh", "-c", script]);
  await lab.until(() => lab.shown.endsWith("\n"));
}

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
      observe(lab) {
        const { name, size: { columns, rows } } = lab.pty;
        lab.note(`TIOCGWINSZ returns ${columns} columns and ${rows} rows`);
        return {
          saw: `${name} is ${columns} by ${rows}.`,
          matches: columns === 0 && rows === 0,
        };
      },
      marks: [],
      why: `The kernel has no idea until someone tells it. Forget to, and
        programs guess or draw nonsense. The library's spawn sets 80 by 24
        unless you give a size.`,
      learned: "A new pty is 0 by 0 until someone sets its size.",
      macos: {
        note: `macOS has no size to read until the slave is opened, and forgets
          it when the slave is closed.`,
      },
    },
    {
      setup: startSizeWatcher,
      question: "A program is running. How will it learn of a new size?",
      choices: [
        "It gets a signal, and then asks the kernel.",
        "It reads an escape sequence from its input.",
        "The kernel changes its COLUMNS variable.",
      ],
      answer: 1,
      steps: [{
        press: "w",
        to: "make the window 20 columns by 8 rows",
        run: (lab) => lab.pair.resize({ columns: 20, rows: 8 }),
        until: (lab) => /\d\r\n/.test(lab.shown),
      }],
      observe: (lab) => ({
        saw: `The program printed ${quoteBytes(lab.shownInStep(1))}.`,
        matches: lab.shownInStep(1) === "SIGWINCH\r\n8 20\r\n",
      }),
      marks: ["resize", "output"],
      why: `Setting the size sends SIGWINCH to the foreground programs. It
        carries no numbers, so they ask. No byte crosses the pty, which is why
        ssh or a web terminal needs a separate message for a resize.`,
      learned: `A resize is SIGWINCH, and no byte. The program then asks for the
        size.`,
    },
    {
      setup: startSizeWatcher,
      question: `The window size is set to what it is already. Does the program
        hear of it?`,
      choices: [
        "Yes, as of any other resize.",
        "No: it is told nothing.",
      ],
      answer: 2,
      steps: [{
        press: "w",
        to: "set the same size again",
        run: ({ pty, pair }) => pair.calls.record(() => pty.resize(pty.size)),
      }],
      observe: (lab) => ({
        saw: `The size is ${formatSize(lab.pty.size)}. The program printed ` +
          `${lab.shownInStep(1).length} more bytes, and ${lab.fate}.`,
        matches: lab.shownInStep(1) === "" && lab.pair.running,
      }),
      marks: ["call"],
      why: `The kernel signals only a change. To make a program ask for the size
        again, send it SIGWINCH yourself.`,
      learned: "Setting the same size again sends no signal.",
    },
    {
      setup: (lab) => lab.open(),
      question: "Can a program on the slave change the window size?",
      choices: [
        "No: only the holder of the master can.",
        "Yes: the window follows the numbers.",
        "It can change the numbers, but not the window.",
      ],
      answer: 3,
      steps: [{
        press: "s",
        to: 'run "stty cols 200"',
        // On macOS the size lasts only while something has the slave open.
        run: (lab) =>
          lab.run(["sh", "-c", "stty cols 200; echo set; exec cat"]),
        until: (lab) => lab.shown.endsWith("\n"),
      }],
      observe: ({ pty, pair }) => ({
        saw: `The master reads ${formatSize(pty.size)}. The screen is ` +
          `${formatSize(pair.emulator.size)}.`,
        matches: pty.size.columns === 200,
      }),
      marks: ["resize"],
      why: `Both ends share the one note, and nothing checks that it is true.
        When it is wrong, bash and zsh wrap long lines in the wrong place.`,
      learned: `Either end can set the size, and nothing checks it against the
        window.`,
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
  c: String.raw`
static void ask(int master, int slave) {
  char *argv[] = {"stty", "size", NULL};
  pid_t pid = start(master, slave, argv);
  int rows, columns;
  if (sscanf(read_to_end(master), "%d %d", &rows, &columns) != 2) {
    errx(1, "stty printed no size");
  }
  printf("%d %d\n", rows, columns);
  wait_for_success(pid);
  CHECK(close(master));
}

int main(void) {
  int master, slave;
  struct winsize size = {.ws_col = 120, .ws_row = 40};
  CHECK(openpty(&master, &slave, NULL, NULL, &size));
  ask(master, slave);

  CHECK(openpty(&master, &slave, NULL, NULL, &size));
  size = (struct winsize){.ws_col = 30, .ws_row = 8};
  CHECK(ioctl(master, TIOCSWINSZ, &size)); /* Programs get SIGWINCH. */
  ask(master, slave);
}`,
  stty: {
    line: "stty size",
    effect:
      `It prints rows, then columns. Resize the window, and run it again.`,
  },
};
