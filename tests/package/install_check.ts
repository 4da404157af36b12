// Installs the committed tree in each way that a user can, outside the checkout.

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import manifest from "../../deno.json" with { type: "json" };
import { spawn } from "../../mod.ts";
import { drive } from "../../layers/expect/mod.ts";
import { DENO, piped, ROOT, scratchDirectory, test } from "../support.ts";

const SLOW = { seconds: 300 };

async function succeed([command, ...args]: string[], cwd: string) {
  const { code, stdout, stderr } = await piped(command!, { args, cwd });
  assert.equal(code, 0, `${command} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout + stderr;
}

async function cloned() {
  const directory = scratchDirectory();
  const url = pathToFileURL(ROOT).href;
  await succeed(["git", "clone", "--quiet", url, "clone"], directory.path);
  return { ...directory, clone: `${directory.path}/clone` };
}

/** Uses every command of an installed `ptyscope`. */
async function exercise(ptyscope: string[], cwd: string) {
  const run = (...args: string[]) => succeed([...ptyscope, ...args], cwd);
  assert.match(await run("--help"), /Usage: ptyscope/);
  assert.equal(await run("--version"), `${manifest.version}\n`);
  assert.match(await run("--", "tty"), /grantpt\(\d+\) = 0/);
  await run("run", "--record", "a.cast", "--", "echo", "recorded");
  assert.match(await run("play", "a.cast"), /recorded/);
  assert.match(await run("probe"), /login_tty/);
  assert.match(await run("learn", "echo", "--auto"), /ECHO/);

  const [command, ...args] = ptyscope;
  const size = { columns: 100, rows: 30 };
  await using screen = drive(
    spawn(command!, { args: [...args, "--", "sh"], cwd, size }),
  );
  await screen.waitForScreen("unlockpt", { timeout: 60_000 });
  await screen.sendLine("echo $((6 * 7))!");
  await screen.waitForScreen("42!");
  await screen.send("\x07q");
  await screen.waitForExit();
}

test(
  "deno publish accepts the package, with only what users need",
  async () => {
    using directory = await cloned();
    const report = await succeed(
      [DENO, "publish", "--dry-run"],
      directory.clone,
    );
    const files = [...report.matchAll(/file:\/\/\S*\/clone\/(\S+) \(/g)]
      .map(([, file]) => file!);
    assert.ok(files.includes("mod.ts"));
    const needed =
      /^(LICENSE|README\.md|deno\.json|(mod|(ffi|pty|tui)\/.*)\.ts)$/;
    assert.deepEqual(files.filter((file) => !needed.test(file)), []);
    assert.doesNotMatch(report, /warning/i);
  },
  SLOW,
);

test(
  "the tarball, installed with npm, runs the library and the inspector",
  async () => {
    using directory = await cloned();
    const app = `${directory.path}/app`;
    await Deno.mkdir(app);
    await succeed(
      [DENO, "pack", "--output", `${app}/pty.tgz`],
      directory.clone,
    );
    await Deno.remove(directory.clone, { recursive: true });
    await Deno.writeTextFile(`${app}/package.json`, '{ "type": "module" }');
    await succeed(["npm", "install", "./pty.tgz"], app);
    await Deno.writeTextFile(
      `${app}/app.ts`,
      `import { type PtyProcess, spawn } from "@ptyscope/pty";
    import { drive } from "@ptyscope/pty/expect";
    import * as asciicast from "@ptyscope/pty/asciicast";
    import * as nodePty from "@ptyscope/pty/node-pty";
    const child: PtyProcess = spawn("stty", { args: ["size"] });
    await using driver = drive(child);
    console.log((await driver.expect(/\\d+ \\d+/)).match, typeof asciicast, typeof nodePty.spawn);`,
    );
    assert.equal(
      await succeed([
        DENO,
        "run",
        "--quiet",
        "--check",
        "--allow-ffi",
        "app.ts",
      ], app),
      "24 80 object function\n",
    );
    await exercise([DENO, "run", "-A", "npm:@ptyscope/pty/inspector"], app);
  },
  SLOW,
);

test("deno install -g, from a clone, gives a working command", async () => {
  using directory = await cloned();
  const install = "install -g -A --name ptyscope --config deno.json".split(" ");
  const root = ["--root", directory.path];
  await succeed([DENO, ...install, ...root, "tui/main.ts"], directory.clone);
  await exercise([`${directory.path}/bin/ptyscope`], directory.path);
}, SLOW);
