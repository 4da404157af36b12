import { getenv, libutil } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { concat, encode, quote } from "../../internal/strings.ts";
import { entriesOf } from "./environment.ts";
import { throughGoBetween } from "./go_between.ts";
import type { Attachment, Outcome } from "./posix_spawn.ts";
import { isScript, type Program } from "./program.ts";

/** The variables that the helper itself may need to start. */
const PASSED = ["HOME", "DENO_DIR", "LD_LIBRARY_PATH"];

// The helper is text rather than a module, since this package may be at a URL
// or in a cache that a second Deno cannot or should not go to.
const SCRIPT = `
const plan = JSON.parse(Deno.args[0]);
const bind = (library, table) => Deno.dlopen(library, Object.fromEntries(
  Object.entries(table).map(([name, [result, ...parameters]]) =>
    [name, { parameters, result }]))).symbols;
const c = {
  ...bind(plan.libutil, { login_tty: ["i32", "i32"] }),
  ...bind(plan.libc, {
    [plan.errnoAccessor]: ["pointer"],
    getenv: ["pointer", "buffer"],
    setsid: ["i32"],
    setgroups: ["i32", "usize", "pointer"],
    setregid: ["i32", "u32", "u32"],
    setreuid: ["i32", "u32", "u32"],
    ...plan.hasCapabilities && { capset: ["i32", "buffer", "buffer"] },
    chdir: ["i32", "pointer"],
    dup: ["i32", "i32"],
    dup2: ["i32", "i32", "i32"],
    fcntl: ["i32", "i32", "i32", ...Array(7).fill("isize")],
    signal: ["pointer", "i32", "pointer"],
    sigprocmask: ["i32", "i32", "buffer", "pointer"],
    execve: ["i32", "pointer", "buffer", "buffer"],
    write: ["i32", "i32", "buffer", "usize"],
  }),
};
const errno = new Int32Array(
  Deno.UnsafePointerView.getArrayBuffer(c[plan.errnoAccessor](), 4));
const report = (line) =>
  c.write(3, new TextEncoder().encode(line + "\\n"), BigInt(line.length + 1));
const fail = (name, number = errno[0]) => {
  report(name + " " + number);
  Deno.exit(127);
};
const must = (name, ...args) => {
  const result = c[name](...args);
  return result === -1 ? fail(name) : result;
};
const get = (name) => c.getenv(new TextEncoder().encode(name + "\\0"));
const list = (prefix) => {
  const addresses = [];
  for (let at; (at = get(prefix + addresses.length));) {
    addresses.push(BigInt(Deno.UnsafePointer.value(at)));
  }
  return addresses;
};
const exec = (path, argv) => {
  const array = (addresses) => BigUint64Array.from([...addresses, 0n]);
  c.execve(Deno.UnsafePointer.create(path), array(argv), array(list("PTY_ENV")));
  return errno[0];
};

const stderr = must("dup", 2);
if (plan.controlling) must("login_tty", must("dup", 0));
else must("setsid");
must("dup2", stderr, 2);
// The argument is repeated to where Apple's arm64 reads a variadic one.
const cloexec = Array(7).fill(BigInt(plan.FD_CLOEXEC));
for (let fd = 3; fd < 256; fd++) c.fcntl(fd, plan.F_SETFD, ...cloexec);
if (plan.ids) {
  // Unlike setuid, these set the real and the saved id whoever calls them.
  const { uid, gid } = plan.ids;
  must("setgroups", 0n, null);
  if (gid !== undefined) must("setregid", gid, gid);
  if (uid !== undefined) must("setreuid", uid, uid);
  // A change of uid drops capabilities only if it is from 0, and not always then.
  if (uid > 0 && plan.hasCapabilities) {
    const header = Uint32Array.of(0x20080522, 0); // Version 3, this thread.
    must("capset", header, new Uint32Array(6));
  }
}
if (get("PTY_CWD")) must("chdir", get("PTY_CWD"));
for (let signal = 1; signal <= 128; signal++) c.signal(signal, null);
c.sigprocmask(plan.SIG_SETMASK, new Uint8Array(plan.sigsetSize), null);
report("ready");
const [[sh], argv] = [list("PTY_SH"), list("PTY_ARG")];
for (const [i, path] of list("PTY_PATH").entries()) {
  let number = exec(path, argv);
  if (number === plan.ENOEXEC && plan.areScripts[i]) {
    number = exec(sh, [sh, path, ...argv.slice(1)]);
  }
  if (number !== plan.EACCES) fail("posix_spawn", number);
}
fail("posix_spawn", plan.EACCES);
`;

/**
 * The route for what posix_spawn cannot do: change ids anywhere, or start a
 * session on FreeBSD. A short-lived Deno does that, and then execs the program.
 * It makes execvp(3)'s further tries itself, since its exit may revoke the slave.
 *
 * The program's arguments and variables travel under other names in the
 * helper's environment. So other users cannot see them, and none, such as
 * LD_PRELOAD, can affect the helper while it still has our privileges.
 */
export function helper(program: Program, terminal: Attachment): Outcome {
  const { slave, stderr = slave } = terminal;
  const { F_SETFD, FD_CLOEXEC, SIG_SETMASK } = platform.constants;
  const { EACCES, ENOEXEC } = platform.errno;
  const paths = [program.path, ...program.alternatives];
  const plan = JSON.stringify({
    libc: platform.libc,
    libutil: libutil().library,
    errnoAccessor: platform.errnoAccessor,
    sigsetSize: platform.structs.sigset_t.size,
    controlling: terminal.controlling,
    ids: program.ids,
    areScripts: paths.map(isScript),
    EACCES,
    ENOEXEC,
    hasCapabilities: Deno.build.os === "linux",
    F_SETFD,
    FD_CLOEXEC,
    SIG_SETMASK,
  });
  const own = [
    ...PASSED.map((name) => [name, getenv(name)]),
    ["DENO_NO_UPDATE_CHECK", "1"],
    ["DENO_NO_PACKAGE_JSON", "1"],
    ["PTY_SH0", "/bin/sh"],
    ...paths.map((path, i) => [`PTY_PATH${i}`, path]),
    ["PTY_CWD", program.cwd],
    ...[program.command, ...program.args].map((s, i) => [`PTY_ARG${i}`, s]),
  ].filter(([, value]) => value !== undefined);
  return throughGoBetween({
    path: denoPath(program),
    argv: ["deno", "eval", "--quiet", "--no-config", "--no-lock", SCRIPT, plan],
    envp: [
      ...own.map(([name, value]) => `${name}=${value}`),
      ...[...entriesOf(program.env).values()].map((entry, i) =>
        concat([encode(`PTY_ENV${i}=`), entry])
      ),
    ],
    descriptors: [slave, slave, stderr],
    setsid: false,
  });
}

function denoPath({ command, ids }: Program): string {
  // Before Deno 2.3, only the path of its modules gives such a binary away.
  if (Deno.build.standalone ?? import.meta.url.includes("/deno-compile-")) {
    throw new Deno.errors.NotSupported(
      `Cannot run ${quote(command)}${ids ? " with a uid or gid" : ""}: that ` +
        "takes a second Deno, which a program from deno compile cannot start",
    );
  }
  try {
    return Deno.execPath();
  } catch (error) {
    // Older versions of Deno want --allow-read for that.
    if (Deno.build.os === "linux") return "/proc/self/exe";
    throw error;
  }
}
