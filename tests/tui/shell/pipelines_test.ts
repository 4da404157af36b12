import assert from "node:assert/strict";
import type { Pty } from "../../../mod.ts";
import { isLinux, sleep } from "../../support.ts";
import { shellTest } from "./shell.ts";

shellTest(["bash", "zsh"], "a pager after run gets its keys", async (shell) => {
  await shell.enter("run -- seq 200000 | less");
  await shell.see(/^39\n:/m);
  await shell.press("Space");
  await shell.see(/^78\n:/m);
  await shell.press("q");
}, { needs: ["less"] });

shellTest(
  ["bash"],
  "a pager keeps its keys from a child that reads",
  async (shell) => {
    await shell.enter(
      "run -- sh -c 'seq 100; until [ -e go ]; do sleep 0.05; done; stty raw; : >reads; cat' | less",
    );
    await shell.see(/^39\n:/m);
    shell.save("go", "");
    await shell.exists("reads");
    for (let line = 40; line < 90; line++) {
      await shell.press("j");
      await shell.see(RegExp(`^${line}\\n:`, "m"));
    }
    await shell.press("q");
  },
  { needs: ["less"] },
);

shellTest(
  ["bash"],
  "a later stage can read a line from the terminal",
  async (shell) => {
    await shell.enter(
      `run -- sh -c 'echo; exec sleep 20' | (read x; echo ready; read x </dev/tty; echo "[$x]")`,
    );
    await shell.see(/^ready$/m);
    await shell.sendLine("typed");
    await shell.see(/^typed\n\[typed\]$/m);
  },
);

shellTest(
  ["bash"],
  "two runs share a pipeline, and the first gets the keys",
  async (shell) => {
    await shell.enter(`run -- sh -c 'read x; echo "<$x>"' | run -- tr a-z A-Z`);
    await shell.waitFor(() => shell.job());
    await shell.sendLine("typed");
    await shell.see(/<TYPED>/);
  },
);

shellTest(
  ["bash"],
  "two runs that both take the terminal restore it",
  async (shell) => {
    const waits = (file: string) =>
      `run -- sh -c 'echo; until [ -e ${file} ]; do sleep 0.05; done' </dev/tty`;
    await shell.enter(
      `{ ${
        waits("a")
      } >one; : >b; } | { until [ -s one ]; do sleep 0.05; done; ${
        waits("b")
      } >two; }`,
    );
    await shell.waitFor(() => shell.read("two"));
    shell.save("a", "");
  },
);

shellTest(
  ["bash"],
  "run | tee is interactive, and shows no password",
  async (shell) => {
    await shell.enter(
      `run -- sh -c 'stty -echo; echo Password:; read x; echo "\${#x} long"; cat' | tee log`,
    );
    await shell.see(/^Password:/m);
    await shell.sendLine("hunter2");
    await shell.see(/^7 long/m);
    await shell.press("Ctrl+D");
    assert.equal(await shell.status(), 0);
    assert.doesNotMatch(shell.raw, /hunter2/);
  },
);

shellTest(
  ["bash"],
  "run | cat takes the terminal when its child waits for a line",
  async (shell) => {
    await shell.enter(`run -- sh -c 'read x; echo "<$x>"' | cat`);
    await shell.taken();
    await shell.sendLine("typed");
    await shell.see(/^typed\n<typed>$/m);
  },
  { ignore: !isLinux },
);

shellTest(
  ["bash"],
  "an earlier stage keeps the keyboard, and Ctrl-C reaches the child",
  async (shell) => {
    await shell.enter(
      `cat | run -- sh -c 'trap "echo bye; exit 5" INT; read x; echo "<$x>"; while :; do sleep 1; done'`,
    );
    await shell.waitFor(() => shell.job());
    await shell.sendLine("typed");
    await shell.see(/^<typed>$/m);
    await shell.press("Ctrl+C");
    await shell.see(/bye$/m);
    assert.equal(await shell.status(), 5);
  },
);

/** Makes the terminal reply late, as over a network. The result waits for the replies. */
function delayReplies(pty: Pty, ms: number) {
  const write = pty.write.bind(pty);
  let replies: Promise<void> = Promise.resolve();
  pty.write = (data) => {
    if (data[0] !== "\x1b") return write(data);
    const due = sleep(ms);
    return replies = replies.then(() => due).then(() => write(data));
  };
  return () => replies;
}

const ASKS = String.raw`printf 'a\033[6nb\033]11;?\033\\c\033[?1003h\n'`;
for (
  const [when, line] of [
    ["stdin is piped", "echo | run -- sh ask"],
    ["run is in the background", "run -- sh ask & wait"],
    ["the child ends without reading them", "run -- sh ask"],
  ]
) {
  shellTest(
    ["bash"],
    `no replies reach the shell when ${when}`,
    async (shell) => {
      shell.save("ask", ASKS);
      const replied = delayReplies(shell.pty, 100);
      await shell.enter(line!);
      await shell.see(/abc/);
      await shell.status();
      await replied();
      await shell.succeeds("echo clean");
      assert.doesNotMatch(shell.raw, /\d+R|rgb:/);
    },
  );
}

shellTest(
  ["bash"],
  "a child that asks for the cursor's position gets it",
  async (shell) => {
    shell.save(
      "ask",
      String
        .raw`stty -icanon -echo; printf '\033[6n'; read -r -d R at; echo "at $(printf %s "$at" | tr -cd '0-9;')"`,
    );
    await shell.succeeds("run -- bash ask");
    await shell.see(/^at \d+;1$/m);
    assert.ok(!shell.raw.includes("\x1b[5n"), "no reply was due at the end");
  },
);

shellTest(
  ["bash"],
  "keys that a raw stage does not read go to the child",
  async (shell) => {
    await shell.enter(
      `{ until [ -e raw ]; do sleep 0.05; done; run -- sh -c 'read x; echo "<$x>"'; } | ` +
        `{ stty -icanon -echo </dev/tty; : >raw; cat; stty "$modes" </dev/tty; }`,
    );
    await shell.exists("raw");
    await shell.sendLine("typed");
    await shell.see(/<typed>/);
  },
);
