// Runs what the lessons say of shells and common programs. Each claim quotes its
// lesson, and the last test fails for a sentence that no claim quotes.
// The ssh client runs its server on a pipe, so no port is opened.

import assert from "node:assert/strict";
import { Emulator } from "../../layers/emulator/mod.ts";
import { drive, type Driver } from "../../layers/expect/mod.ts";
import { spawn, type SpawnOptions } from "../../mod.ts";
import { LESSONS } from "../../tui/commands/learn/lessons/mod.ts";
import { paragraphs } from "../../tui/commands/learn/words.ts";
import {
  DENO,
  piped,
  ptyscope,
  scratchDirectory,
  test,
  until,
} from "../support.ts";

const SHELLS = {
  bash: ["--norc", "--noprofile"],
  zsh: ["-f"],
  dash: ["-i"],
};
type ShellName = keyof typeof SHELLS;

const SSHD = Deno.env.get("SSHD") ?? "/usr/sbin/sshd";
/** sshd needs root, and gets a mount namespace so that it changes nothing here. */
const canRunSshd = Deno.uid() === 0 &&
  (await piped("unshare", { args: ["-m", "true"] })).code === 0;

const SENTENCES = LESSONS
  .flatMap(({ intro, experiments }) => [
    intro,
    ...experiments.map(({ why }) => why),
  ])
  .flatMap(paragraphs).flatMap((text) => text.split(/(?<=[.?]"?) /));
const quoted: string[] = [];

/** A shell on a pty, in a directory of its own. */
interface Shell extends AsyncDisposable {
  name: ShellName;
  user: Driver;
  pty: Driver["child"]["pty"];
  home: string;
  /** Waits until the shell is reading at its prompt. */
  prompt(): Promise<void>;
  /** Runs a command line, and waits for the next prompt. */
  run(line: string): Promise<void>;
  /** Starts a command line, and waits until `program` waits for input. */
  start(line: string, program?: string): Promise<void>;
  /** Returns the state of the session's process called `program`. */
  state(program: string): string | undefined;
  exists(file: string): boolean;
}

async function open(name: ShellName, options: SpawnOptions): Promise<Shell> {
  const directory = scratchDirectory();
  const home = directory.path;
  const child = spawn(name, {
    args: SHELLS[name],
    cwd: home,
    clearEnv: true,
    ...options,
    env: {
      PATH: Deno.env.get("PATH")!,
      HOME: home,
      PS1: "ready> ",
      TERM: "xterm-256color",
      ...options.env,
    },
  });
  const user = drive(child, { timeout: 15_000 });
  const { pty } = child;
  const shell: Shell = {
    name,
    user,
    pty,
    home,
    async prompt() {
      await user.expect("ready> ");
      if (pty.session !== null) await user.waitForInput();
    },
    async run(line) {
      await user.send(`${line}\r`);
      await shell.prompt();
    },
    async start(line, program = line.split(" ")[0]) {
      await user.send(`${line}\r`);
      await until(() => shell.state(program!) && pty.waitingForInput);
    },
    state: (program) =>
      pty.processes.find(({ name }) => name.startsWith(program))?.state,
    exists: (file) => [...Deno.readDirSync(home)].some((f) => f.name === file),
    async [Symbol.asyncDispose]() {
      using _ = directory;
      await user[Symbol.asyncDispose]();
    },
  };
  await shell.prompt();
  return shell;
}

/** Tests, on each shell, the sentences that contain `quotes`. */
function claim(
  quotes: string | string[],
  check: (shell: Shell) => Promise<void>,
  { ignore = false, ...options }: SpawnOptions & { ignore?: boolean } = {},
) {
  const all = [quotes].flat();
  quoted.push(...all);
  for (const name of Object.keys(SHELLS) as ShellName[]) {
    test(`${name}: ${all[0]}`, async () => {
      await using shell = await open(name, options);
      await check(shell);
    }, { ignore });
  }
}

/** Starts `sleep` in the foreground, and waits until it has it. */
async function busy({ user, pty }: Shell) {
  await user.send("sleep 60\r");
  await until(() => pty.foregroundProcess?.name === "sleep");
}

/** Whether a process exists, and is not a zombie. */
function alive(pid: string) {
  try {
    return !/\) Z/.test(Deno.readTextFileSync(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}

claim([
  "The tty command prints the name of yours",
  "a program such as your shell holds",
  "A shell and all the programs that it starts share one terminal",
], async ({ user, pty, run }) => {
  await run("tty");
  assert.ok(user.screen().includes(`\n${pty.name}\n`));
});

claim("see your typing even when a program is busy", async (shell) => {
  await busy(shell);
  await shell.user.send("still here");
  await shell.user.waitForScreen("still here");
});

claim([
  "If a prompt is killed in between, bash and zsh restore ECHO",
  'In dash you type blind until you run "stty echo"',
], async ({ name, user, run }) => {
  await run("sh -c 'stty -echo; kill -9 $$'");
  await run("stty -a >modes; grep -c ' echo ' modes");
  const blind = name === "dash";
  assert.equal(user.screen().includes("stty -a"), !blind);
  assert.match(user.screen(), blind ? /0\nready>$/ : /\n1\nready>$/);
  await run("stty echo");
  await user.send("seen");
  await user.waitForScreen("seen");
});

claim([
  "Editors, bash and zsh turn ECHO off and draw your typing themselves",
  "dash leaves it to the kernel",
], async ({ name, user, pty }) => {
  assert.equal(pty.termios.ECHO, name === "dash");
  await user.send("seen");
  await user.waitForScreen("seen");
});

claim([
  "vim sets it to 1",
  "An editor can use the key for itself",
  "An editor fills your window exactly, and redraws",
], async ({ user, pty, start, state }) => {
  await start("vim -u NONE -n -i NONE");
  await user.waitForScreen("~");
  await until(() => !pty.termios.ICANON);
  const { ECHO, VMIN } = pty.termios;
  assert.deepEqual({ ECHO, VMIN }, { ECHO: false, VMIN: 1 });
  await user.press("Ctrl+C");
  await user.waitForScreen(/:qa? /);
  assert.ok(state("vim"));
  const rows = () => user.screen().match(/^~/gm)?.length;
  pty.resize({ columns: 80, rows: 30 });
  await until(() => rows() === 28);
});

claim("they work even at a password prompt", async (shell) => {
  await shell.start("stty -echo; head -n 1; stty echo", "head");
  await shell.user.send("one\x15two three\x17four\r");
  await shell.user.waitForScreen(/^two four$/m);
});

claim([
  "bash and zsh handle those themselves, and Debian's dash does not",
  "up to the program to decode it, as bash and zsh do",
], async ({ name, user, run }) => {
  await run("true earlier");
  await user.press("Up");
  await user.waitForScreen(name === "dash" ? "> ^[[A" : /earlier[^]*earlier/);
});

claim("bash and zsh accept CR too, but dash and cat show ^M", async (shell) => {
  await shell.run("stty -icrnl");
  if (shell.name !== "dash") await shell.start("cat");
  await shell.user.send("hi\r");
  await shell.user.waitForScreen("hi^M");
});

for (const damage of ["-icrnl", "raw -echo"]) {
  claim('type Ctrl-J, "stty sane iutf8" and Ctrl-J', async (shell) => {
    const { user, pty, run } = shell;
    await run(`stty ${damage}`);
    await user.send("\nstty sane iutf8\nsleep 60\n");
    await until(() => pty.foregroundProcess?.name === "sleep");
    const { ICRNL, ICANON, ECHO, OPOST, IUTF8 } = pty.termios;
    assert.ok(ICRNL && ICANON && ECHO && OPOST && IUTF8);
    const args = ptyscope("doctor", pty.name);
    const { code, stdout } = await piped(DENO, { args });
    assert.equal(code, 0, stdout);
  });
}

claim("sends SIGQUIT in the same way", async ({ user, start, prompt, run }) => {
  await run("ulimit -c 0");
  await start("cat");
  await user.send("\x1c");
  await prompt();
  await run("kill -l $?");
  assert.match(user.screen(), /^QUIT$/m);
});

claim('the setting VINTR, which "stty -a" prints', async ({ user, run }) => {
  await run("stty -a");
  assert.match(user.screen(), /intr = \^C/);
});

claim([
  "Ctrl-D ends cat and logs you out of a shell",
  "your shell can go on reading the same terminal after you end cat",
  "bash and zsh read this way, and exit on the byte only by convention; dash",
], async ({ name, user, pty, start, prompt }) => {
  await start("cat");
  await user.press("Ctrl+D");
  await prompt();
  assert.equal(pty.termios.ICANON, name === "dash");
  await user.press("Ctrl+D");
  assert.equal((await user.waitForExit()).code, 0);
});

claim(
  "Test it with dash or zsh: bash claims the terminal by itself",
  async ({ name, user, run }) => {
    await run("true");
    const claimed = user.child.pty.session === user.child.pid;
    assert.equal(claimed, name === "bash");
  },
  { controllingTerminal: false },
);

claim([
  "The shell hands the terminal over with tcsetpgrp",
  "The shell puts each command, or job, in a process group of its own",
  "Ctrl-C kills cat and spares the shell",
], async ({ user, pty, start, prompt, state }) => {
  await start("cat");
  const { pid, group } = pty.processes.find(({ name }) => name === "cat")!;
  assert.deepEqual([group, pty.foregroundGroup], [pid, pid]);
  await user.press("Ctrl+C");
  await prompt();
  assert.equal(state("cat"), undefined);
});

claim([
  "The shell hears of that and makes itself the foreground again",
  "Its fg command hands the terminal back and sends SIGCONT",
], async ({ user, pty, start, prompt, state }) => {
  await start("cat");
  await user.press("Ctrl+Z");
  await prompt();
  assert.equal(state("cat"), "stopped");
  assert.equal(pty.foregroundGroup, user.child.pid);
  await user.send("fg\r");
  await until(() => state("cat") === "sleeping");
  assert.equal(pty.foregroundProcess?.name, "cat");
});

claim("A read from the background earns the signal SIGTTIN", async (shell) => {
  await shell.run("cat &");
  await until(() => shell.state("cat") === "stopped");
});

claim([
  "Background output is allowed by default",
  "a write from the background earns SIGTTOU",
  "run fg, and the name appears",
], async ({ user, pty, run, state }) => {
  await run("(until test -e go; do sleep 0.01; done; tty) <&2 &");
  await user.send(">go true\r");
  await user.expect(pty.name);
  await user.send("clear; stty tostop; tty &\r");
  await until(() => pty.termios.TOSTOP && state("tty") === "stopped");
  await until(() => !user.screen().includes(pty.name));
  await user.send("fg %tty\r");
  await user.expect(pty.name);
});

claim('"stty size" prints them, rows first', async ({ user, run }) => {
  await run("stty size");
  assert.match(user.screen(), /^24 80$/m);
});

claim("bash and zsh wrap long lines in the wrong place", async (shell) => {
  const { name, user, run } = shell;
  await run("stty cols 20");
  await user.send(`${"x".repeat(30)}!`);
  // The driver's own screen follows the pty's size, which a real window does not.
  using emulator = new Emulator({ size: { columns: 80, rows: 24 } });
  emulator.write((await user.expect("!")).before);
  assert.equal(emulator.screen().includes("x".repeat(30)), name === "dash");
});

claim([
  "dash runs a command that you type blind",
  "bash and zsh run it only at Ctrl-Q",
], async ({ name, user, exists, state }) => {
  await user.send("\x13touch ran\r");
  if (name === "dash") await until(() => exists("ran"));
  else {
    // System call 1 is write on x86-64, and 64 is on arm64.
    const call = `/proc/${user.child.pid}/syscall`;
    await until(() => /^(1|64) /.test(Deno.readTextFileSync(call)));
    assert.deepEqual([exists("ran"), state("touch")], [false, undefined]);
  }
  assert.doesNotMatch(user.screen(), /touch/);
  await user.send("\x11");
  await until(() => exists("ran"));
});

claim('"stty -ixon" gives you the two keys back', async (shell) => {
  await shell.run("stty -ixon");
  await shell.user.press("Ctrl+S");
  await shell.user.waitForScreen(shell.name === "dash" ? "^S" : "i-search");
});

claim([
  "bash and zsh pass it on to background jobs, and dash does not",
  "That is usually a shell",
  "nohup makes a program ignore it",
], async ({ name, user, pty, run }) => {
  await run("sleep 60 &");
  await run("nohup sleep 60 >/dev/null 2>&1 &");
  const jobs = () => pty.processes.filter(({ name }) => name === "sleep");
  await until(() => jobs().length === 2);
  const [plain, nohup] = jobs().map(({ pid }) => pid);
  pty.close();
  await user.child.status;
  if (name !== "dash") await until(() => !alive(`${plain}`));
  for (const pid of name === "dash" ? [plain!, nohup!] : [nohup!]) {
    // A pending SIGHUP would be delivered first, and so the stop never seen.
    Deno.kill(pid, "SIGSTOP");
    await until(() => /\) T/.test(Deno.readTextFileSync(`/proc/${pid}/stat`)));
    Deno.kill(pid, "SIGKILL");
  }
});

claim("ls asks isatty", async ({ user }) => {
  await user.send("ls -d --color=auto /; ls -d --color=auto / | cat\r");
  // deno-lint-ignore no-control-regex
  await user.expect(/\x1b\[01;34m\/\x1b\[0m\r\n\/\r\n/);
});

claim('Junk such as "4R" at your prompt', async ({ user }) => {
  await user.send("printf 'abc\\033[6n'\r");
  await user.waitForScreen("4R");
});

claim(
  "Then clear fails, and in zsh Backspace moves right",
  async ({ name, user, run }) => {
    await run("clear; echo status $?");
    assert.match(user.screen(), /unknown terminal type[^]*status 1/);
    await user.send("abc");
    await user.waitForScreen(/abc$/);
    const { column } = user.cursor();
    await user.press("Backspace");
    const wanted = column + (name === "zsh" ? 1 : -1);
    await until(() => user.cursor().column === wanted);
  },
  { env: { TERM: "xterm-new-one" } },
);

/** The keys to press for each lesson's stty line, and what it then prints. */
const STTY: Record<string, [program: string, keys: string, shown: RegExp]> = {
  echo: ["head", "once\r", /echo\nonce\nready>/],
  canonical: ["od", "\x7f", / 127\n/],
  newlines: ["", "", /^one\n {3}two$/m],
  signals: ["head", "\x03\r", / 3 +10\n/],
  eof: ["cat", "x", /'\^D'\nready>/],
  jobs: ["", "", /(Stopped|suspended)[^]*^\/dev\/pts\/\d+$/m],
  winsize: ["", "", /^24 80$/m],
  flow: ["head", "\x13\r", / 19 +10\n/],
  escapes: ["", "", /033 +\[ +\d +; +1 +R/],
};

for (const { name: lesson, stty } of LESSONS.filter(({ stty }) => stty)) {
  for (const name of Object.keys(SHELLS) as ShellName[]) {
    test(`${name}: the stty line of ${lesson} works, and restores the modes`, async () => {
      const [program, keys, shown] = STTY[lesson]!;
      await using shell = await open(name, {});
      await shell.run("stty -g >before");
      if (program) await shell.start(stty!.line, program);
      await shell.user.send(program ? keys : `${stty!.line}\r`);
      await shell.prompt();
      assert.match(shell.user.screen(), shown);
      await shell.run("stty -g | cmp - before; echo status $?");
      assert.match(shell.user.screen(), /^status 0$/m);
    });
  }
}

/** Checks a relay whose inner shell has the prompt `inner>`. */
async function checkRelay({ user, pty }: Shell, { statusRows = 0 } = {}) {
  await user.waitForScreen("inner>");
  const { ECHO, ICANON, ISIG } = pty.termios;
  assert.deepEqual([ECHO, ICANON, ISIG], [false, false, false]);
  await user.send("tty; echo begun$?; cat\r");
  const { captures } = await user.waitForScreen(/(\/dev\/pts\/\d+)\s+begun0/);
  assert.notEqual(captures[0], pty.name);
  await user.send("copied\r");
  await user.waitForScreen(/copied\s+copied/);
  await user.press("Ctrl+C");
  await user.waitForScreen(/\^C\s+inner>/);
  pty.resize({ columns: 70, rows: 20 });
  await user.send("until stty size | grep ' 70'; do sleep 0.01; done\r");
  await user.waitForScreen(`${20 - statusRows} 70`);
}

claim([
  'ssh, tmux and "docker run -it" all give a program a second pty',
  "Your terminal window holds it, or ssh, or tmux",
  "ssh and tmux make the outer pty raw",
  "ssh and tmux catch SIGWINCH",
  "tmux avoids it by keeping the master open",
], async (shell) => {
  const { name, user, pty, home } = shell;
  const tmux = (...args: string[]) =>
    piped("tmux", { args: ["-S", `${home}/socket`, ...args] });
  try {
    const inner = `env 'PS1=inner> ' ${name} ${SHELLS[name].join(" ")}`;
    await user.send(`clear; tmux -S socket -f /dev/null new ${inner}\r`);
    await user.waitForScreen(/^inner>/);
    await checkRelay(shell, { statusRows: 1 });
    pty.close();
    await user.child.status;
    await until(async () => (await tmux("list-clients")).stdout === "");
    await tmux("send-keys", "touch survived", "Enter");
    await until(() => shell.exists("survived"));
  } finally {
    await tmux("kill-server");
  }
});

/** Sets up the host `server`, on which root's login shell is this shell. */
async function setUpSsh({ name, home, run }: Shell) {
  const files = {
    passwd: `root:x:0:0::${home}:/bin/${name}\nsshd:x:999:999::/:/bin/false\n`,
    sshd: `set -e; mount -t tmpfs none /run; mount -t tmpfs none /var/log
      mkdir /run/sshd; mount --bind ${home}/passwd /etc/passwd
      mkdir -p ${home}/terminfo; mount --bind ${home}/terminfo /etc/terminfo
      exec ${SSHD} -i -f /dev/null -h ${home}/key -o StrictModes=no \\
        -o AuthorizedKeysFile=${home}/key.pub -o AcceptEnv=LANG 2>/dev/null`,
    config: `ProxyCommand setsid unshare -m sh ${home}/sshd
      IdentityFile ${home}/key
      IdentityAgent none
      StrictHostKeyChecking no
      UserKnownHostsFile /dev/null
      SendEnv LANG
      LogLevel error`,
    ".profile": "PS1='inner> '",
    ".zshrc": "PS1='inner> '",
  };
  for (const [file, text] of Object.entries(files)) {
    Deno.writeTextFileSync(`${home}/${file}`, `${text}\n`);
  }
  await run("ssh-keygen -q -N '' -t ed25519 -f key; alias ssh='ssh -F config'");
}

claim([
  "Ctrl-C interrupts the remote command, and ssh itself carries on",
  "ssh can pass it on, to become a signal in the pty at the other end",
  "ssh or a web terminal needs a separate message for a resize",
  "when you close a window or lose an ssh connection",
], async (shell) => {
  const { user, pty } = shell;
  await setUpSsh(shell);
  await user.send("ssh server\r");
  await checkRelay(shell);
  const script = 'trap "touch hung-up; exit" HUP; echo set$?; sleep 60 & wait';
  await user.send(`exec sh -c '${script}'\r`);
  await user.waitForScreen("set0");
  pty.signalForeground("SIGKILL");
  await until(() => shell.exists("hung-up"));
}, { ignore: !canRunSshd });

claim([
  "The outer pty is not made raw either, so Ctrl-C kills ssh itself",
  '"ssh -t" asks for an inner pty',
], async (shell) => {
  const { user, pty } = shell;
  await setUpSsh(shell);
  await user.send("ssh server 'tty; cat'\r");
  await user.expect("not a tty");
  assert.ok(pty.termios.ISIG && pty.termios.ICANON);
  await user.press("Ctrl+C");
  await shell.prompt();
  assert.equal(shell.state("ssh"), undefined);
  await user.send("ssh -t server tty\r");
  await user.expect(/\/dev\/pts\/\d+/);
}, { ignore: !canRunSshd });

claim([
  "ssh turns ECHO off, reads a line, and turns it on again",
  "Without one, ssh cannot ask for the password",
], async (shell) => {
  const { user, pty, run } = shell;
  await setUpSsh(shell);
  const login = "ssh -F config -o PreferredAuthentications=password " +
    "-o NumberOfPasswordPrompts=1 server";
  await user.send(`${login}; echo status $?; cat\r`);
  await user.expect("password: ");
  assert.deepEqual([pty.termios.ECHO, pty.termios.ICANON], [false, true]);
  await user.send("\r");
  await user.expect("status 255");
  assert.ok(pty.termios.ECHO);
  await user.press("Ctrl+D");
  await shell.prompt();
  await run("clear");
  await run(`setsid -w ${login}`);
  assert.match(user.screen(), /Permission denied/);
  assert.doesNotMatch(user.screen(), /password: /);
}, { ignore: !canRunSshd });

claim([
  "ssh sends your TERM to the server, but not its entry",
  "ssh also sends your TERM, and often LANG",
  'Copy the entry with "infocmp -x | ssh HOST tic -x -", or set TERM=xterm-256',
], async (shell) => {
  const { user, run } = shell;
  await setUpSsh(shell);
  await run("echo 'new-one|a test,use=xterm,' | tic -x -o local -");
  await run("export TERMINFO=$PWD/local LANG=C.UTF-8; export TERM=new-one");
  const colours = async (prefix = "") => {
    await user.send(`ssh -t server 'echo $LANG; ${prefix} tput colors'\r`);
    const { captures } = await user.expect(/C\.UTF-8\r\n(.*)\r\n/);
    await shell.prompt();
    return captures[0]!;
  };
  assert.match(await colours(), /unknown terminal "new-one"/);
  assert.equal(await colours("TERM=xterm-256color"), "256");
  await run("infocmp -x | ssh server tic -x -");
  assert.equal(await colours(), "8");
}, { ignore: !canRunSshd });

for (const name of Object.keys(SHELLS)) {
  test(`the lessons that run sh pass where it is ${name}`, async () => {
    using directory = scratchDirectory();
    Deno.symlinkSync(`/bin/${name}`, `${directory.path}/sh`);
    const env = { PATH: `${directory.path}:${Deno.env.get("PATH")}` };
    const lessons = "canonical jobs winsize hangup pipes terminfo nested";
    await Promise.all(
      lessons.split(" ").map(async (lesson) => {
        const args = ptyscope("learn", lesson, "--auto");
        const { code, stdout } = await piped(DENO, { args, env });
        assert.equal(code, 0, stdout);
      }),
    );
  }, { seconds: 90 });
}

test("each quote is in a lesson, and each sentence on a program is quoted", () => {
  const missing = (quote: string) => !SENTENCES.some((s) => s.includes(quote));
  assert.deepEqual(quoted.filter(missing), []);
  const names = /\b(bash|zsh|dash|shell|ssh|tmux|nohup|vim|docker|stty|fg)\b/;
  const unquoted = SENTENCES.filter((sentence) =>
    names.test(sentence) && !quoted.some((quote) => sentence.includes(quote))
  );
  assert.deepEqual(unquoted, [
    // This one describes terminal emulators.
    "This one call is most of what a terminal window does to start your shell.",
  ]);
});
