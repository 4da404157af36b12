import assert from "node:assert/strict";
import { posix, Pty } from "../../mod.ts";
import { DENO, piped, script, test } from "../support.ts";

test("observe() reports arguments and results, until disposed of", () => {
  const calls: posix.Call[] = [];
  const flags = posix.O_RDWR | posix.O_NOCTTY;
  let master: number;
  {
    using _ = posix.observe((call) => calls.push(call));
    master = posix.posix_openpt(flags);
    assert.throws(() => posix.close(999));
  }
  posix.close(master);
  assert.equal(calls.length, 2);
  assert.deepEqual(calls[0], {
    name: "posix_openpt",
    args: [flags],
    result: master,
  });
  const { name, args, errno, error } = calls[1]!;
  assert.deepEqual([name, args, errno, error?.code], [
    "close",
    [999],
    9,
    "EBADF",
  ]);
});

test("observe() sees the calls of Pty.open(), and not its own", () => {
  const names: string[] = [];
  using _ = posix.observe(({ name }) => {
    names.push(name);
    posix.isatty(0);
  });
  Pty.open().close();
  assert.deepEqual(
    names.slice(0, 5),
    ["posix_openpt", "grantpt", "unlockpt", "ptsname_r", "open"],
  );
  assert.ok(!names.includes("isatty"));
});

test("an observer that throws does not affect the call's result", async () => {
  const { stdout } = await piped(DENO, {
    args: script(`
      addEventListener("error", (event) => {
        event.preventDefault();
        console.log(event.error.message);
      });
      lib.posix.observe(() => { throw new Error("reported"); });
      console.log(typeof lib.posix.posix_openpt(lib.posix.O_RDWR));`),
  });
  assert.equal(stdout, "number\nreported\n");
});
