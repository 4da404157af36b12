import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import {
  libcVersion,
  libraryOf,
  ptsnameStatus,
  stalePtsname,
} from "../../ffi/calls/diagnostics.ts";
import { Pty } from "../../mod.ts";
import { isLinux, test } from "../support.ts";

const glibc = Deno.build.env === "gnu";

test("libcVersion() agrees with the file that is loaded", () => {
  const maps = readFileSync("/proc/self/maps", "utf8");
  const [path] = /\/\S+\/libc(-[\d.]+)?\.so\S*/.exec(maps)!;
  const banner = /release version (\d+\.\d+)/.exec(
    readFileSync(path, "latin1"),
  );
  assert.deepEqual(libcVersion(), { name: "glibc", version: banner![1] });
}, { ignore: !glibc });

test("libraryOf() names the library of a function, or returns null", () => {
  assert.match(libraryOf("grantpt")!, /libc\.so|libSystem/);
  assert.match(libraryOf("forkpty")!, /libc\.so|libutil\.so|libSystem/);
  assert.equal(libraryOf("no_such_function"), null);
  assert.throws(() => libraryOf("open\0pty"), TypeError);
});

test("stalePtsname() shows the first name overwritten by the second", () => {
  using first = Pty.open();
  using second = Pty.open();
  assert.equal(stalePtsname(first.fd, second.fd), second.name);
  assert.throws(() => stalePtsname(first.fd, -1), { syscall: "ptsname" });
});

test("ptsnameStatus() returns libc's own return value", () => {
  using pty = Pty.open();
  assert.equal(ptsnameStatus(pty.fd, pty.name.length + 1), 0);
  assert.equal(ptsnameStatus(pty.fd, pty.name.length), isLinux ? 34 : -1);
  assert.throws(() => ptsnameStatus(pty.fd, -1), RangeError);
});
