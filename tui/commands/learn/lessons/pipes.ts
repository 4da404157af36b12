import { type Lesson, runScript } from "../lesson.ts";
import { quoteBytes } from "../words.ts";

export const pipes: Lesson = {
  name: "pipes",
  title: "One program on a pipe and on a pty",
  intro: `
    Run a command from your own code and it often loses its colours, or prints
    nothing until it ends. That is the commonest reason to want a pty.

    A program can ask whether its output is a terminal, with the C function
    isatty, and many behave differently if it is. Here "| cat" puts a pipe on a
    program's output, and still lets you see what comes through.`,
  panels: ["processes", "modes"],
  experiments: [
    {
      setup: (lab) => lab.open(),
      question: "ls colours the names of directories. Will it through a pipe?",
      choices: [
        "Yes: the same bytes come out.",
        "No: ls leaves the colour out.",
        "No: a pipe cannot carry colour.",
      ],
      answer: 2,
      steps: [
        runScript("a", "ls -d --color=auto /"),
        runScript("b", "ls -d --color=auto / | cat"),
      ],
      observe(lab) {
        const [direct, piped] = [lab.shownInStep(1), lab.shownInStep(2)];
        return {
          saw: `On the pty: ${quoteBytes(direct)}. On a pipe: ${
            quoteBytes(piped)
          }.`,
          matches: direct.includes("\x1b[") && piped === "/\r\n",
        };
      },
      marks: ["output"],
      why: String.raw`Colour is just bytes that start with the escape character,
        \e, and a pipe would carry them. ls asks isatty, and leaves them out for
        what is probably a file or another program.`,
      learned: "Programs leave colour out unless their output is a terminal.",
    },
    {
      setup: (lab) => lab.run(["tr", "a-z", "A-Z"]),
      question: `tr is turning its input into capitals, with its output on the
        pty. When will it answer a line?`,
      choices: ["At once.", "When its buffer is full.", "When its input ends."],
      answer: 1,
      steps: [{ type: "hi\r", until: (lab) => lab.shown.includes("HI") }],
      observe: (lab) => ({
        saw: `The screen was sent ${
          quoteBytes(lab.shown)
        }, and tr ${lab.fate}.`,
        matches: lab.pair.running,
      }),
      marks: ["output"],
      why: `The C library saves a program's output up in a buffer. On a terminal
        it sends that at each newline, since a person may be waiting.`,
      learned: "On a terminal, the C library sends output line by line.",
    },
    {
      setup: (lab) => lab.run(["sh", "-c", "tr a-z A-Z | cat"]),
      question: `In "tr a-z A-Z | cat", tr turns its input into capitals and
        writes to a pipe. When will it answer a line?`,
      choices: [
        "At once.",
        "After a short delay.",
        "When its input ends.",
      ],
      answer: 3,
      steps: [
        {
          type: "hi\r",
          until: (lab) => /\n/.test(lab.shown) && lab.pty.queues.input === 0,
        },
        { type: "\x04", until: (lab) => lab.finished },
      ],
      observe: (lab) => ({
        saw:
          `With the line read, the screen had ${
            quoteBytes(lab.after(1).shown)
          }. ` +
          `After Ctrl-D, ${quoteBytes(lab.shown)}.`,
        matches: !lab.after(1).shown.includes("HI") && lab.shown.includes("HI"),
      }),
      marks: ["output"],
      why: `On a pipe the C library waits for its buffer to fill, some thousands
        of bytes, or for the program to end. The delay is inside tr, where the
        reader cannot reach it. Giving a program a pty removes it.`,
      learned: "On a pipe, it holds output back until its buffer fills.",
    },
  ],
  code: String.raw`
import { spawn } from "@ptyscope/pty";

const args = ["-c", "test -t 1 && echo a terminal || echo a pipe"];
const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes).trim();

const { stdout } = await new Deno.Command("sh", { args }).output();
console.log("captured output is", text(stdout));

await using child = spawn("sh", { args });
console.log("a pty is", text((await child.output()).output));`,
  c: String.raw`
int main(void) {
  char *script = "test -t 1 && echo a terminal || echo a pipe";
  char line[64];
  FILE *output = popen(script, "r");
  if (output == NULL) err(1, "popen");
  if (!fgets(line, sizeof line, output)) errx(1, "sh printed nothing");
  printf("captured output is %s", line);
  if (CHECK(pclose(output)) != 0) errx(1, "sh failed");

  int master, slave;
  CHECK(openpty(&master, &slave, NULL, NULL, NULL));
  pid_t pid = start(master, slave, (char *[]){"sh", "-c", script, NULL});
  const char *text = read_to_end(master);
  printf("a pty is %.*s\n", (int)strcspn(text, "\r"), text);
  wait_for_success(pid);
}`,
};
