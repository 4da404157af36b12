import assert from "node:assert/strict";
import { spawn } from "../../mod.ts";
import {
  DENO,
  MOD,
  piped,
  readUntil,
  scratchDirectory,
  script,
  test,
  text,
} from "../support.ts";

const ECHO = `
  try {
    const { output } = await lib.spawn("echo", { args: ["it ran"], cwd: "." }).output();
    console.log(new TextDecoder().decode(output).trim());
  } catch (error) { console.log(error.name, error.message); }`;

const run = async (source: string, flags: string[]) =>
  (await piped(DENO, { args: script(source, flags) })).stdout;

test("importing needs no permission", async () => {
  assert.equal(await run("console.log(lib.posix.O_RDWR)", []), "2\n");
});

test("--allow-ffi is all that is needed", async () => {
  assert.equal(await run(ECHO, ["--allow-ffi"]), "it ran\n");
});

test("a missing or scoped permission names the flag", async () => {
  for (const flags of [[], ["--allow-ffi=libc.so.6"], ["-A", "--deny-ffi"]]) {
    assert.match(await run(ECHO, flags), /^NotCapable .*--allow-ffi/);
  }
});

test("--deny-run is honoured", async () => {
  for (const flag of ["--deny-run", "--deny-run=echo"]) {
    assert.match(
      await run(ECHO, ["--allow-ffi", flag]),
      /^NotCapable .*deny-run/,
    );
  }
  assert.equal(await run(ECHO, ["--allow-ffi", "--deny-run=ls"]), "it ran\n");
});

for (const [answer, expected] of [["y", /it ran/], ["n", /--allow-ffi flag/]]) {
  test(`answering ${answer} at Deno's prompt prints ${expected}`, async () => {
    await using child = spawn(DENO, {
      args: script(`${ECHO} console.log("finished")`, []),
      env: { NO_COLOR: "1" },
    });
    await readUntil(child.readable, /Allow\?.*> $/);
    // Deno discards what is typed just after it shows a prompt.
    const typing = setInterval(() => child.pty.write(`${answer}\r`), 200);
    const { output } = await child.output().finally(() =>
      clearInterval(typing)
    );
    assert.match(text(output), expected as RegExp);
    assert.match(text(output), /finished/);
  });
}

test("on Windows importing works, and the first call says why not", async () => {
  // Change Deno.build.os before the library loads.
  const source = `
    Object.defineProperty(globalThis, "Deno", {
      value: Object.create(Deno, { build: { value: { ...Deno.build, os: "windows" } } }),
    });
    const { posix, Pty, spawn } = await import(${JSON.stringify(MOD)});
    for (const call of [() => posix.grantpt(3), Pty.open, () => spawn("C:\\\\a.exe")]) {
      try { call(); } catch (error) { console.log(error.name, error.message); }
    }`;
  const { stdout } = await piped(DENO, {
    args: ["eval", "--no-config", source],
  });
  assert.match(stdout, /^(NotSupported .*windows is unsupported.*WSL.*\n){3}$/);
});

test(
  "a user's suite passes Deno's leak checks from its first test",
  async () => {
    using directory = scratchDirectory();
    const file = `${directory.path}/user_test.ts`;
    await Deno.writeTextFile(
      file,
      `import { posix, Pty, spawn } from ${JSON.stringify(MOD)};
    const test = (name, fn) =>
      Deno.test({ name, fn, sanitizeOps: true, sanitizeResources: true });
    test("output", async () => void await spawn("true").output());
    test("status", async () => void await spawn("true").status);
    test("dispose", async () => {
      const child = spawn("cat");
      child.pty.readable.getReader().read();
      await child[Symbol.asyncDispose]();
    });
    test("close", async () => {
      const pty = Pty.open();
      const read = pty.readable.getReader().read();
      await new Promise((resolve) => setTimeout(resolve, 5));
      pty.close();
      await read;
    });
    test("openpty", () => void posix.close(posix.openpty().master));`,
    );
    const { code, stdout } = await piped(DENO, {
      args: ["test", "--no-config", "--no-check", "--allow-ffi", file],
    });
    assert.match(stdout, /5 passed \| 0 failed/);
    assert.equal(code, 0);
  },
  { seconds: 60 },
);
