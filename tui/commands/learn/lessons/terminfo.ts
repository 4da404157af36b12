import { type Lesson, runScript } from "../lesson.ts";
import { quoteBytes } from "../words.ts";

const RED = "\x1b[31m";

export const terminfo: Lesson = {
  name: "terminfo",
  title: "What TERM does, and what a wrong one breaks",
  intro: `
    Terminals disagree on which escape sequences they understand, so a program
    has to know which kind it is writing to. The pty cannot tell it. Instead,
    the holder of the master puts a name in the environment variable TERM.

    Programs look that name up in terminfo, a database of terminals. The tput
    command does just that, and prints the sequence that it finds. The screen
    here is an xterm-256color throughout.`,
  panels: ["processes", "modes"],
  experiments: [
    {
      needs: "tput",
      setup: (lab) => lab.open(),
      question: `"tput setaf 1" turns text red. This screen has colours. What
        will tput write if TERM says vt100, which had none?`,
      choices: [
        "The same: it asks the screen what it can do.",
        "The same, and the kernel filters it out.",
        "Nothing, so the text stays as it is.",
      ],
      answer: 3,
      steps: [
        runScript("a", "TERM=vt100 tput setaf 1; echo one"),
        runScript("b", "TERM=xterm tput setaf 1; echo two"),
      ],
      observe(lab) {
        const [vt100, xterm] = [lab.shownInStep(1), lab.shownInStep(2)];
        return {
          saw: `As vt100: ${quoteBytes(vt100)}. As xterm: ${
            quoteBytes(xterm)
          }.`,
          matches: vt100 === "one\r\n" && xterm === `${RED}two\r\n`,
        };
      },
      marks: ["output"],
      why:
        `tput believes TERM, and the entry for vt100 has no colours. So a TERM
        that is too modest costs you features that your terminal has.`,
      learned: "Programs look TERM up in terminfo to choose their sequences.",
    },
    {
      setup: (lab) => lab.open(),
      question: String.raw`TERM says dumb, a terminal with no sequences at all.
        A program writes \e[31m, for red, anyway. What does the screen show?`,
      choices: [
        "Red text.",
        "Plain text, as the pty is now dumb.",
        "The sequence itself, as junk.",
      ],
      answer: 1,
      steps: [runScript("a", String.raw`TERM=dumb printf '\033[31mred'`)],
      observe: (lab) => ({
        saw:
          `The emulator drew ${
            quoteBytes(lab.pair.emulator.screen())
          } in colour ` +
          `${lab.firstColour}, where 1 is red.`,
        matches: lab.shown === `${RED}red` && lab.firstColour === 1,
      }),
      marks: ["output"],
      why: `TERM is only a variable in each process. Neither the kernel nor the
        emulator reads it. So setting it changes what programs send, and never
        what the terminal can do.`,
      learned:
        "TERM is advice to programs. It changes nothing in the terminal.",
    },
    {
      needs: "tput",
      setup: (lab) => lab.open(),
      question: `TERM says vt52, whose sequences differ from this screen's. What
        happens when "tput cup 1 5" tries to move the cursor down to row 2?`,
      choices: [
        "It moves: the emulator follows TERM.",
        "Junk shows, and it does not move there.",
        "tput notices the mismatch, and fails.",
      ],
      answer: 2,
      steps: [runScript("a", "TERM=vt52 tput cup 1 5")],
      observe: ({ pair: { emulator }, fate }) => ({
        saw:
          `tput ${fate}. The screen shows ${quoteBytes(emulator.screen())} ` +
          `in row ${emulator.cursor().row + 1}.`,
        matches: emulator.screen() === "!%" && emulator.cursor().row === 0,
      }),
      marks: ["output"],
      why: String.raw`A VT52 moves on \eY and two bytes for the place. This
        emulator ignores \eY, and prints the rest. Nothing reports an error: a
        wrong TERM shows only as a garbled screen, or as keys that do not work.`,
      learned: "A wrong TERM garbles the screen, with no error.",
    },
    {
      needs: "tput",
      setup: (lab) => lab.open(),
      question: `TERM names a terminal that this machine's terminfo lacks. What
        does "tput clear" do?`,
      choices: [
        "It falls back on the sequences of xterm.",
        "It asks the emulator for its entry.",
        "It fails with an error.",
      ],
      answer: 3,
      steps: [runScript("a", "TERM=xterm-new-one tput clear")],
      observe: (lab) => ({
        saw: `tput ${lab.fate}.`,
        matches: !lab.pair.child!.status!.success &&
          !lab.shown.includes("\x1b"),
      }),
      marks: ["output"],
      why: `ssh sends your TERM to the server, but not its entry. Then clear
        fails, and in zsh Backspace moves right. Copy the entry with "infocmp -x
        | ssh HOST tic -x -", or set TERM=xterm-256color there.`,
      learned: "TERM is only a name. Each machine needs its terminfo entry.",
    },
  ],
  code: String.raw`
import { spawn } from "@ptyscope/pty";

for (const TERM of ["xterm", "vt52"]) {
  const args = ["cup", "1", "5"];
  await using child = spawn("tput", { args, env: { TERM } });
  const sequence = new TextDecoder().decode((await child.output()).output);
  console.log(TERM, JSON.stringify(sequence));
}`,
  c: String.raw`
int main(void) {
  const char *names[] = {"xterm", "vt52"};
  for (int i = 0; i < 2; i++) {
    int master, slave;
    CHECK(openpty(&master, &slave, NULL, NULL, NULL));
    CHECK(setenv("TERM", names[i], 1)); /* The child inherits it. */
    char *argv[] = {"tput", "cup", "1", "5", NULL};
    pid_t pid = start(master, slave, argv);
    show(names[i], read_to_end(master));
    wait_for_success(pid);
    CHECK(close(master));
  }
}`,
};
