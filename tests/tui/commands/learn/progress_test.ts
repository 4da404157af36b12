import assert from "node:assert/strict";
import { Progress } from "../../../../tui/commands/learn/progress.ts";
import { DENO, piped, scratchDirectory, test } from "../../../support.ts";

const MODULE = import.meta.resolve(
  "../../../../tui/commands/learn/progress.ts",
);
const V1 = Deno.readTextFileSync(
  new URL("fixtures/progress_v1.jsonl", import.meta.url),
);

/** A progress file in a new folder, holding `text` if that is given. */
function stateFile(text?: string) {
  const directory = scratchDirectory();
  const path = `${directory.path}/progress.jsonl`;
  if (text !== undefined) Deno.writeTextFileSync(path, text);
  return { ...directory, path, read: () => Deno.readTextFileSync(path) };
}

/** Runs `source` in another Deno, and returns what it prints. */
async function elsewhere(source: string, { flags = ["-A"] } = {}) {
  const { stdout, stderr } = await piped(DENO, {
    args: ["run", "--quiet", "--no-config", ...flags, "-"],
    input: `import { Progress, progressPath } from "${MODULE}"; ${source}`,
  });
  assert.equal(stderr, "");
  return stdout.trimEnd();
}

test("Progress reads version 1, where a lesson's last line counts", () => {
  using file = stateFile(V1);
  const progress = new Progress(file.path);
  assert.deepEqual(
    ["echo", "signals", "quoting", "jobs"].map((name) => progress.get(name)),
    [[1, 3], [], [], undefined],
  );
});

test("Progress writes version 1, and creates its folder only when it writes", () => {
  using directory = scratchDirectory();
  const path = `${directory.path}/state/ptyscope/progress.jsonl`;
  const progress = new Progress(path);
  assert.deepEqual([...Deno.readDirSync(directory.path)], []);
  for (const line of V1.trimEnd().split("\n")) {
    const { lesson, mispredicted } = JSON.parse(line);
    assert.equal(progress.finish(lesson, mispredicted), undefined);
  }
  assert.equal(Deno.readTextFileSync(path), V1);
});

test("Progress keeps a damaged file's bytes, and its good lines", () => {
  const damage = [
    "\0\xff garbage",
    "null\n[]\n7\n",
    '{"version":1,"lesson":"jobs","mispredicted":"all"}\n',
    '{"version":1,"lesson":"jobs","mispr',
  ];
  for (const text of damage.map((each) => V1 + each)) {
    using file = stateFile(text);
    assert.equal(new Progress(file.path).finish("eof", [2]), undefined);
    assert.ok(file.read().startsWith(text));
    const progress = new Progress(file.path);
    assert.deepEqual(
      ["echo", "jobs", "eof"].map((name) => progress.get(name)),
      [[1, 3], undefined, [2]],
    );
  }
});

test("Progress leaves a newer version's file alone, even one that came meanwhile", () => {
  for (const text of [`${V1}{"version":2}\n`, '{\n  "version": 10\n}']) {
    using file = stateFile();
    const progress = new Progress(file.path);
    Deno.writeTextFileSync(file.path, text);
    assert.match(progress.finish("eof", [])!, /from a newer ptyscope/);
    assert.equal(file.read(), text);
    assert.deepEqual(progress.get("eof"), []);
  }
});

test("Progress returns the reason when it cannot save, and never waits", async () => {
  using directory = scratchDirectory();
  const pipe = `${directory.path}/pipe`;
  await piped("mkfifo", { args: [pipe] });
  for (
    const [path, reason] of [
      [pipe, /not a progress file/],
      [directory.path, /not a progress file/],
      ["/dev/null/progress.jsonl", /Not a directory/],
      [null, /no state folder/],
    ] as const
  ) {
    const progress = new Progress(path);
    assert.match(progress.finish("eof", [1])!, reason);
    assert.deepEqual(progress.get("eof"), [1]);
  }
  const source = `console.log(new Progress("${pipe}x").finish("eof", []))`;
  const flags = ["--allow-read"];
  assert.equal(await elsewhere(source, { flags }), "it needs --allow-write");
});

test("Progress loses nothing when processes save at once", async () => {
  using file = stateFile();
  const writers = ["a", "b", "c"];
  await Promise.all(
    writers.map((writer) =>
      elsewhere(`const progress = new Progress("${file.path}");
      for (let i = 0; i < 100; i++) progress.finish("${writer}" + i, [i]);`)
    ),
  );
  const progress = new Progress(file.path);
  for (const writer of writers) {
    for (let i = 0; i < 100; i++) {
      assert.deepEqual(progress.get(writer + i), [i]);
    }
  }
});

test("progressPath() follows XDG_STATE_HOME, and ignores a relative one", async () => {
  const cases = [["/s", "/h"], ["s", "/h"], ["", ""]];
  const printed = await elsewhere(`
    for (const [state, home] of ${JSON.stringify(cases)}) {
      Deno.env.set("XDG_STATE_HOME", state);
      Deno.env.set("HOME", home);
      console.log(progressPath());
    }`);
  assert.deepEqual(printed.split("\n"), [
    "/s/ptyscope/progress.jsonl",
    "/h/.local/state/ptyscope/progress.jsonl",
    "null",
  ]);
});
