import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import manifest from "../deno.json" with { type: "json" };
import { ROOT, test } from "./support.ts";

const ENTRIES = Object.values(manifest.exports).map((path) => join(path));
const FOLDERS = ["internal", "ffi", "pty", "layers", "tui"];
const IMPORT =
  /^(?:import |(?:import|export)\b[^;"`]*?\sfrom )"([^"]+)"(?= with|;)|\bimport\("([^"]+)"\)/gm;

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

/** The folder or command of tui/ that a file belongs to. */
const partOf = (file: string) =>
  /^(?:\.\/)?tui\/(commands\/\w+|\w+)/.exec(file)?.[1];

/** Each part of tui/ may import those on later lines. */
const TUI_LAYERS = [
  ["main"],
  ["cli"],
  ["commands"],
  ["widgets"],
  ["diagnose", "session"],
  ["model"],
  ["explain"],
  ["screen"],
];
const layerOf = (part: string) =>
  TUI_LAYERS.findIndex((names) => names.includes(part.split("/")[0]!));

const tuiImports = () =>
  sources("tui").flatMap((file) =>
    importsOf(file).flatMap((to) => {
      const [from, target] = [partOf(file)!, partOf(to)];
      return target && target !== from ? [{ file, to, from, target }] : [];
    })
  );

test("imports in tui/ go one way, so no command imports another", () => {
  const edges = tuiImports();
  assert.ok(edges.length > 0);
  assert.deepEqual(
    edges.filter(({ from, target }) =>
      layerOf(from) === -1 || layerOf(from) >= layerOf(target)
    ),
    [],
  );
});

test("only cli.ts imports a command", () => {
  const importers = tuiImports()
    .filter(({ target }) => target.startsWith("commands/"))
    .map(({ file }) => file);
  assert.deepEqual([...new Set(importers)], ["tui/cli.ts"]);
});

test("no folders import each other in a circle", () => {
  // An import joins the two folders that lie side by side above its ends.
  const edges = new Map<string, Set<string>>();
  for (const file of FOLDERS.flatMap(sources)) {
    for (const to of importsOf(file).filter((to) => to.startsWith("./"))) {
      const [a, b] = [file, to].map((path) => dirname(join(path)).split("/"));
      const depth = a!.findIndex((name, index) => name !== b![index]) + 1;
      if (depth === 0 || depth > b!.length || b![0] === ".") continue;
      const [from, target] = [a!, b!].map((p) => p.slice(0, depth).join("/"));
      edges.set(from!, (edges.get(from!) ?? new Set()).add(target!));
    }
  }
  assert.ok(edges.get("tui/model")?.has("tui/explain"));
  const circular = [...edges].filter(([folder, targets]) => {
    const reached = new Set(targets);
    for (const each of reached) edges.get(each)?.forEach((t) => reached.add(t));
    return reached.has(folder);
  });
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
