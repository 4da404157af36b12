// Installs the committed tree in each way that a user can, outside the checkout.

import assert from "node:assert/strict";
import { cpSync, existsSync, globSync } from "node:fs";
import { dirname, join } from "node:path";
import manifest from "../../deno.json" with { type: "json" };
import { DENO, ROOT, test } from "../support.ts";
import {
  cloned,
  exercise,
  PATH,
  recipe,
  SLOW,
  succeed,
  writeFiles,
} from "./support.ts";

/** For each entry point, a program that uses it, and what that prints. */
const PROGRAMS: Record<keyof typeof manifest.exports, [string, string]> = {
  ".": [
    `import { type PtyProcess, spawn } from "@ptyscope/pty";
    const child: PtyProcess = spawn("stty", { args: ["size"] });
    console.log(new TextDecoder().decode((await child.output()).output).trim());`,
    "24 80",
  ],
  "./asciicast": [
    `import { AsciicastReader } from "@ptyscope/pty/asciicast";
    const file = new Blob(['{"version":2,"width":9,"height":3}\\n[0,"o","hi"]\\n']);
    await using reader = await AsciicastReader.open(file.stream());
    console.log((await Array.fromAsync(reader)).length);`,
    "1",
  ],
  "./emulator": [
    `import { Emulator } from "@ptyscope/pty/emulator";
    using first = new Emulator({ graphemes: true });
    using second = new Emulator({ graphemes: true });
    first.write("old\\r\\x1b[1mnew 👍🏽");
    second.write(first.serialize());
    console.log(second.screen(), second.cursor().column, second.svg().slice(0, 4));`,
    "new 👍🏽 6 <svg",
  ],
  "./expect": [
    `import { spawn } from "@ptyscope/pty";
    import { drive } from "@ptyscope/pty/expect";
    await using driver = drive(spawn("printf", { args: ["old\\\\rnew"] }));
    await driver.waitForExit();
    console.log(driver.screen().trim());`,
    "new",
  ],
  "./inspector": [
    `import { main } from "@ptyscope/pty/inspector";
    Deno.exit(await main(Deno.args.length ? Deno.args : ["--version"]));`,
    manifest.version,
  ],
  "./node-pty": [
    `import pty from "@ptyscope/pty/node-pty";
    pty.spawn("printf", ["hi"]).on("data", (data) => console.log(data.trim()));`,
    "hi",
  ],
  "./terminals": [
    `import { spawn } from "@ptyscope/pty";
    import { Tty } from "@ptyscope/pty/terminals";
    await using child = spawn("cat", { size: { columns: 91, rows: 17 } });
    console.log(new Tty(child.pty.name).read()?.slave?.size.columns);`,
    "91",
  ],
};

/** The permissions that docs/installing.md lists for each entry point. */
const PERMISSIONS: Record<keyof typeof manifest.exports, string[]> = {
  ".": ["--allow-ffi"],
  "./asciicast": [],
  "./emulator": [],
  "./expect": ["--allow-ffi"],
  "./inspector": ["-A"],
  "./node-pty": ["--allow-ffi"],
  "./terminals": ["-A"],
};
const permissionsOf = (entry: string) =>
  PERMISSIONS[entry as keyof typeof PERMISSIONS];

/** Bundles each program in `cwd`, and runs it where there is nothing to import. */
async function runBundles(cwd: string, empty: string) {
  for (const [entry, [source, output]] of Object.entries(PROGRAMS)) {
    writeFiles(cwd, { "app.ts": source });
    await succeed([DENO, "bundle", "-o", `${empty}/app.js`, "app.ts"], cwd);
    const run = [DENO, "run", "--quiet", "--no-npm", "--no-remote"];
    assert.equal(
      await succeed([...run, ...permissionsOf(entry), "app.js"], empty),
      `${output}\n`,
      entry,
    );
    if (entry === "./inspector") {
      await exercise([...run, "-A", "app.js"], empty);
    }
  }
}

test("every entry point has a program here", () => {
  assert.deepEqual(Object.keys(PROGRAMS), Object.keys(manifest.exports));
});

