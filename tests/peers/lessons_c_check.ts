// Builds and runs each lesson's C program, and compiles it for other systems.
// ZIG names a Zig binary, which carries macOS's and FreeBSD's headers.

import assert from "node:assert/strict";
import { cProgram } from "../../tui/commands/learn/c_program.ts";
import { LESSONS } from "../../tui/commands/learn/lessons/mod.ts";
import { piped, scratchDirectory, test } from "../support.ts";
import { runTypeScript } from "../tui/commands/learn/programs.ts";

const WITH_C = LESSONS.filter(({ c }) => c !== undefined);
const STRICT = ["-Wall", "-Werror"];
const zig = (target: string) => [Deno.env.get("ZIG") ?? "zig", "cc", target];

/** Zig's macOS headers lack util.h. These are its prototypes, from openpty(3). */
const MACOS_UTIL_H = `
#include <sys/ioctl.h>
#include <termios.h>
int openpty(int *, int *, char *, struct termios *, struct winsize *);
int login_tty(int);
pid_t forkpty(int *, char *, struct termios *, struct winsize *);
`;

/** Builds `source` as the manual says, and runs it with the shell script `run`. */
async function buildAndRun(source: string, run = "exec ./a.out") {
  using directory = scratchDirectory();
  const cwd = directory.path;
  Deno.writeTextFileSync(`${cwd}/lesson.c`, `${source}\n`);
  const args = [...STRICT, "lesson.c", "-lutil"];
  const built = await piped("cc", { args, cwd });
  assert.deepEqual([built.code, built.stderr], [0, ""]);
  return await piped("sh", { args: ["-c", run], cwd });
}

const sourceOf = (lesson: string) =>
  cProgram(LESSONS.find(({ name }) => name === lesson)!)!;

for (const { name, code } of WITH_C) {
  test(`${name}.c prints what the TypeScript program does`, async () => {
    // The second run inherits ignored signals, as under nohup or a script's &.
    const run = "./a.out && trap '' INT HUP TSTP && exec ./a.out";
    assert.deepEqual(await buildAndRun(sourceOf(name), run), {
      code: 0,
      signal: null,
      stdout: (await runTypeScript(code)).repeat(2),
      stderr: "",
    });
  });
}

for (
  const [title, lesson, run, message] of [
    ["a call", "echo", "ulimit -n 4;", /openpty\(.*\): Too many open files/],
    ["an exec", "newlines", "PATH=/none;", /printf: No such file or directory/],
    ["a child", "terminfo", "ln -s /bin/false tput; PATH=.;", /child failed/],
  ] as const
) {
  test(`a C program reports ${title} that fails`, async () => {
    const { code, stderr } = await buildAndRun(
      sourceOf(lesson),
      `${run} exec ./a.out`,
    );
    assert.equal(code, 1);
    assert.match(stderr, message);
  });
}

test("signals.c fails without login_tty, as the plan for a class says", async () => {
  const { code, stderr } = await buildAndRun(
    sourceOf("signals").replace(
      "CHECK(login_tty(slave));",
      "for (int fd = 0; fd <= 2; fd++) CHECK(dup2(slave, fd));",
    ),
  );
  assert.equal(code, 1);
  assert.match(stderr, /cat does not have the foreground/);
});

test("the lessons have their sixteen C programs", () => {
  assert.ok(WITH_C.length >= 16);
});

test("flow.c sees output if it does not stop it", async () => {
  const source = sourceOf("flow").replace("TCOOFF", "TCOON")
    .replace(".tv_usec = 200000", ".tv_sec = 20");
  assert.match((await buildAndRun(source)).stdout, /while stopped: output/);
});

for (
  const [compiler, ...flags] of [
    // Optimizing makes glibc warn of results that are not checked.
    ["cc", "-Wextra", "-O2", "-D_FORTIFY_SOURCE=2", "-std=c99", "-pedantic"],
    ["musl-gcc"],
    [...zig("--target=aarch64-macos"), "-I."],
    zig("--target=x86_64-freebsd"),
  ]
) {
  test(`the C programs compile with ${[compiler, ...flags]}`, async () => {
    using directory = scratchDirectory();
    const cwd = directory.path;
    Deno.writeTextFileSync(`${cwd}/util.h`, MACOS_UTIL_H);
    for (const { name } of WITH_C) {
      Deno.writeTextFileSync(`${cwd}/${name}.c`, `${sourceOf(name)}\n`);
      const args = [...flags, ...STRICT, "-c", `${name}.c`];
      const { code, stderr } = await piped(compiler!, { args, cwd });
      assert.equal(code, 0, stderr);
    }
  }, { seconds: 120 });
}
