// Installs the stand-in for node-pty as the docs say, in a project whose lock file
// has the real one, and runs that project's packages on it, unmodified.

import assert from "node:assert/strict";
import { drive } from "../../layers/expect/mod.ts";
import { spawn } from "../../mod.ts";
import { DENO, piped, ROOT, test } from "../support.ts";
import { cloned, recipe, SLOW, succeed, writeFiles } from "./support.ts";

const FORK = "@homebridge/node-pty-prebuilt-multiarch";
const OFFLINE = ["run", "--quiet", "-A", "--deny-net"];
const WAIT = { timeout: 60_000 };

async function loads(app: string) {
  const use = `.spawn("printf", ["hi"]).on("data", (s) => console.log(s));`;
  const programs = {
    "require.cjs": `require("node-pty")${use}`,
    "fork.cjs": `require("${FORK}")${use}`,
    "default.mjs": `import pty from "node-pty"; pty${use}`,
    "names.mjs": `import { spawn, open } from "${FORK}"; ({ spawn })${use}`,
  };
  writeFiles(app, programs);
  for (const file of Object.keys(programs)) {
    const run = [DENO, "run", "--quiet", "--allow-ffi", file];
    assert.equal(await succeed(run, app), "hi\n", file);
  }
}

const CHECKS: Record<string, (app: string) => Promise<void>> = {
  "loads by require and by import, under either name": loads,

  async "has types"(app) {
    const body = `
      const term: pty.IPty = pty.spawn("sh", [], { cols: 100 });
      term.onExit(({ exitCode }) => exitCode.toFixed());
      pty.open().master.destroy();
      // @ts-expect-error: if this passed, the types would be any.
      pty.spawn("sh", [], { cols: "100" });`;
    writeFiles(app, {
      "typed.mts": `import * as pty from "node-pty";${body}`,
      "typed.cts": `import pty = require("node-pty");${body}`,
    });
    await succeed([DENO, "check", "typed.mts", "typed.cts"], app);
  },

  async "says under Node that it needs Deno"(app) {
    for (const source of ['require("node-pty")', 'import("node-pty")']) {
      const args = ["-e", source];
      const { code, stderr } = await piped("node", { args, cwd: app });
      assert.equal(code, 1);
      assert.match(stderr, /Error: Cannot load node-pty: .* needs Deno/);
    }
  },

  async "runs a test of @microsoft/tui-test"(app) {
    // It compiles every source file under its working directory.
    const cwd = `${app}/tui-test`;
    Deno.mkdirSync(cwd);
    writeFiles(cwd, {
      "sh.test.js": `import { expect, test } from "@microsoft/tui-test";
        test.use({ program: { file: "sh" }, columns: 91, rows: 17 });
        test("size", async ({ terminal }) => {
          terminal.submit("stty size; exit");
          await expect(terminal.getByText("17 91")).toBeVisible();
        });`,
    });
    const main = "../node_modules/@microsoft/tui-test/index.js";
    assert.match(
      await succeed([DENO, ...OFFLINE, main], cwd),
      /1 passed, 1 total/,
    );
  },

  async "runs a shell with pty-manager, which looks for the addon"(app) {
    writeFiles(app, {
      // Its ES module uses __dirname, so only its CommonJS build can start.
      "manager.cjs":
        `const { PTYManager, ShellAdapter } = require("pty-manager");
        const manager = new PTYManager();
        manager.registerAdapter(new ShellAdapter());
        manager.spawn({ name: "a", type: "shell", workdir: "." }).then(({ id }) => {
          const terminal = manager.attachTerminal(id);
          let output = "";
          terminal.onData((data) => {
            if (!/42!/.test(output += data)) return;
            console.log(output);
            process.exit(0);
          });
          terminal.write("echo $((6 * 7))!\\r");
        });`,
    });
    const env = { HOME: app, SHELL: "/bin/sh" };
    const output = await succeed([DENO, ...OFFLINE, "manager.cjs"], app, env);
    assert.match(output, /42!/);
  },

  async "records with terminalizer"(app) {
    await using user = drive(spawn(DENO, {
      args: [...OFFLINE, "npm:terminalizer", "record", "demo"]
        .concat("--skip-sharing", "--command", "sh"),
      cwd: app,
      // Electron is only for rendering, and comes from an install script.
      env: { ELECTRON_OVERRIDE_DIST_PATH: app, HOME: app, PS1: "ready> " },
    }));
    await user.expect("ready> ", WAIT);
    await user.sendLine("echo $((6 * 7))!; exit");
    await user.expect("Successfully Recorded", WAIT);
    assert.match(Deno.readTextFileSync(`${app}/demo.yml`), /42!/);
  },

  async "serves a shell with wetty"(app) {
    // wetty runs its command through ssh, unless it is root. This one stays here.
    Deno.mkdirSync(`${app}/bin`);
    Deno.writeTextFileSync(`${app}/bin/ssh`, "#!/bin/sh\nexec sh\n", {
      mode: 0o755,
    });
    const host = "127.0.0.1";
    const free = Deno.listen({ hostname: host, port: 0 });
    const { port } = free.addr;
    free.close();
    const deno = [
      ...["run", "--quiet", `--allow-net=${host}:${port}`, "--allow-ffi"],
      ...["--allow-read", "--allow-env", "--allow-sys", "--allow-run"],
    ];
    await using server = drive(spawn(DENO, {
      args: [...deno, "npm:wetty", `--host=${host}`, `--port=${port}`]
        .concat("--force-ssh", "--ssh-user=user", "--ssh-host=unused.invalid"),
      cwd: app,
      env: { PATH: `${app}/bin:/usr/bin:/bin` },
    }));
    await server.expect("Server started", WAIT);
    writeFiles(app, {
      "page.mjs": `import { io } from "socket.io-client";
        const socket = io("ws://${host}:${port}", {
          path: "/socket.io",
          transports: ["websocket"],
          reconnection: false,
        });
        socket.on("login", () => {
          socket.emit("resize", { cols: 91, rows: 17 });
          socket.emit("input", "stty size; sleep 0.1; exit 3\\r");
        });
        socket.on("data", (data) => process.stdout.write(data));
        socket.on("logout", () => socket.close());`,
    });
    assert.match(await succeed(["node", "page.mjs"], app), /17 91\r\n/);
    await server.expect(/exitCode\D+3/, WAIT);
  },
};

test("the stand-in for node-pty", async (t) => {
  using directory = await cloned();
  const { app, clone } = directory;
  for (const file of ["package.json", "package-lock.json"]) {
    Deno.copyFileSync(
      `${ROOT}tests/package/dependents/${file}`,
      `${app}/${file}`,
    );
  }
  await succeed(recipe("node-pty.md", "pack:node-pty"), app);
  Deno.removeSync(clone, { recursive: true });
  for (const [name, check] of Object.entries(CHECKS)) {
    await t.step(name, () => check(app));
  }
}, SLOW);

test("the stand-in installs in an empty folder", async () => {
  using directory = await cloned();
  await succeed(recipe("node-pty.md", "pack:node-pty"), directory.app);
  await loads(directory.app);
}, SLOW);

test("pack:node-pty says what is wrong with its arguments", async () => {
  for (const [args, problem] of [[[], "--output"], [["-x"], "'-x'"]] as const) {
    const { code, stderr } = await piped(DENO, {
      args: ["task", "--quiet", "pack:node-pty", ...args],
      cwd: ROOT,
    });
    assert.equal(code, 2);
    assert.match(
      stderr,
      RegExp(`^Cannot pack node-pty: .*${problem}.*\nUsage: `),
    );
  }
});
