import assert from "node:assert/strict";
import { ErrnoError, posix } from "../../mod.ts";
import { platform } from "../../ffi/platform/current.ts";
import { isOpen, leaksNothing } from "../resources.ts";
import {
  bytes,
  DENO,
  forces,
  isEmulated,
  isLinux,
  isMac,
  piped,
  script,
  test,
  text,
} from "../support.ts";

const FLAGS = posix.O_RDWR | posix.O_NOCTTY;
const hasGetpt = isLinux && !forces("no-getpt");

function owned(fd: number) {
  return { fd, [Symbol.dispose]: () => void posix.close(fd) };
}

test("the four calls open a working pair", () => {
  using master = owned(posix.posix_openpt(FLAGS));
  assert.equal(posix.grantpt(master.fd), 0);
  assert.equal(posix.unlockpt(master.fd), 0);
  const name = posix.ptsname(master.fd);
  assert.equal(posix.ptsname_r(master.fd), name);
  using slave = owned(posix.open(name, FLAGS));
  assert.equal(posix.ttyname_r(slave.fd), name);
  assert.equal(posix.write(master.fd, bytes("hi\r")), 3);
  const buffer = new Uint8Array(16);
  assert.equal(text(buffer.slice(0, posix.read(slave.fd, buffer))), "hi\n");
});

test("posix_openpt() passes its flags on, and adds none", () => {
  using plain = owned(posix.posix_openpt(FLAGS));
  using marked = owned(posix.posix_openpt(FLAGS | posix.O_CLOEXEC));
  assert.equal(posix.fcntl(plain.fd, posix.F_GETFD), 0);
  assert.equal(posix.fcntl(marked.fd, posix.F_GETFD), posix.FD_CLOEXEC);
});

test("getpt() opens a master on glibc, and throws NotSupported elsewhere", () => {
  if (!hasGetpt) return assert.throws(posix.getpt, Deno.errors.NotSupported);
  using master = owned(posix.getpt());
  assert.match(posix.ptsname(master.fd), /^\/dev\/pts\/\d+$/);
});

test("ptsname() returns a copy that a later call does not change", () => {
  using first = owned(posix.posix_openpt(FLAGS));
  using second = owned(posix.posix_openpt(FLAGS));
  const name = posix.ptsname(first.fd);
  assert.notEqual(posix.ptsname(second.fd), name);
  assert.equal(posix.ptsname_r(first.fd), name);
});

test("ptsname_r() needs room for the name and its NUL", () => {
  using master = owned(posix.posix_openpt(FLAGS));
  const name = posix.ptsname_r(master.fd);
  assert.equal(posix.ptsname_r(master.fd, name.length + 1), name);
  for (const length of [0, 1, name.length]) {
    assert.throws(() => posix.ptsname_r(master.fd, length), {
      code: "ERANGE",
      syscall: "ptsname_r",
      message: /too short/,
    });
  }
});

test("the calls on a master explain a wrong or closed descriptor", () => {
  // Not /dev/null, for which macOS fails with ENODEV.
  using file = owned(posix.open(import.meta.filename!, posix.O_RDONLY));
  // The error depends on the libc and its version.
  const code = /^(EINVAL|ENOTTY)$/;
  for (
    const syscall of ["grantpt", "unlockpt", "ptsname", "ptsname_r"] as const
  ) {
    const call = posix[syscall];
    assert.throws(() => call(file.fd), {
      code,
      syscall,
      message: /not a pty m/,
    });
    // glibc 2.28's ptsname reports a closed descriptor as ENOTTY.
    const closed = syscall.startsWith("ptsname") ? /^(EBADF|ENOTTY)$/ : "EBADF";
    assert.throws(() => call(999), { code: closed, syscall });
  }
  assert.throws(() => posix.grantpt(999), {
    name: "ErrnoError",
    reason: "the descriptor is not open",
    message: "Cannot grant access to the slave of descriptor 999: " +
      "the descriptor is not open (grantpt: EBADF)",
  });
});

