import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import manifest from "../deno.json" with { type: "json" };
import { ROOT, test } from "./support.ts";

const ENTRIES = Object.values(manifest.exports).map((path) => join(path));
const FOLDERS = ["internal", "ffi", "pty", "layers", "tui"];
const IMPORT =
  /^(?:import|export)\b[^;"`]*?"([^"]+)"(?= with|;)|\bimport\("([^"]+)"\)/gm;

const known: Record<string, string[]> = {};
const read = (file: string) => Deno.readTextFileSync(join(ROOT, file));
const sources = (folder: string) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(folder, name));

/** What a file imports: packages by name, and our own files from the root. */
function importsOf(file: string) {
  return known[join(file)] ??= [...read(file).matchAll(IMPORT)]
    .map(([, fixed, dynamic]) => (fixed ?? dynamic)!)
    .map((to) => to.startsWith(".") ? `./${join(dirname(file), to)}` : to);
}

function reachable(from: string[]) {
  const seen = new Set(from);
  for (const file of seen) {
    if (/^\.\/.*\.ts$/.test(file)) {
      importsOf(file).forEach((to) => seen.add(to));
    }
  }
  return seen;
}

const RULES: Record<string, (to: string) => boolean> = {
  internal: (to) => to.startsWith("./internal/"),
  ffi: (to) => /^\.\/(internal|ffi)\//.test(to),
  pty: (to) => /^\.\/(internal|ffi|pty)\//.test(to),
  layers: (to) =>
    !to.startsWith("./") || /^\.\/(internal\/|mod\.ts|layers\/)/.test(to),
  tui: (to) =>
    !to.startsWith("./") || /^\.\/(internal|layers\/emulator|tui)\//.test(to) ||
    ENTRIES.includes(join(to)),
  examples: (to) => !to.startsWith("./") || to.startsWith("./examples/"),
};

for (const [folder, allowed] of Object.entries(RULES)) {
  test(`${folder}/ imports only what it may`, () => {
    const edges = sources(folder).flatMap((file) =>
      importsOf(file).map((to) => ({ file, to }))
    );
    assert.ok(edges.length > 0);
    assert.deepEqual(edges.filter(({ to }) => !allowed(to)), []);
  });
}

test("no files import each other in a circle", () => {
  const files = FOLDERS.flatMap(sources);
  const circular = files.filter((file) =>
    reachable(importsOf(file)).has(`./${file}`)
  );
  assert.deepEqual(circular, []);
});

test("xterm.js is set up in layers/emulator/ alone", () => {
  const users = FOLDERS.flatMap(sources).filter((file) =>
    importsOf(file).some((to) => to.startsWith("@xterm/"))
  );
  assert.deepEqual([...new Set(users.map(dirname))], ["layers/emulator"]);
});

test("mod.ts loads nothing but our own files", () => {
  const loaded = [...reachable(["./mod.ts"])];
  assert.ok(loaded.includes("./ffi/libc/load.ts"));
  assert.deepEqual(loaded.filter((to) => !to.startsWith("./")), []);
});

test("only ffi/ touches a pointer or calls libc", () => {
  const foreign = /Deno\.(dlopen|Unsafe)|\blibc\(\)/;
  assert.match(read("ffi/libc/load.ts"), foreign);
  const others = ["pty", "layers", "tui", "examples"].flatMap(sources);
  assert.deepEqual(others.filter((file) => foreign.test(read(file))), []);
});

test("only Timer calls clearTimeout, which an older Deno may not obey", () => {
  const users = FOLDERS.flatMap(sources).filter((file) =>
    /\bclearTimeout\(/.test(read(file))
  );
  assert.deepEqual(users, ["internal/timer.ts"]);
});

test("each replaceable dependency is imported in one file", () => {
  const files = ["pty", "layers", "tui"].flatMap(sources);
  for (const name of ["commander", "get-east-asian-width"]) {
    const users = files.filter((file) => importsOf(file).includes(name));
    assert.equal(users.length, 1, `${name} is imported by ${users}`);
  }
});

test("every source file is reached from an entry point", () => {
  const reached = reachable(ENTRIES.map((file) => `./${file}`));
  const files = FOLDERS.flatMap(sources);
  assert.deepEqual(files.filter((file) => !reached.has(`./${file}`)), []);
});
