// openShell at a coding agent's real work, on local files and loopback only.

import assert from "node:assert/strict";
import { openShell, type Shell } from "../../layers/expect/mod.ts";
import { ended } from "../layers/expect/shell_support.ts";
import { failure } from "../layers/expect/support.ts";
import {
  has,
  isLinux,
  ROOT,
  scratchDirectory,
  sleep,
  test,
  until,
} from "../support.ts";

const VITE = `${ROOT}bench/node_modules/vite/bin/vite.js`;
const LOOPBACK = { hostname: "127.0.0.1", port: 0, onListen() {} };

function openIn(cwd: string, shell = "bash", maxBuffer = 20_000) {
  const env = {
    HOME: cwd,
    LC_ALL: "C.UTF-8",
    GIT_CONFIG_NOSYSTEM: "1",
    no_proxy: "127.0.0.1",
    // These would turn progress and color off.
    CI: undefined,
    NO_COLOR: undefined,
    npm_config_progress: "true",
    npm_config_update_notifier: "false",
  };
  return openShell({ shell, cwd, env, maxBuffer, restart: true });
}

async function succeeds(shell: Shell, command: string) {
  let raw = "";
  const result = await shell.run(command, { onOutput: (text) => raw += text });
  assert.equal(result.code, 0, result.output);
  assert.doesNotMatch(result.output, /[^\P{Cc}\t\n]/u);
  return { ...result, raw };
}

const count = (text: string, part: string) => text.split(part).length - 1;

test("npm install leaves its summary, and none of its spinner", async () => {
  using directory = scratchDirectory();
  await using shell = await openIn(directory.path);
  await succeeds(
    shell,
    `mkdir package app
    echo '{"name":"slow","version":"1.0.0","scripts":{"install":"sleep 1"}}' >package/package.json
    tar czf slow.tgz package; cd app; echo '{}' >package.json`,
  );
  const { output, raw } = await succeeds(
    shell,
    "npm install --offline --no-audit --no-fund ../slow.tgz",
  );
  assert.match(output, /^\s*added 1 package in \S+\n(npm warn .*\n)*$/);
  assert.ok(raw.match(/[⠀-⣿]/g)!.length > 3, raw);
}, { ignore: !has("npm"), seconds: 90 });

test("git clone leaves the last state of each counter", async () => {
  using directory = scratchDirectory();
  await using shell = await openIn(directory.path);
  await succeeds(
    shell,
    `git init -q origin; for n in $(seq 300); do echo $n >origin/$n; done
    git -C origin add .
    git -C origin -c user.name=T -c user.email=t@example.com commit -qm First`,
  );
  const { output, raw } = await succeeds(
    shell,
    "git clone file://$PWD/origin copy",
  );
  assert.ok(count(raw, "Receiving objects") > 50);
  assert.equal(count(output, "Receiving objects"), 1);
  assert.match(output, /^Receiving objects: 100% \(302\/302\).*, done\.$/m);
  assert.match(
    output,
    /^remote: Counting objects: 100% \(302\/302\), done\.$/m,
  );
  assert.doesNotMatch(output, /\b\d\d?%/);
}, { ignore: !has("git") });

