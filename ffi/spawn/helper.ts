import { getenv, libutil } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { concat, encode } from "../../internal/strings.ts";
import { entriesOf } from "./environment.ts";
import type { Program } from "./program.ts";
import { type Attachment, throughGoBetween } from "./route.ts";

/** The variables that the helper itself may need to start. */
const PASSED = ["HOME", "DENO_DIR", "LD_LIBRARY_PATH"];

// The helper is text rather than a module, since this package may be at a URL
// or in a cache that a second Deno cannot or should not go to.
const SCRIPT = `
const plan = JSON.parse(Deno.args[0]);
const bind = (library, table) => Deno.dlopen(library, Object.fromEntries(
  Object.entries(table).map(([name, [result, ...parameters]]) =>
    [name, { parameters, result }]))).symbols;
const c = bind(plan.libc, {
  [plan.errnoAccessor]: ["pointer"],
  getenv: ["pointer", "buffer"],
  setsid: ["i32"],
  chdir: ["i32", "pointer"],
  dup: ["i32", "i32"],
  dup2: ["i32", "i32", "i32"],
  close: ["i32", "i32"],
  fcntl: ["i32", "i32", "i32", "isize"],
  signal: ["pointer", "i32", "pointer"],
  sigprocmask: ["i32", "i32", "buffer", "pointer"],
  execve: ["i32", "pointer", "buffer", "buffer"],
  write: ["i32", "i32", "buffer", "usize"],
});
const { login_tty } = bind(plan.libutil, { login_tty: ["i32", "i32"] });
const errno = new Int32Array(
  Deno.UnsafePointerView.getArrayBuffer(c[plan.errnoAccessor](), 4));
const must = (result) => {
  if (result !== -1) return result;
  c.write(3, Uint8Array.of(errno[0]), 1n);
  Deno.exit(127);
};
const get = (name) => c.getenv(new TextEncoder().encode(name + "\\0"));
const list = (prefix) => {
  const addresses = [];
  for (let at; (at = get(prefix + addresses.length));) {
    addresses.push(BigInt(Deno.UnsafePointer.value(at)));
  }
  return BigUint64Array.from([...addresses, 0n]);
};

const stderr = must(c.dup(2));
must(plan.controlling ? login_tty(must(c.dup(0))) : c.setsid());
must(c.dup2(stderr, 2));
c.close(stderr);
if (get("PTY_CWD")) must(c.chdir(get("PTY_CWD")));
for (let fd = 3; fd < 256; fd++) c.fcntl(fd, plan.F_SETFD, BigInt(plan.FD_CLOEXEC));
for (let signal = 1; signal <= 128; signal++) c.signal(signal, null);
c.sigprocmask(plan.SIG_SETMASK, new Uint8Array(plan.sigsetSize), null);
must(c.execve(get("PTY_PATH"), list("PTY_ARG"), list("PTY_ENV")));
`;

/**
 * FreeBSD's route. Its posix_spawn cannot start a session, so a short-lived
 * Deno calls login_tty and then execs the program.
 *
 * The program's arguments and variables travel under other names in the
 * helper's environment, where they cannot affect it and other users cannot see
 * them.
 */
export function helper(program: Program, terminal: Attachment): number {
  const { F_SETFD, FD_CLOEXEC, SIG_SETMASK } = platform.constants;
  const plan = JSON.stringify({
    libc: platform.libc,
    libutil: libutil().library,
    errnoAccessor: platform.errnoAccessor,
    sigsetSize: platform.structs.sigset_t.size,
    controlling: terminal.controlling,
    F_SETFD,
    FD_CLOEXEC,
    SIG_SETMASK,
  });
  const own = [
    ...PASSED.map((name) => [name, getenv(name)]),
    ["DENO_NO_UPDATE_CHECK", "1"],
    ["DENO_NO_PACKAGE_JSON", "1"],
    ["PTY_PATH", program.path],
    ["PTY_CWD", program.cwd],
    ...[program.command, ...program.args].map((s, i) => [`PTY_ARG${i}`, s]),
  ].filter(([, value]) => value !== undefined);
  return throughGoBetween({
    path: Deno.execPath(),
    argv: ["deno", "eval", "--quiet", "--no-config", "--no-lock", SCRIPT, plan],
    envp: [
      ...own.map(([name, value]) => `${name}=${value}`),
      ...[...entriesOf(program.env).values()].map((entry, i) =>
        concat([encode(`PTY_ENV${i}=`), entry])
      ),
    ],
    setsid: false,
  }, terminal);
}
