import assert from "node:assert/strict";
import {
  libcVersion,
  libraryOf,
  ptsnameStatus,
  stalePtsname,
} from "../../ffi/calls/diagnostics.ts";
import { Pty } from "../../mod.ts";
import { has, isLinux, piped, test } from "../support.ts";

const glibc = Deno.build.env === "gnu";

test("libcVersion() agrees with getconf", async () => {
  const { name, version } = libcVersion();
  const { stdout } = await piped("getconf", { args: ["GNU_LIBC_VERSION"] });
  assert.equal(`${name} ${version}`, stdout.trim());
}, { ignore: !glibc || !has("getconf") });

test("libraryOf() names the library of a function, or gives null", () => {
  assert.match(libraryOf("grantpt")!, /libc\.so|libSystem/);
  assert.match(libraryOf("forkpty")!, /libc\.so|libutil\.so|libSystem/);
  assert.equal(libraryOf("no_such_function"), null);
  assert.throws(() => libraryOf("open\0pty"), TypeError);
});

test("stalePtsname() shows the first name overwritten by the second", () => {
  using first = Pty.open();
  using second = Pty.open();
  assert.equal(stalePtsname(first.fd, second.fd), second.name);
  assert.throws(() => stalePtsname(first.fd, -1), { code: "EBADF" });
});

test("ptsnameStatus() gives what libc returns", () => {
  using pty = Pty.open();
  assert.equal(ptsnameStatus(pty.fd, pty.name.length + 1), 0);
  assert.equal(ptsnameStatus(pty.fd, pty.name.length), isLinux ? 34 : -1);
  assert.throws(() => ptsnameStatus(pty.fd, -1), RangeError);
});