test("curl leaves one row of its meter, and one full bar", async () => {
  using directory = scratchDirectory();
  await using server = Deno.serve(LOOPBACK, () => {
    async function* slowly() {
      for (let n = 0; n < 6; n++) {
        await sleep(220);
        yield new Uint8Array(1000);
      }
    }
    const headers = { "content-length": "6000" };
    return new Response(ReadableStream.from(slowly()), { headers });
  });
  await using shell = await openIn(directory.path);
  const get = `curl -o file http://127.0.0.1:${server.addr.port}/`;
  const meter = await succeeds(shell, get);
  assert.ok(count(meter.raw, "\r") > 4);
  assert.match(
    meter.output,
    /^ +% Total.*\n +Dload.*\n100 +6000 +100 +6000.*\n$/,
  );
  const bar = await succeeds(shell, `${get} --progress-bar`);
  assert.ok(count(bar.raw, "%") > 1);
  assert.match(bar.output, /^#+ 100\.0%\n$/);
}, { ignore: !has("curl") });

/** Logs each request, in color, as most servers do. */
const VITE_CONFIG = `export default {
  clearScreen: false,
  plugins: [{
    name: "log",
    configureServer(server) {
      server.middlewares.use((request, _, next) => {
        console.log("\\x1b[32mGET\\x1b[m " + request.url + " " + "-".repeat(90));
        next();
      });
    },
  }],
};`;

for (const program of ["bash", "zsh"]) {
  test(`a working day beside a vite server (${program})`, async () => {
    using directory = scratchDirectory();
    await using shell = await openIn(directory.path, program);
    await succeeds(
      shell,
      `mkdir app; cd app; export VITE_GREETING=Hello; git init -q
cat >vite.config.mjs <<'END'
${VITE_CONFIG}
END
echo '<h1>%VITE_GREETING%</h1>' >index.html
echo '{"scripts":{"dev":"node ${VITE} --host 127.0.0.1 --port 0"}}' >package.json`,
    );

    const server = await shell.start("echo pid $$; npm run dev", {
      background: true,
    });
    const started = await server.read({ until: /to show help/ });
    const url = /http:\/\/127\.0\.0\.1:\d+\//.exec(started.output)![0];
    const get = async (query: string) =>
      assert.match(await (await fetch(url + query)).text(), /<h1>Hello/);
    const serving = (async () => {
      for (let n = 1; n <= 500; n++) await get(`?request=${n}`);
    })();

    // Other commands, and their questions, while it serves.
    await succeeds(shell, "git add index.html; echo '<p>' >>index.html");
    assert.match((await failure(shell.run("git add -p"))).output, /Stage this/);
    await shell.sendLine("y");
    assert.equal((await shell.wait()).code, 0);
    const login = await shell.start(
      "printf 'url=http://127.0.0.1\\n\\n' | git credential fill",
    );
    const user = await login.read();
    assert.deepEqual([user.state, user.secret], ["input", false]);
    await login.sendLine("ann");
    const password = await login.read();
    assert.deepEqual([password.state, password.secret], ["input", true]);
    await login.sendLine("hunter2");
    assert.match((await login.read()).output, /username=ann\npassword=hunter2/);
    await serving;

    // Its log: both ends of it, and counts that add up.
    const line = (n: number) => `GET /?request=${n} ${"-".repeat(90)}\n`;
    const log = await server.read({ until: line(500) });
    assert.ok(log.head.includes(line(1)) && log.output.includes(line(500)));
    assert.equal(log.output.length, 20_000);
    assert.ok(log.dropped + log.output.length >= 500 * line(1).length);
    await server.sendLine("h");
    assert.ok((await server.read({ until: /Shortcuts/ })).matched);

    const tests = await shell.start("node -e 'console.log(1); for (;;);'");
    await tests.read({ until: "1" });
    assert.equal((await tests.stop()).code, 130);

    const lost = await shell.run("set -euo pipefail; grep -q x /dev/null");
    assert.equal(lost.code, 1);
    const next = await succeeds(
      shell,
      "echo $VITE_GREETING; git status -s index.html",
    );
    assert.deepEqual(
      [next.restarted, next.cwd, next.output],
      [true, `${directory.path}/app`, "Hello\nA  index.html\n"],
    );

    await get("?after");
    assert.deepEqual(shell.jobs, [server]);
    assert.ok((await server.read({ until: "GET /?after" })).matched);
    assert.equal((await server.stop()).state, "exited");
    await assert.rejects(get(""));
    await ended(/pid (\d+)/.exec(started.output)![1]!);
  }, { ignore: !isLinux || ![program, "npm", "git"].every(has), seconds: 120 });
}

test(
  "a vite server that & started is stopped by an answer, and a result says so",
  async () => {
    using directory = scratchDirectory();
    await using shell = await openIn(directory.path);
    await succeeds(
      shell,
      `node ${VITE} --host 127.0.0.1 --port 0 >log 2>&1 &
    until grep -qs 'to show help\\|ready in' log; do sleep 0.1; done`,
    );
    let warning: string | undefined;
    await until(async () => {
      const question = await shell.start("read answer");
      await question.read();
      await question.sendLine("y");
      return warning = (await question.wait()).warning;
    });
    assert.match(warning!, /was stopped.*start\(command/);
  },
  { ignore: !isLinux || !has("node"), seconds: 60 },
);
