import { posix } from "../../../../mod.ts";
import { outcomeOf } from "../../../../internal/attempt.ts";
import type { Lab } from "../lab.ts";
import type { Lesson } from "../lesson.ts";
import { quoteBytes } from "../words.ts";

// The helper waits on the terminal, so it cannot outlive the master.
const LEAVE_HELPER =
  'trap "" HUP; exec 3<&0; (read line <&3; echo late) & echo bye';

/** Reads the master once more, and returns the byte count or the error's code. */
function nextRead(lab: Lab): string {
  const read = (): number => posix.read(lab.pty.fd, new Uint8Array(64));
  let count = 0;
  // The master is in packet mode, where a read of one byte is only a status.
  const outcome = outcomeOf(() => (count = read()) === 1 && (count = read()));
  return outcome === "success" ? `${count} bytes` : outcome;
}

export const hangup: Lesson = {
  name: "hangup",
  title: "Closing either end",
  intro: `
    When terminals were on telephone lines, a call could drop at any moment. The
    kernel still calls it a hangup when the master of a pty is closed, as it is
    when you close a window or lose an ssh connection.

    The slave can be closed too, usually by its programs exiting. The two cases
    look quite different from the other end.`,
  panels: ["processes", "calls"],
  experiments: [
    {
      setup: (lab) => lab.open(),
      question: `A program writes its last words and closes the slave. After
        those words, what does a read of the master return here?`,
      choices: [
        "0 bytes, as at the end of a file.",
        "An error.",
        "Nothing yet: it waits.",
      ],
      answer: 2,
      panel: "calls",
      steps: [
        {
          press: "w",
          to: 'write "bye" to the slave',
          run: (lab) => lab.pair.type("bye", "slave"),
          until: (lab) => lab.shown === "bye",
        },
        {
          press: "c",
          to: "close the slave",
          run: (lab) => lab.pair.close("slave"),
          until: (lab) => lab.pair.hungUp,
        },
      ],
      observe(lab) {
        const ending = nextRead(lab);
        return {
          saw: `The master read ${
            quoteBytes(lab.shown)
          }. The next read returned ${ending}.`,
          matches: lab.shown === "bye" &&
            ending === (lab.macos ? "0 bytes" : "EIO"),
        };
      },
      marks: ["output", "hangup"],
      why: `Linux reports the slave's last close as EIO, "input/output error",
        though nothing is wrong. Code that reads a master must take it for the
        end. The library does, and ends the stream.`,
      learned: "On Linux, the master's output ends with the error EIO.",
      macos: {
        answer: 1,
        note: `On macOS the output ends with a read of 0 bytes, and what is
          unread when the slave closes can be lost.`,
      },
    },
    {
      setup: (lab) => lab.run(["sleep", "600"]),
      question: `sleep never reads or writes its terminal. What happens to it if
        the master is closed?`,
      choices: [
        "Nothing: it will never notice.",
        "It is stopped, as by Ctrl-Z.",
        "A signal kills it.",
      ],
      answer: 3,
      steps: [{
        press: "c",
        to: "close the master",
        run: (lab) => lab.pair.close("master"),
        until: (lab) => !lab.pair.running,
      }],
      observe: (lab) => ({
        saw: `sleep ${lab.fate}.`,
        matches: lab.pair.child!.status!.signal === "SIGHUP",
      }),
      marks: ["hangup", "process"],
      why: `The kernel sends SIGHUP to the leader of the terminal's session.
        That is usually a shell. bash and zsh pass it on to background jobs, and
        dash does not. nohup makes a program ignore it, and tmux avoids it by
        keeping the master open.`,
      learned: "Closing the master sends SIGHUP to the session's leader.",
    },
    {
      async setup(lab) {
        lab.run(["sh", "-c", LEAVE_HELPER]);
        await lab.until(() => !lab.pair.running && lab.shown.includes("\n"));
      },
      question: `A script has printed "bye" and exited. It left a helper, which
        ignores SIGHUP and was waiting for Enter. Is the output over?`,
      choices: [
        "No: the helper can still write more.",
        "Yes: it ends when the child exits.",
      ],
      answer: 1,
      steps: [{ type: "\r", until: (lab) => lab.pair.hungUp }],
      observe(lab) {
        const late = lab.shownInStep(1);
        return {
          saw:
            `After the script ${lab.fate}, the master read ${
              quoteBytes(late)
            }, ` +
            `and then ${nextRead(lab)}.`,
          matches: late.includes("late") !== lab.macos,
        };
      },
      marks: ["output", "hangup"],
      why: `On Linux, exit and the end of output come in either order. Stop at
        exit, and you can lose the last lines. Wait for the end, and a leftover
        process can keep you for ever. The library's output() waits for the
        exit and then takes what is queued.`,
      learned: "On Linux, output can go on after the child has exited.",
      macos: {
        answer: 2,
        note: `On macOS the leader's exit waits until its output is read, and
          then takes the slave from every process. So the output does end.`,
      },
    },
  ],
  code: String.raw`
import { spawn } from "@ptyscope/pty";

await using talker = spawn("echo", { args: ["bye"] });
// The stream ends cleanly, even where the kernel says EIO.
const screen = await new Response(talker.pty.readable).text();
console.log("the master reads", JSON.stringify(screen));

await using sleeper = spawn("sleep", { args: ["600"] });
sleeper.pty.close();
console.log((await sleeper.status).signal);`,
  c: String.raw`
int main(void) {
  int master, slave;
  CHECK(openpty(&master, &slave, NULL, NULL, NULL));
  pid_t pid = start(master, slave, (char *[]){"echo", "bye", NULL});
  show("the master reads", read_to_end(master));
  wait_for_success(pid);
  CHECK(close(master));

  CHECK(openpty(&master, &slave, NULL, NULL, NULL));
  pid = start(master, slave, (char *[]){"sleep", "600", NULL});
  CHECK(close(master));
  puts(fatal_signal(pid));
}`,
};
