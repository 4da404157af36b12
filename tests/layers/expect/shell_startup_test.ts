import assert from "node:assert/strict";
import type { ShellOptions } from "../../../layers/expect/mod.ts";
import { has, scratchDirectory, test, until } from "../../support.ts";
import { ended, open, prints, shellTest, testEach } from "./shell_support.ts";
import { failure } from "./support.ts";

const RC: Record<string, string> = { bash: ".bashrc", zsh: ".zshrc" };
const OLD_HISTORY = "an old command\n";

/** What people have in these files, beside the PATH, aliases and functions. */
const FANCY: Record<string, string> = {
  bash: String.raw`
    case $- in *i*) ;; *) return ;; esac
    [ -z "$PS1" ] && return
    HISTFILE=~/history; set -o history -o vi -H; shopt -s histappend; history -a
    PROMPT_COMMAND=('history -a' 'read -t 1; echo hook >/dev/tty')
    PS1='$(echo prompt >/dev/tty)\[\e[32m\]\w\$ ' PS0='$(echo zero >/dev/tty)'
    trap 'echo debug >/dev/tty' DEBUG
    read -p 'Update now? [Y/n] ' answer </dev/tty`,
  zsh: String.raw`
    [[ -o interactive ]] || return
    HISTFILE=~/history SAVEHIST=100 HISTSIZE=100
    setopt zle share_history prompt_subst prompt_sp correct_all bang_hist
    bindkey -v; fc -AI
    hook() { read -t 1; echo hook >/dev/tty }
    precmd_functions+=(hook) preexec_functions+=(hook) chpwd_functions+=(hook)
    precmd() { hook }
    PROMPT='$(echo prompt >/dev/tty)%F{green}%~%f ' RPROMPT=%T
    read -k 1 'answer?Update now? [Y/n] '`,
};

function homeWith(files: Record<string, string>) {
  const home = scratchDirectory();
  for (const [name, content] of Object.entries(files)) {
    Deno.writeTextFileSync(`${home.path}/${name}`, content);
  }
  const env = { HOME: home.path, ZDOTDIR: undefined };
  const options: ShellOptions = { startupFiles: true, cwd: home.path, env };
  return { ...home, options };
}

testEach(
  "start-up files give PATH, aliases and functions, and disturb nothing",
  async (program) => {
    using home = homeWith({
      [RC[program] ?? ".profile"]: `
      echo Welcome; cd /; export PAGER=less PATH=/mine:$PATH GPG_TTY=$(tty); TMOUT=1
      alias hi='echo hello'; twice() { echo $1 $1; }
      ${FANCY[program] ?? ""}\n`,
      history: OLD_HISTORY,
    });
    {
      await using sh = await open(program, home.options);
      const first = await prints(sh, "hi; twice a!b", "hello\na!b a!b\n");
      assert.deepEqual([first.earlier, first.cwd], ["", home.path]);
      const { name } = sh.child.pty;
      const command = 'cd /; echo ${PATH%%:*} $PAGER "$GPG_TTY"';
      assert.equal(
        (await prints(sh, command, `/mine cat ${name}\n`)).earlier,
        "",
      );
      assert.equal((await failure(sh.run("printf '? '; read x"))).output, "? ");
      const job = await sh.start("hi", { background: true });
      assert.equal((await job.wait()).output, "hello\n");
      await sh.run("exit");
    }
    assert.equal(Deno.readTextFileSync(`${home.path}/history`), OLD_HISTORY);
  },
);

testEach(
  "a command that sources an rc file saves no history",
  async (program) => {
    const rc = FANCY[program]!.replace(/.*(Update now|DEBUG).*/g, "");
    using home = homeWith({ rc, history: OLD_HISTORY });
    {
      await using sh = await open(program, {
        ...home.options,
        startupFiles: false,
      });
      await sh.run("source ~/rc");
      assert.equal((await prints(sh, "echo 'a!b'", "a!b\n")).earlier, "");
      await sh.run("source ~/rc; exit");
    }
    assert.equal(Deno.readTextFileSync(`${home.path}/history`), OLD_HISTORY);
  },
  ["bash", "zsh"],
);

test("bash reads its profile and .bashrc once each", async () => {
  for (const profile of ["A=p$A", "A=p$A; . ~/.bashrc"]) {
    using home = homeWith({
      ".bash_profile": profile,
      ".profile": "A=wrong",
      ".bashrc": "A=r$A",
    });
    await using sh = await open("bash", home.options);
    await prints(sh, "echo $A", "rp\n");
  }
}, { ignore: !has("bash") });

