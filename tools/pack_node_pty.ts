// Makes a tarball that installs as node-pty. `deno pack` turns the layer into
// JavaScript and types, and this script wraps them in node-pty's name and layout.

import { cpSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import manifest from "../deno.json" with { type: "json" };
import layer from "../layers/node_pty/mod.ts";

const USAGE = "Usage: deno task pack:node-pty --output FILE";
const ROOT = fileURLToPath(new URL("..", import.meta.url));
const LAYER = "layers/node_pty";
const SOURCES = ["mod.ts", "ffi", "internal", "pty", LAYER];

const PACKAGE = {
  name: "node-pty",
  // Dependents ask for a version of node-pty, so ours is only build metadata.
  version: `1.1.0+ptyscope.${manifest.version}`,
  description: `A stand-in for node-pty on Deno, from ${manifest.name}`,
  license: manifest.license,
  private: true,
  type: "commonjs",
  main: "index.js",
  types: "typings/mod.d.ts",
};

// CommonJS, like node-pty, so that `require` and `import` behave as they do for it.
// `import` finds the names only if each is assigned in a statement of its own.
const INDEX = `"use strict";
if (typeof Deno === "undefined") {
  throw new Error(
    "Cannot load node-pty: this is ptyscope's stand-in for it, which needs Deno. " +
      "Run the program with \`deno run\`, or install the real node-pty",
  );
}
const layer = require("./lib/${LAYER}/mod.js");
${
  Object.keys(layer).map((name) => `exports.${name} = layer.${name};`).join(
    "\n",
  )
}
`;

const ADDON =
  "This is not a native addon, and nothing loads it. Some packages " +
  "check that it exists\nbefore they load node-pty, and else run node-gyp.\n";

async function run(
  cwd: string,
  command: string,
  args: string[],
): Promise<void> {
  // Without the variable, macOS's tar adds a file of attributes for each file.
  const env = { COPYFILE_DISABLE: "1" };
  const { success, stderr } = await new Deno.Command(command, {
    args,
    cwd,
    env,
  })
    .output();
  if (success) return;
  throw new Error(`${command} failed: ${new TextDecoder().decode(stderr)}`);
}

/** Builds the tarball in the empty directory `work`, and resolves to its path. */
async function build(work: string): Promise<string> {
  const copy = (from: string, to: string): void =>
    cpSync(from, `${work}/${to}`, { recursive: true });
  const write = (file: string, value: string | object): void =>
    Deno.writeTextFileSync(
      `${work}/${file}`,
      typeof value === "string" ? value : `${JSON.stringify(value, null, 2)}\n`,
    );

  for (const path of SOURCES) copy(`${ROOT}${path}`, `source/${path}`);
  const { name, version, license, compilerOptions } = manifest;
  const exports = `./${LAYER}/mod.ts`;
  write("source/deno.json", {
    name,
    version,
    license,
    compilerOptions,
    exports,
  });
  await run(`${work}/source`, Deno.execPath(), [
    ...["pack", "--quiet", "--allow-dirty", "--no-source-maps"],
    ...["--output", `${work}/lib.tgz`],
  ]);

  const lib = `${work}/package/lib`;
  Deno.mkdirSync(lib, { recursive: true });
  await run(lib, "tar", ["-xzf", `${work}/lib.tgz`, "--strip-components=1"]);
  write("package/lib/package.json", { type: "module" });
  // Outside lib/ the types describe CommonJS, which both module kinds can load.
  for (const file of ["mod.d.ts", "types.d.ts"]) {
    copy(`${lib}/${LAYER}/${file}`, `package/typings/${file}`);
  }
  copy(`${ROOT}LICENSE`, "package/LICENSE");
  write("package/index.js", INDEX);
  write("package/package.json", PACKAGE);
  Deno.mkdirSync(`${work}/package/build/Release`, { recursive: true });
  write("package/build/Release/pty.node", ADDON);
  await run(work, "tar", ["-czf", "node-pty.tgz", "package"]);
  return `${work}/node-pty.tgz`;
}

async function pack(output: string): Promise<void> {
  const work = Deno.makeTempDirSync({ prefix: "ptyscope-" });
  try {
    const tarball = await build(work);
    Deno.mkdirSync(dirname(output), { recursive: true });
    Deno.writeFileSync(output, Deno.readFileSync(tarball));
  } finally {
    Deno.removeSync(work, { recursive: true });
  }
}

function outputPath(args: string[]): string {
  const options = { output: { type: "string", short: "o" } } as const;
  const { output } = parseArgs({ args, options }).values;
  if (!output) throw new TypeError("--output is missing");
  // `deno task` moves to the clone's root, and keeps the caller's directory here.
  return resolve(Deno.env.get("INIT_CWD") ?? ".", output);
}

try {
  const output = outputPath(Deno.args);
  await pack(output);
  console.log(output);
} catch (error) {
  console.error(`Cannot pack node-pty: ${(error as Error).message}`);
  if (error instanceof TypeError) console.error(USAGE);
  Deno.exit(error instanceof TypeError ? 2 : 1);
}
