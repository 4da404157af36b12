import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Pty } from "../../../../mod.ts";
import { CallDecoder } from "../../../../tui/model/syscalls/calls.ts";
import {
  MAX_LINE_LENGTH,
  StraceParser,
} from "../../../../tui/model/syscalls/parse.ts";
import { test } from "../../../support.ts";

const parse = (...lines: string[]) =>
  new StraceParser().push(lines.map((line) => `${line}\n`).join(""));

// From strace 6.1 and 7.2.
const LOG = [
  "7<sh> ioctl(0</dev/pts/3<char 136:3>>, TIOCGPGRP <unfinished ...>",
  "8<caf\\303\\251 \\76\\n> setsid( <unfinished ...>",
  "7<sh> <... ioctl resumed>, [7]) = 0",
  "8<caf\\303\\251 \\76\\n> <... setsid resumed>) = -1 EPERM (Operation not permitted)",
  "8<cat>   --- SIGINT {si_signo=SIGINT, si_code=SI_KERNEL} ---",
  "8<cat> --- SIGSTOP {si_signo=SIGSTOP, si_code=SI_USER, si_pid=7<sh>, si_uid=0} ---",
  "8<cat> --- stopped by SIGSTOP ---",
  "8<cat> ioctl(1</dev/pts/3<char 136:3>>, TCSBRK, 1) = ? ERESTARTSYS (To be restarted if SA_RESTART is set)",
  "8<cat> +++ killed by SIGQUIT (core dumped) +++",
  "7<sh> +++ exited with 0 +++",
];

test("calls are joined from their halves, and names are decoded", () => {
  const [sh, cat] = [{ thread: 7, name: "sh" }, { thread: 8, name: "cat" }];
  const ioctl = { type: "call", syscall: "ioctl" };
  assert.deepEqual(parse(...LOG), [
    {
      ...sh,
      ...ioctl,
      args: "0</dev/pts/3<char 136:3>>, TIOCGPGRP, [7]",
      result: "0",
    },
    {
      thread: 8,
      name: "café >\n",
      type: "call",
      syscall: "setsid",
      args: "",
      result: "-1 EPERM",
    },
    { ...cat, type: "signal", signal: "SIGINT", sender: null },
    { ...cat, type: "signal", signal: "SIGSTOP", sender: sh },
    { ...cat, type: "stopped", signal: "SIGSTOP" },
    {
      ...cat,
      ...ioctl,
      args: "1</dev/pts/3<char 136:3>>, TCSBRK, 1",
      result: "interrupted",
    },
    { ...cat, type: "ended", signal: "SIGQUIT" },
    { ...sh, type: "ended", signal: null },
  ]);
});

test("the records are the same wherever the log is split", () => {
  const text = LOG.join("\n") + "\n";
  for (let at = 0; at <= text.length; at++) {
    const parser = new StraceParser();
    const records = [text.slice(0, at), text.slice(at)]
      .flatMap((piece) => parser.push(piece));
    assert.deepEqual(records, parse(...LOG));
  }
});

test("a line that is too long is skipped whole", () => {
  const parser = new StraceParser();
  const long = `7<sh> execve("${"x".repeat(MAX_LINE_LENGTH)}`;
  assert.deepEqual(parser.push(long), []);
  const rest = "9<forged> setsid() = 9\n7<sh> setsid() = 7\n";
  assert.deepEqual(parser.push(rest).map(({ thread }) => thread), [7]);
});

function decodeAll(...calls: string[]) {
  using pty = Pty.open();
  const decoder = new CallDecoder({ name: "/dev/pts/3", termios: pty.termios });
  return parse(...calls.map((call) => `7<sh> ${call}`)).flatMap((record) => {
    const call = record.type === "call" && decoder.decode(record, 7);
    return call ? [[call.text, ...call.remarks].join(" -- ")] : [];
  });
}

test("ioctls get libc's names, and calls on files are left out", () => {
  const ours = "0</dev/pts/3<char 136:3>>";
  const modes = (speed: number, flags: string) =>
    `{c_iflag=, c_oflag=NL0|XTABS, c_cflag=B${speed}|CS8, c_lflag=${flags}, c_line=N_TTY, c_cc=[[VERASE]=0x8]}`;
  assert.deepEqual(
    decodeAll(
      `ioctl(${ours}, TCGETS2, ${modes(38400, "ICANON|ECHO")}) = 0`,
      `ioctl(${ours}, SNDCTL_TMR_STOP or TCSETSW, ${
        modes(9600, "ICANON")
      }) = 0`,
      `ioctl(${ours}, TCSETSF2, ${modes(9600, "ICANON")}) = 0`,
      `ioctl(${ours}, TIOCSPGRP, [12<vim>]) = 0`,
      `ioctl(${ours}, TIOCGPGRP, 0x7ffd1c2b3a40) = -1 ENOTTY (Inappropriate)`,
      `ioctl(${ours}, TIOCSTI, "p") = 0`,
      `ioctl(${ours}, FIOCLEX) = 0`,
      "ioctl(3</dev/ptmx<char 5:2>>, TIOCSPTLCK, [0]) = 0",
      "ioctl(4</dev/ptmx<char 5:2 @/dev/pts/9>>, TIOCPKT, [1]) = 0",
      "ioctl(4</dev/ptmx<char 5:2 @/dev/pts/9>>, TIOCGPTN, [9]) = 0",
      "ioctl(3</etc/passwd>, TCGETS, 0x7ffd1c2b3a40) = -1 ENOTTY (Inappropriate)",
      "ioctl(1<pipe:[51]>, TCFLSH, TCIFLUSH) = -1 ENOTTY (Inappropriate)",
      "setpgid(12<vim>, 12<vim>) = 0",
    ),
    [
      "tcgetattr(0, cooked) = 0",
      "tcsetattr(0, TCSADRAIN, ECHO off, 9600 baud) = 0 -- now password",
      "tcsetattr(0, TCSAFLUSH, no change) = 0",
      "tcsetpgrp(0, 12) = 0",
      "tcgetpgrp(0) = -1 ENOTTY",
      "ioctl(0, TIOCSTI) = 0 -- fakes a key",
      "unlockpt(3) = 0 -- ioctl TIOCSPTLCK -- on a new pair",
      "ioctl(4, TIOCPKT, 1) = 0 -- on the master of pts/9",
      'ptsname(4) = "/dev/pts/9" -- ioctl TIOCGPTN (grantpt makes it too) -- on the master of pts/9',
      "tcflush(1, TCIFLUSH) = -1 ENOTTY -- on pipe:[51], which is not a terminal",
      "setpgid(12, 12) = 0",
    ],
  );
});

test("no damaged line makes the parser or the decoder throw", () => {
  using pty = Pty.open();
  const decoder = new CallDecoder(pty);
  const parser = new StraceParser();
  const edit = fc.tuple(fc.nat(120), fc.nat(8), fc.string({ maxLength: 4 }));
  let decoded = 0;
  fc.assert(
    fc.property(fc.constantFrom(...LOG), edit, (line, [at, cut, text]) => {
      const damaged = line.slice(0, at) + text + line.slice(at + cut);
      for (const record of parser.push(`${damaged}\n`)) {
        assert.ok(Number.isInteger(record.thread));
        if (record.type === "call" && decoder.decode(record, 7)) decoded++;
      }
    }),
    { seed: 23, numRuns: 2000 },
  );
  assert.ok(decoded > 0);
});