test("a slave does not open until unlockpt()", () => {
  using master = owned(posix.posix_openpt(FLAGS));
  const path = posix.ptsname(master.fd);
  assert.throws(() => posix.open(path, FLAGS), {
    code: isMac ? "EAGAIN" : "EIO",
    path,
    message: /unlockpt/,
  });
  posix.unlockpt(master.fd);
  assert.equal(posix.close(posix.open(path, FLAGS)), 0);
});

test("isLocked() follows unlockpt()", () => {
  const readable = isLinux && !isEmulated;
  using master = owned(posix.posix_openpt(FLAGS));
  assert.equal(posix.isLocked(master.fd), readable ? true : null);
  posix.unlockpt(master.fd);
  assert.equal(posix.isLocked(master.fd), readable ? false : null);
});

test("posix_openpt() names the limit when out of descriptors", async () => {
  const args = script(`
    try { for (;;) lib.posix.posix_openpt(lib.posix.O_RDWR | lib.posix.O_NOCTTY); }
    catch (error) { console.log(error.code, error.message); }`);
  const { stdout } = await piped("sh", {
    args: ["-c", 'ulimit -n 64; exec "$@"', "sh", DENO, ...args],
  });
  assert.match(stdout, /^EMFILE Cannot open a pty: .*ulimit -n/);
});

test("ErrnoError explains the errors that a test cannot cause", () => {
  const reasons = {
    ENFILE: /system has reached its limit on open files/,
    EAGAIN: /no pty left/,
    ENOSPC: /no pty left/,
    ENOSR: /STREAMS/,
    ENOENT: /\/dev\/ptmx/,
    EACCES: /may not open/,
  };
  for (const [code, reason] of Object.entries(reasons)) {
    const error = new ErrnoError("posix_openpt", platform.errno[code]!);
    assert.equal(error.code, code);
    assert.match(error.message, reason);
  }
  assert.equal(new ErrnoError("read", 4000).code, "E4000");
});

test("openpty() applies the size and modes, and returns the name", () =>
  leaksNothing(() => {
    const size = { columns: 111, rows: 37, pixelWidth: 9, pixelHeight: 8 };
    const pair = posix.openpty({ size, termios: { ECHO: false, VINTR: 7 } });
    using master = owned(pair.master);
    using slave = owned(pair.slave);
    assert.equal(pair.name, posix.ttyname_r(slave.fd));
    assert.equal(pair.name, posix.ptsname(master.fd));
    assert.deepEqual(posix.tcgetwinsize(slave.fd), size);
    const { ECHO, VINTR, ICANON } = posix.tcgetattr(slave.fd);
    assert.deepEqual([ECHO, VINTR, ICANON], [false, 7, true]);
  }));

test("a value that C would misread is refused before any call", () => {
  const calls: unknown[] = [];
  using _ = posix.observe((call) => calls.push(call));
  const refusals: [() => unknown, RegExp][] = [
    [() => posix.posix_openpt(NaN), /^RangeError.* flags/],
    [() => posix.grantpt(2 ** 32), /^RangeError.* master/],
    [() => posix.unlockpt(1.5), /^RangeError.* master/],
    [() => posix.ptsname("3" as never), /^TypeError.* master/],
    [() => posix.ptsname_r(0, -1), /^RangeError.* length/],
    [() => posix.close(2 ** 32 + 1), /^RangeError.* fd/],
    [() => posix.open("/dev/null\0x", 0), /^TypeError.* path.*NUL/],
    [() => posix.read(0, [] as never), /^TypeError.* buffer/],
    [() => posix.fcntl(0, 5), /^RangeError.* command/],
    [() => posix.waitpid(-1), /^RangeError.* pid/],
    [() => posix.kill(2 ** 32 + Deno.pid, 0), /^RangeError.* pid/],
    [() => posix.kill(Deno.pid, "TERM" as never), /^TypeError.* signal/],
    [() => posix.openpty({ size: { columns: 7e4, rows: 1 } }), /size.columns/],
    [() => posix.forkpty("true", { termios: { ECO: 1 } as never }), /"ECO"/],
  ];
  for (const [call, pattern] of refusals) assert.throws(call, pattern);
  assert.deepEqual(calls, []);
  assert.ok(isOpen(1));
});
