// Programs written for node-pty, each with its result on node-pty. They
// run on ours in mod_test.ts, and on both in tests/peers/node_pty_check.ts.

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import process from "node:process";
import { Writable } from "node:stream";

const OK = { exitCode: 0, signal: 0 };
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Collects a terminal's output. */
export function watch(term) {
  const chunks = [];
  const output = () => chunks.join("");
  let wake = () => {};
  term.onData((data) => {
    chunks.push(data);
    wake();
  });
  const done = new Promise((resolve) =>
    term.onExit((exit) => resolve({ ...exit, output: output() }))
  );
  const sees = async (text) => {
    while (!output().includes(text)) await new Promise((r) => wake = r);
  };
  return { term, chunks, output, sees, done };
}

export const sh = (pty, source, options = {}) =>
  watch(pty.spawn("sh", ["-c", source], options));

/** Resolves to the arguments of the next `event`. */
export const next = (emitter, event) =>
  new Promise((resolve) => emitter.once(event, (...args) => resolve(args)));

function throws(action) {
  try {
    action();
    return false;
  } catch {
    return true;
  }
}

async function withVariables(variables, action) {
  const saved = Object.keys(variables).map((name) => [name, process.env[name]]);
  Object.assign(process.env, variables);
  try {
    return await action();
  } finally {
    for (const [name, value] of saved) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

const PASTE = Array.from({ length: 512 }, (_, n) => `${n}`.padEnd(128, "."));

export const scenarios = {
  "delivers the output, and then the exit code": {
    run: (pty) => sh(pty, "echo one; echo two >&2; exit 143").done,
    expected: { exitCode: 143, signal: 0, output: "one\r\ntwo\r\n" },
  },
  "reports a fatal signal by number": {
    run: (pty) => sh(pty, "kill -TERM $$").done,
    expected: { exitCode: 0, signal: 15, output: "" },
  },
  "passes arguments as they are": {
    run: (pty) =>
      watch(pty.spawn("printf", ["[%s]", "a b", "", "c'd", "$HOME"], {})).done,
    expected: { ...OK, output: "[a b][][c'd][$HOME]" },
  },
  "runs sh at 80 by 24 by default": {
    async run(pty) {
      const { term, done } = watch(pty.spawn());
      term.write('echo "<${0##*/} $(stty size) $$>"; exit\r');
      const { output } = await done;
      return [term.cols, term.rows, output.includes(`<sh 24 80 ${term.pid}>`)];
    },
    expected: [80, 24, true],
  },
  "sets the size, and resizes": {
    async run(pty) {
      const { term, sees, done } = sh(pty, "stty size; read x; stty size", {
        cols: 111,
        rows: 37,
      });
      await sees("111\r\n");
      term.resize(100.7, 30);
      term.clear();
      term.write("\r");
      return [(await done).output, Math.trunc(term.cols), term.rows];
    },
    expected: ["37 111\r\n\r\n30 100\r\n", 100, 30],
  },
  "refuses bad sizes and options": {
    async run(pty) {
      const { term, done } = sh(pty, "read x");
      const resizes = [0, -1, NaN, Infinity].flatMap((n) => [
        throws(() => term.resize(n, 24)),
        throws(() => term.resize(80, n)),
      ]);
      term.write("\r");
      await done;
      const options = [
        { cols: "80" },
        { name: 1 },
        { cwd: 1 },
        { env: "A=b" },
        { encoding: 8 },
      ];
      return [
        ...resizes,
        ...options.map((one) => throws(() => pty.spawn("true", [], one))),
        throws(() => pty.spawn("echo", "a b", {})),
      ];
    },
    expected: Array(14).fill(true),
  },
  "replaces the environment, and adds TERM and PWD": {
    async run(pty) {
      const env = { A: "é=1", B: undefined, TMUX: "kept", COLUMNS: "3" };
      const { output } = await watch(
        pty.spawn("/usr/bin/env", [], { env, cwd: "/" }),
      ).done;
      return output.trim().split("\r\n").sort();
    },
    expected: [
      "A=é=1",
      "B=undefined",
      "COLUMNS=3",
      "PWD=/",
      "TERM=xterm",
      "TMUX=kept",
    ],
  },
  "inherits all but the outer terminal's variables": {
    run: (pty) =>
      withVariables({
        KEPT: "a=é",
        TERM: "vt220",
        TMUX: "1",
        STY: "1",
        WINDOWID: "1",
      }, async () => {
        const source = 'echo "$KEPT $TERM ${TMUX-no} ${STY-no} ${WINDOWID-no}"';
        const outputs = [];
        for (const options of [{}, { env: process.env }, { name: "vt100" }]) {
          outputs.push((await sh(pty, source, options).done).output);
        }
        return outputs;
      }),
    expected: ["vt220", "vt220", "vt100"].map((name) =>
      `a=é ${name} no no no\r\n`
    ),
  },
  "starts in cwd, or in ours": {
    async run(pty) {
      const given = await sh(pty, "pwd -P", { cwd: "/usr" }).done;
      const ours = await watch(pty.spawn("printenv", ["PWD"], {})).done;
      return [given.output, ours.output === `${process.cwd()}\r\n`];
    },
    expected: ["/usr\r\n", true],
  },
  "sets node-pty's modes, and IUTF8 for utf8 alone": {
    async run(pty) {
      const modes = async (options) =>
        (await sh(pty, "stty -a", options).done).output
          .match(/-?\b(hupcl|brkint|ixany|imaxbel|iutf8)\b/g).sort().join(" ");
      return [await modes({}), await modes({ encoding: "latin1" })];
    },
    expected: [
      "brkint hupcl imaxbel iutf8 ixany",
      "-iutf8 brkint hupcl imaxbel ixany",
    ],
  },
  "reports a missing program or directory through the child": {
    run: (pty) =>
      Promise.all([
        watch(pty.spawn("no-such-program", [], {})).done,
        watch(pty.spawn("/etc/passwd", [], {})).done,
        sh(pty, "true", { cwd: "/no/such/directory" }).done,
      ]),
    expected: [
      "execvp(3) failed.: No such file or directory\r\n",
      "execvp(3) failed.: Permission denied\r\n",
      "chdir(2) failed.: No such file or directory\r\n",
    ].map((output) => ({ exitCode: 1, signal: 0, output })),
  },
  "joins a character that is split across reads": {
    async run(pty) {
      const { chunks, done } = sh(
        pty,
        String.raw`printf '\342\202'; sleep 0.2; printf '\254'`,
      );
      await done;
      return chunks;
    },
    expected: ["€"],
  },
  "delivers Buffers for a null encoding": {
    async run(pty) {
      const { chunks, done } = sh(pty, String.raw`printf '\377\000a'`, {
        encoding: null,
      });
      await done;
      return [chunks.every(Buffer.isBuffer), [...Buffer.concat(chunks)]];
    },
    expected: [true, [255, 0, 97]],
  },
  "applies an encoding both ways": {
    async run(pty) {
      const { term, done } = sh(pty, "head -n 1 | wc -c | tr -d ' '", {
        encoding: "latin1",
      });
      term.write("é");
      term.write(Buffer.from([0xe8, 13]));
      return (await done).output;
    },
    expected: "éè\r\n3\r\n",
  },
  "writes whatever Buffer.from() takes": {
    async run(pty) {
      const { term, done } = sh(pty, "read x");
      for (const data of [Uint8Array.of(97).buffer, [98], "\r"]) {
        term.write(data);
      }
      return (await done).output;
    },
    expected: "ab\r\n",
  },
  "reads options that are inherited": {
    async run(pty) {
      const options = { name: "vt100", cwd: "/usr", env: { A: "a" } };
      return (await sh(pty, "echo $TERM $PWD $A", Object.create(options)).done)
        .output;
    },
    expected: "vt100 /usr a\r\n",
  },
  "keeps many writes whole and in order": {
    async run(pty) {
      const { term, chunks, sees, done } = sh(
        pty,
        "stty raw -echo; printf go; head -c 65536 | { sha256sum || shasum -a 256; } 2>/dev/null",
      );
      await sees("go");
      chunks.length = 0;
      for (const piece of PASTE) term.write(piece);
      return (await done).output.slice(0, 64);
    },
    expected: createHash("sha256").update(PASTE.join("")).digest("hex"),
  },
  "kills with SIGHUP by default, and never throws": {
    async run(pty) {
      const signals = [];
      for (const signal of [undefined, "SIGKILL"]) {
        const { term, sees, done } = sh(pty, "echo up; read x");
        await sees("up");
        term.kill("SIGNOSUCH");
        term.kill(signal);
        signals.push((await done).signal);
        term.write("too late");
      }
      return signals;
    },
    expected: [1, 9],
  },
  "turns Ctrl-C into SIGINT": {
    async run(pty) {
      const { term, sees, done } = watch(pty.spawn("cat", [], {}));
      term.write("up\r");
      await sees("up\r\nup\r\n");
      term.write("\x03");
      return (await done).signal;
    },
    expected: 2,
  },
  "names the foreground process": {
    async run(pty) {
      const { term, sees, done } = sh(pty, "echo up; read x; exec cat");
      await sees("up");
      // On macOS, argv[0] is the whole path.
      const first = term.process.split("/").pop();
      term.write("\rline\r");
      while (term.process !== "cat") await sleep(5);
      term.write("\x04");
      await done;
      return [first, term.process];
    },
    expected: ["sh", "sh"],
  },
  "holds output back between pause() and resume()": {
    async run(pty) {
      const { term, output, sees, done } = sh(pty, "seq 20000; read x");
      term.pause();
      await sleep(100);
      const early = output();
      term.resume();
      await sees("20000\r\n");
      term.write("\r");
      return [early, (await done).output.length];
    },
    expected: ["", 128896],
  },
  "intercepts the flow control strings only with handleFlowControl": {
    async run(pty) {
      const { term, output, sees, done } = sh(pty, "read x", {
        handleFlowControl: true,
        flowControlPause: "P",
        flowControlResume: "R",
      });
      term.write("P");
      term.write("PR");
      await sleep(100);
      const early = output();
      term.write("R");
      await sees("PR");
      term.handleFlowControl = false;
      term.write("P");
      term.write("\r");
      return [early, (await done).output];
    },
    expected: ["", "PRP\r\n"],
  },
  "stops calling a listener that is disposed of": {
    async run(pty) {
      const { term, done } = sh(pty, "echo one");
      let calls = 0;
      term.onData(() => calls++).dispose();
      term.onExit(() => calls++).dispose();
      return [(await done).output, calls];
    },
    expected: ["one\r\n", 0],
  },
  "exits while a grandchild lingers": {
    run: (pty) =>
      sh(pty, "exec 3<&0; trap '' HUP; cat <&3 >/dev/null 2>&1 & echo done")
        .done,
    expected: { ...OK, output: "done\r\n" },
  },
  "delivers what a grandchild writes just after the exit": {
    // Elsewhere the leader's exit revokes the grandchild's terminal.
    linuxOnly: true,
    async run(pty) {
      // Stretch the 200 ms that both allow, for a busy machine.
      const { setTimeout } = globalThis;
      globalThis.setTimeout = (callback, ms, ...args) =>
        setTimeout(callback, ms === 200 ? 2000 : ms, ...args);
      try {
        const source = "trap '' HUP; exec > >(sleep .05; cat); echo late";
        return await watch(pty.spawn("bash", ["-c", source], {})).done;
      } finally {
        globalThis.setTimeout = setTimeout;
      }
    },
    expected: { ...OK, output: "late\r\n" },
  },
  "exits while a grandchild floods": {
    run: async (pty) =>
      (await sh(pty, "trap '' HUP; yes & exit 3").done).exitCode,
    expected: 3,
  },
  "is also called fork() and createTerminal()": {
    run: (pty) =>
      Promise.all(
        [pty.fork, pty.createTerminal].map((spawn) =>
          watch(spawn("echo", ["one"], {})).done
        ),
      ),
    expected: Array(2).fill({ ...OK, output: "one\r\n" }),
  },
  "emits data, close and exit in that order": {
    async run(pty) {
      const term = pty.spawn("sh", ["-c", "printf x; exit 3"], {});
      const events = [];
      for (const name of ["exit", "close", "data"]) {
        term.addListener(name, (...args) => events.push([name, ...args]));
      }
      await next(term, "exit");
      return events;
    },
    expected: [["data", "x"], ["close"], ["exit", 3, 0]],
  },
  "has an EventEmitter's methods": {
    async run(pty) {
      const { term, done } = sh(pty, "true");
      const calls = [];
      const listener = (n) => calls.push(n);
      term.on("own", listener);
      term.once("own", (n) => calls.push(-n));
      const count = term.listeners("own").length;
      const heard = [term.emit("own", 1), term.emit("own", 2)];
      term.removeListener("own", listener);
      heard.push(term.emit("own", 3));
      term.on("own", listener);
      term.removeAllListeners("own");
      heard.push(term.emit("own", 4));
      term.emit("data", "made up");
      return [count, heard, calls, (await done).output];
    },
    expected: [2, [true, true, false, false], [1, -1, 2], "made up"],
  },
  "still exits with no listener for data or close": {
    async run(pty) {
      const { term, done } = sh(pty, "seq 50000");
      term.removeAllListeners("data");
      term.removeAllListeners("close");
      return await done;
    },
    expected: { ...OK, output: "" },
  },
  "has the slave's name": {
    async run(pty) {
      const { term, done } = sh(pty, "tty");
      return (await done).output.replace(term.ptsName, "name");
    },
    expected: "name\r\n",
  },
  "pipes to a slow stream, which holds the child back": {
    async run(pty) {
      const term = pty.spawn("sh", ["-c", "seq 50000; read x"], {});
      let text = "";
      let most = 0;
      const slow = new Writable({
        highWaterMark: 1,
        write(chunk, _encoding, done) {
          most = Math.max(most, slow.writableLength);
          text += chunk;
          if (text.endsWith("\n50000\r\n")) term.write("\r");
          setTimeout(done, 1);
        },
      });
      const returned = term.pipe(slow, { end: false });
      await next(term, "exit");
      await next(slow.end(), "finish");
      return [returned === slow, most <= 2 ** 17, text.trimEnd().length];
    },
    expected: [true, true, 338892],
  },
  "changes the encoding of its output": {
    async run(pty) {
      const { term, done } = sh(pty, "printf é", { encoding: null });
      term.setEncoding("hex");
      term.setEncoding(null);
      return (await done).output;
    },
    expected: "c3a9",
  },
  "sends the data of end(), and no EOF": {
    async run(pty) {
      const { term, sees, done } = sh(pty, "cat; echo ended");
      term.end("one\r");
      await sees("one\r\none\r\n");
      term.write("two\r");
      await sees("two\r\ntwo\r\n");
      term.kill("SIGKILL");
      return (await done).output;
    },
    expected: "one\r\none\r\ntwo\r\ntwo\r\n",
  },
  "hangs up on destroy()": {
    async run(pty) {
      const { term, sees, done } = sh(pty, "echo up; exec sleep 30");
      await sees("up\r\n");
      const closed = next(term, "close");
      term.destroy();
      term.write("too late");
      await closed;
      return await done;
    },
    expected: { exitCode: 0, signal: 1, output: "up\r\n" },
  },
  "has open(), for a pair with no child": {
    async run(pty) {
      const { pid, master, slave } = pty.open({ encoding: "latin1" });
      slave.write(Buffer.from([0xe9]));
      const [shown] = await next(master, "data");
      master.write("helo\x7flo\r");
      const [typed] = await next(slave, "data");
      const closed = [master, slave].map((end) => next(end.destroy(), "close"));
      await Promise.all(closed);
      return [pid, shown, typed];
    },
    expected: [-1, "é", "hello\n"],
  },
};