testEach(
  "a start-up file that blocks or exits is a clear error",
  async (program) => {
    const start = async (rc: string, options: ShellOptions = {}) => {
      using home = homeWith({ [RC[program]!]: rc });
      const error = await failure(
        open(program, { ...home.options, ...options }),
      );
      assert.match(
        error.message,
        /^Cannot read the start-up files of "\w+sh": /,
      );
      return error.message;
    };
    const [slow, exits, asks] = await Promise.all([
      start("sleep 100", { startupTimeout: 100 }),
      start("echo leaving; exec true"),
      start("stty raw </dev/tty; printf 'Key? '; head -c 9 /dev/tty"),
    ]);
    assert.match(slow, /did not finish within 100 ms/);
    assert.match(exits, /end the shell.*leaving/s);
    assert.match(asks, /wait for input.*Key\?/s);
  },
  ["bash", "zsh"],
);

shellTest(
  "restart replaces a lost shell, with its directory and exports",
  async (sh) => {
    await sh.run(`cd /usr; export A="it's\n é"; B=private; unset HOME`);
    const job = await sh.start("sleep 100", { background: true });
    const recovers = async () => {
      const command = 'echo "$PWD,$A,${B-},${HOME-}"';
      const result = await prints(sh, command, "/usr,it's\n é,,\n");
      assert.equal(result.restarted, true);
      assert.equal((await sh.run("true")).restarted, undefined);
    };
    for (
      const command of ["exit 3", "set -eu; grep x /dev/null", "kill -STOP $$"]
    ) {
      assert.notEqual((await sh.run(command)).code, 0);
      await recovers();
    }
    for (const signal of ["SIGKILL", "SIGSTOP"] as const) {
      sh.child.kill(signal);
      await recovers();
    }
    assert.equal(
      (await failure(sh.run("PS1='> ' exec sh -i +m"))).reason,
      "input",
    );
    await recovers();
    assert.deepEqual(sh.jobs, [job]);
  },
  { restart: true, env: { HOME: "/home" } },
);

shellTest("restart replaces a shell that was restricted", async (sh) => {
  await sh.run("set -r");
  assert.equal((await prints(sh, "cd /; pwd", "/\n")).restarted, true);
}, { restart: true, shells: ["bash", "zsh"] });

test("restart hangs up on what the lost shell left running", async () => {
  await using sh = await open("sh", { restart: true });
  const { output } = await sh.run("sleep 100 & echo pid $!");
  sh.child.kill("SIGKILL");
  await sh.run("true");
  await ended(/pid (\d+)/.exec(output)![1]!);
});

test("restart does not run a command in the wrong directory", async () => {
  using directory = scratchDirectory();
  const cwd = `${directory.path}/gone`;
  Deno.mkdirSync(cwd);
  await using sh = await open("sh", { restart: true, cwd });
  await sh.run("rmdir ../gone; exit");
  await assert.rejects(
    sh.run("echo wrong"),
    /cannot enter ".*gone", and is in "\/"/,
  );
  assert.equal((await prints(sh, "pwd", "/\n")).restarted, true);
});

test("with restart, input and interrupt() reach a run that was not awaited", async () => {
  await using sh = await open("sh", { restart: true });
  await sh.run("exit");
  const asking = sh.run("read x; echo $x", { rejectOnInput: false });
  sh.sendLine("typed");
  assert.equal((await asking).output, "typed\n");
  const sleeping = sh.run("sleep 100");
  assert.deepEqual(await sh.interrupt(), await sleeping);
});

/** Acts as bash 3.2: `eval` accepts a syntax error, and an interrupt leaves 1. */
const BASH_3 = `#!/usr/bin/env bash
builtin() {
  if [ "$1" = eval ] && ! bash -nc "$2" 2>/dev/null; then return 0; fi
  command builtin "$@"
}
command() {
  if [ "$1 $4" = "-p 130" ]; then set -- "$1" "$2" "$3" 1 "\${@:5}"; fi
  unset -f command; command "$@"; local code=$?; eval "$COMMAND"; return $code
}
export COMMAND=$(declare -f command)
export -f builtin command
PROMPT_COMMAND=BASH_VERSION=3.2.57 exec bash "$@"
`;

test(
  "on a stand-in for bash 3.2, a syntax error and an interrupt are reported",
  async () => {
    using directory = scratchDirectory();
    const program = `${directory.path}/bash`;
    Deno.writeTextFileSync(program, BASH_3, { mode: 0o755 });
    await using sh = await open(program);
    await prints(
      sh,
      "echo $BASH_VERSION; builtin eval if; echo $?",
      "3.2.57\n0\n",
    );
    const { code, output } = await sh.run("if");
    assert.notEqual(code, 0);
    assert.match(output, /syntax error/);
    await prints(sh, "cd /; cat <<E\n$PWD\nE\nfalse", "/\n", 1);
    const job = await sh.start("sh -c 'echo started; exec sleep 100'");
    await until(() => job.screen() === "started");
    assert.equal((await job.stop()).code, 130);
  },
  { ignore: !has("bash") },
);
