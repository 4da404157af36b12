// Builds and runs each lesson's C program, and compiles it for other systems.
// ZIG names a Zig binary, which carries macOS's and FreeBSD's headers.

import assert from "node:assert/strict";
import { cProgram } from "../../tui/commands/learn/c_program.ts";
import { LESSONS } from "../../tui/commands/learn/lessons/mod.ts";
import { piped, scratchDirectory, test } from "../support.ts";
import { runTypeScript } from "../tui/commands/learn/programs.ts";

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

/** Returns a directory that holds every lesson's program. */
function sources() {
  const directory = scratchDirectory();
  for (const lesson of LESSONS) {
    const path = `${directory.path}/${lesson.name}.c`;
    Deno.writeTextFileSync(path, `${cProgram(lesson)}\n`);
  }
  return directory;
}

/** Runs `a.out` as a shell would, even if this process ignores SIGINT or SIGHUP. */
const runBuilt = (cwd: string) =>
  piped("env", { args: ["--default-signal", "./a.out"], cwd });

for (const { name, code } of LESSONS) {
  test(`${name}.c prints what the TypeScript program does`, async () => {
    using directory = sources();
    const cwd = directory.path;
    const args = [...STRICT, `${name}.c`, "-lutil"];
    const built = await piped("cc", { args, cwd });
    assert.deepEqual([built.code, built.stderr], [0, ""]);
    assert.deepEqual(await runBuilt(cwd), {
      code: 0,
      signal: null,
      stdout: await runTypeScript(code),
      stderr: "",
    });
  });
}

test("a C program names the call that failed", async () => {
  using directory = sources();
  const cwd = directory.path;
  await piped("cc", { args: [...STRICT, "echo.c", "-lutil"], cwd });
  const args = ["-c", "ulimit -n 4; exec ./a.out"];
  const { code, stderr } = await piped("sh", { args, cwd });
  assert.equal(code, 1);
  assert.match(stderr, /openpty\(.*\): Too many open files/);
});

test("signals.c fails without login_tty, as the plan for a class says", async () => {
  using directory = sources();
  const cwd = directory.path;
  const source = Deno.readTextFileSync(`${cwd}/signals.c`).replace(
    "CHECK(login_tty(slave));",
    "for (int fd = 0; fd <= 2; fd++) CHECK(dup2(slave, fd));",
  );
  Deno.writeTextFileSync(`${cwd}/signals.c`, source);
  await piped("cc", { args: [...STRICT, "signals.c", "-lutil"], cwd });
  const { code, stderr } = await runBuilt(cwd);
  assert.equal(code, 1);
  assert.match(stderr, /cat does not have the foreground/);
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
    using directory = sources();
    const cwd = directory.path;
    Deno.writeTextFileSync(`${cwd}/util.h`, MACOS_UTIL_H);
    for (const { name } of LESSONS) {
      const args = [...flags, ...STRICT, "-c", `${name}.c`];
      const { code, stderr } = await piped(compiler!, { args, cwd });
      assert.equal(code, 0, stderr);
    }
  }, { seconds: 120 });
}