test("the first start fetches only what the command imports", async () => {
  using directory = await cloned();
  const DENO_DIR = `${directory.path}/cache`;
  const start = [DENO, "task", "start", "--", "tty"];
  assert.match(await succeed(start, directory.clone, { DENO_DIR }), /grantpt/);
  const fetched = globSync("npm/*/{*,@*/*}/*/package.json", { cwd: DENO_DIR })
    .map((file) =>
      JSON.parse(Deno.readTextFileSync(`${DENO_DIR}/${file}`)).name
    );
  const graph = await succeed([DENO, "info", "tui/main.ts"], directory.clone);
  const imported = graph.matchAll(/npm:\/?(@?[^@\s]+)@/g).map(([, name]) =>
    name
  );
  assert.ok(fetched.includes("commander"));
  assert.deepEqual(new Set(fetched), new Set(imported));
  assert.equal(
    await succeed(["git", "status", "--short"], directory.clone),
    "",
  );
}, SLOW);

test(
  "deno publish accepts the package, with only what users need",
  async () => {
    using directory = await cloned();
    const report = await succeed(
      [DENO, "publish", "--dry-run"],
      directory.clone,
    );
    const files = [...report.matchAll(/file:\/\/\S*\/ptyscope\/(\S+) \(/g)]
      .map(([, file]) => file!);
    assert.ok(files.includes("mod.ts"));
    const needed =
      /^(LICENSE|README\.md|deno\.json|(mod|(ffi|internal|layers|pty|tui)\/.*)\.ts)$/;
    assert.deepEqual(files.filter((file) => !needed.test(file)), []);
    assert.deepEqual(report.match(/^warning.*\n.*/gim), null);
  },
  SLOW,
);

test("the tarball, installed as the docs say,", async (t) => {
  using directory = await cloned();
  const { app, clone } = directory;
  writeFiles(app, { "package.json": '{ "type": "module" }' });
  await succeed(recipe("installing.md", "deno pack"), app);
  Deno.removeSync(clone, { recursive: true });

  // deno pack warns of each module that it makes no types for. That is harmless
  // as long as no public type imports one.
  await t.step("has all the types that its entry points import", () => {
    const root = `${app}/node_modules/${manifest.name}`;
    const reached = new Set(
      Object.values(manifest.exports)
        .map((file) => join(root, file.replace(/\.ts$/, ".d.ts"))),
    );
    for (const file of reached) {
      assert.ok(existsSync(file), `${file} is missing`);
      const imports = Deno.readTextFileSync(file).matchAll(/"(\.[^"]+)\.js"/g);
      for (const [, to] of imports) {
        reached.add(join(dirname(file), `${to}.d.ts`));
      }
    }
    assert.ok(reached.has(`${root}/pty/pty.d.ts`));
  });

  await t.step("runs each entry point, and passes its type check", async () => {
    for (const [entry, [source, output]] of Object.entries(PROGRAMS)) {
      writeFiles(app, { "app.ts": source });
      const flags = ["--quiet", "--check", ...permissionsOf(entry)];
      const run = [DENO, "run", ...flags, "app.ts"];
      assert.equal(await succeed(run, app), `${output}\n`, entry);
    }
    await exercise([DENO, "run", "-A", "npm:@ptyscope/pty/inspector"], app);
  });

  await t.step("depends on every package that the source imports", () => {
    const file = `${app}/node_modules/${manifest.name}/package.json`;
    const { dependencies } = JSON.parse(Deno.readTextFileSync(file));
    assert.deepEqual(
      Object.keys(dependencies).sort(),
      Object.keys(manifest.imports).sort(),
    );
  });

  await t.step(
    "runs the example of a CLI's tests, as its header says",
    async () => {
      await succeed(recipe("installing.md", "@types/node"), app);
      const folder = "examples/cli_test";
      cpSync(`${ROOT}${folder}`, `${app}/${folder}`, { recursive: true });
      const source = Deno.readTextFileSync(`${app}/${folder}/greet_test.ts`);
      const command = /^\/\/ +(deno test .*)/m.exec(source)![1]!;
      assert.match(await succeed(["sh", "-c", command], app), /ok \| [1-9]/);
    },
  );

  await t.step("can be bundled", () => {
    Deno.mkdirSync(clone);
    return runBundles(app, clone);
  });
}, SLOW);

test("deno bundle, from a clone, builds programs that run", async () => {
  using directory = await cloned();
  await runBundles(directory.clone, directory.app);
}, SLOW);

test(
  "deno install -g, as the docs say, installs a working command",
  async () => {
    using directory = await cloned();
    await succeed(recipe("installing.md", "deno install -g"), directory.clone, {
      DENO_INSTALL_ROOT: directory.path,
      PATH: `${directory.path}/bin:${PATH}`,
    });
    await exercise([`${directory.path}/bin/ptyscope`], directory.app);
  },
  SLOW,
);
