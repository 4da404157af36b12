import { getenv, libutil } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { encode, quote } from "../../internal/strings.ts";
import { entriesOf } from "./environment.ts";
import { spawnHelper } from "./helper.ts";
import { areOwn } from "./ids.ts";
import type { Attachment, SpawnResult } from "./posix_spawn.ts";
import { isScript, type Program } from "./program.ts";

/** The variables that the helper itself may need to start. */
const PASSED = ["HOME", "DENO_DIR", "LD_LIBRARY_PATH"];
/** Matches as much text as fits in one variable. Linux allows 128 KiB. */
const PIECE = /.{1,100000}/g;

// The helper is text rather than a module, since this package may be at a URL
// or in a cache that a second Deno cannot or should not read.
const SCRIPT = `
const plan = JSON.parse(Deno.args[0]);
const bind = (library, table) => Deno.dlopen(library, Object.fromEntries(
  Object.entries(table).map(([name, [result, ...parameters]]) =>
    [name, { parameters, result }]))).symbols;
const c = {
  ...bind(plan.libutil, { login_tty: ["i32", "i32"] }),
  ...bind(plan.libc, {
    [plan.errnoAccessor]: ["pointer"],
    setsid: ["i32"],
    setgroups: ["i32", "usize", "pointer"],
    setregid: ["i32", "u32", "u32"],
    setreuid: ["i32", "u32", "u32"],
    ...plan.hasCapabilities && { capset: ["i32", "buffer", "buffer"] },
    chdir: ["i32", "usize"],
    dup: ["i32", "i32"],
    dup2: ["i32", "i32", "i32"],
    fcntl: ["i32", "i32", "i32", ...Array(7).fill("isize")],
    signal: ["pointer", "i32", "pointer"],
    sigprocmask: ["i32", "i32", "buffer", "pointer"],
    execve: ["i32", "usize", "buffer", "buffer"],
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
let packed = "";
for (let i = 0, piece; (piece = Deno.env.get("PTY" + i)); i++) packed += piece;
// A global stays alive for as long as the addresses inside it are used.
globalThis.strings = Uint8Array.from(atob(packed), (s) => s.charCodeAt(0));
const base = BigInt(
  Deno.UnsafePointer.value(Deno.UnsafePointer.of(strings.buffer)));
let offset = 0;
const [[sh], [cwd], paths, argv, envp] = plan.counts.map((length) =>
  Array.from({ length }, () => {
    const address = base + BigInt(offset);
    offset = strings.indexOf(0, offset) + 1;
    return address;
  }));
const exec = (path, argv) => {
  const array = (addresses) => BigUint64Array.from([...addresses, 0n]);
  c.execve(path, array(argv), array(envp));
  return errno[0];
};

const stderr = must("dup", 2);
if (plan.controlling) must("login_tty", must("dup", 0));
else must("setsid");
must("dup2", stderr, 2);
// The argument is repeated up to the stack, where Apple's arm64 reads variadics.
const cloexec = Array(7).fill(BigInt(plan.FD_CLOEXEC));
for (let fd = 3; fd < 256; fd++) c.fcntl(fd, plan.F_SETFD, ...cloexec);
if (plan.ids) {
  const { uid, gid } = plan.ids;
  // A user who asks for their own ids keeps the groups that they may not drop.
  const keepsGroups = () => plan.areOwn && errno[0] === plan.EPERM;
  if (c.setgroups(0n, null) === -1 && !keepsGroups()) fail("setgroups");
  // Unlike setuid, these set the real and the saved id for any caller.
  if (gid !== undefined) must("setregid", gid, gid);
  if (uid !== undefined) must("setreuid", uid, uid);
  // A change of uid drops capabilities only if it is from 0, and not always then.
  if (uid > 0 && plan.hasCapabilities) {
    const header = Uint32Array.of(0x20080522, 0); // Version 3, this thread.
    must("capset", header, new Uint32Array(6));
  }
}
if (cwd) must("chdir", cwd);
for (let signal = 1; signal <= 128; signal++) c.signal(signal, null);
c.sigprocmask(plan.SIG_SETMASK, new Uint8Array(plan.sigsetSize), null);
report("ready");
for (const [i, path] of paths.entries()) {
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
 * The helper makes execvp(3)'s retries itself, since its exit may revoke the slave.
 *
 * The program's arguments and variables are passed encoded in the helper's
 * environment. So other users cannot see them, and no variable, such as
 * LD_PRELOAD, can affect the helper while it still has our privileges.
 */
export function spawnWithDeno(
  program: Program,
  terminal: Attachment,
): SpawnResult {
  const { slave, stderr = slave } = terminal;
  const { F_SETFD, FD_CLOEXEC, SIG_SETMASK } = platform.constants;
  const { EACCES, ENOEXEC, EPERM } = platform.errno;
  const paths = [program.path, ...program.alternatives];
  const lists = [
    ["/bin/sh"],
    program.cwd === undefined ? [] : [program.cwd],
    paths,
    [program.command, ...program.args],
    [...entriesOf(program.env).values()],
  ];
  const plan = JSON.stringify({
    libc: platform.libc,
    libutil: libutil().library,
    errnoAccessor: platform.errnoAccessor,
    sigsetSize: platform.structs.sigset_t.size,
    controlling: terminal.controlling,
    ids: program.ids,
    areOwn: program.ids && areOwn(program.ids),
    counts: lists.map((list) => list.length),
    areScripts: paths.map(isScript),
    EACCES,
    ENOEXEC,
    EPERM,
    hasCapabilities: Deno.build.os === "linux",
    F_SETFD,
    FD_CLOEXEC,
    SIG_SETMASK,
  });
  const variables = [
    ...PASSED.map((name) => [name, getenv(name)]),
    ["DENO_NO_UPDATE_CHECK", "1"],
    ["DENO_NO_PACKAGE_JSON", "1"],
    ["DENO_DISABLE_NODE_SHIM", "1"],
    ...pack(lists.flat()).map((piece, i) => [`PTY${i}`, piece]),
  ].filter(([, value]) => value !== undefined);
  return spawnHelper({
    path: denoPath(program),
    argv: ["deno", "eval", "--quiet", "--no-config", "--no-lock", SCRIPT, plan],
    envp: variables.map(([name, value]) => `${name}=${value}`),
    descriptors: [slave, slave, stderr],
    setsid: false,
  });
}

/** Joins C strings, and returns their base64 in pieces that each fit in a variable. */
function pack(strings: readonly (string | Uint8Array)[]): string[] {
  let binary = "";
  for (const item of strings) {
    const bytes = typeof item === "string" ? encode(item) : item;
    for (const byte of bytes) binary += String.fromCharCode(byte);
    binary += "\0";
  }
  return btoa(binary).match(PIECE)!;
}

function denoPath({ command, ids }: Program): string {
  // Before Deno 2.3, a compiled binary can be recognised only by its module paths.
  if (Deno.build.standalone ?? import.meta.url.includes("/deno-compile-")) {
    throw new Deno.errors.NotSupported(
      `Cannot run ${quote(command)}${ids ? " with a uid or gid" : ""}: that ` +
        "needs a second Deno, which a program from deno compile cannot start",
    );
  }
  // The link needs no permission, and still works after an upgrade replaces the file.
  return Deno.build.os === "linux" ? "/proc/self/exe" : Deno.execPath();
}
