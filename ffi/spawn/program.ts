import { ErrnoError } from "../libc/errno.ts";
import { accessError, getcwd, readHead } from "../calls/files.ts";
import { getenv } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { decode, fromCString, quote } from "../../internal/strings.ts";
import { flag, mistyped, text } from "../../internal/validate.ts";
import { type Environment, validVariables } from "./environment.ts";
import { type Ids, validIds } from "./ids.ts";

/** The options that describe a program to run. They follow `Deno.Command`. */
export interface ProgramOptions {
  /** The program's arguments, passed unchanged. No shell interprets them. */
  args?: readonly string[];
  /** The program's working directory. Defaults to that of this process. */
  cwd?: string | URL;
  /**
   * Environment variables to add to the inherited ones. A value of `undefined`
   * removes the variable, as in `{ CI: undefined }`.
   */
  env?: Readonly<Record<string, string | undefined>>;
  /**
   * Whether to start from an empty environment, so that only `env` applies.
   *
   * @default {false}
   */
  clearEnv?: boolean;
  /**
   * The user to run the program as, who also becomes the owner of the slave. The
   * program has no supplementary groups, but keeps this process's primary group
   * unless `gid` is set too.
   *
   * Another user's id needs root, or EPERM is thrown. A process that may not drop
   * its groups can still pass its own ids, and the program then keeps those groups.
   */
  uid?: number;
  /** The group to run the program as. The program has no supplementary groups. */
  gid?: number;
}

/** A program that was found and may be run. */
export interface Program {
  /** The command as the caller wrote it, which becomes `argv[0]`. */
  readonly command: string;
  /** The program's absolute path. */
  readonly path: string;
  /** Later matches in PATH, to try if the user in `ids` may not run the first. */
  readonly alternatives: readonly string[];
  readonly args: readonly string[];
  /** An absolute path. */
  readonly cwd: string | undefined;
  readonly env: Environment;
  readonly ids: Ids | undefined;
}

const { F_OK, X_OK } = platform.constants;
const { EACCES, ENOENT, ENOEXEC } = platform.errno;
const DEFAULT_PATH = "/usr/local/bin:/usr/bin:/bin";
const PT_INTERP = 3;

/**
 * Validates `options`, and finds the program as `Deno.Command` does.
 * `defaults` change an inherited environment before `options.env` does.
 */
export function prepare(
  command: string | URL,
  options: ProgramOptions,
  defaults?: Environment["changes"],
): Program {
  const { args = [], env = {}, clearEnv = false } = options;
  const name = pathOf("command", command);
  if (!Array.isArray(args)) throw mistyped("args", "an array", args);
  const checkedArgs = Array.from(args, (arg, i) => text(`args[${i}]`, arg));
  const variables = validVariables(env);
  flag("clearEnv", clearEnv);
  const ids = validIds(options);

  // With other ids, only the child can check its permissions.
  const allows = (errno: number): boolean =>
    errno === 0 || (errno === EACCES && ids !== undefined);
  const cwd = options.cwd === undefined
    ? undefined
    : validDirectory(pathOf("cwd", options.cwd), allows);
  const candidates = name.includes("/")
    ? [absolute(name, cwd)]
    : (env.PATH ?? getenv("PATH") ?? DEFAULT_PATH).split(":")
      .filter((directory) => directory !== "")
      .map((directory) => `${directory}/${name}`);
  const found: string[] = [];
  for (const candidate of candidates) {
    if (allows(runError(candidate))) found.push(absolute(candidate));
    if (found.length > 0 && ids === undefined) break;
  }
  const [path, ...others] = found;
  if (path === undefined) throw notFound(name, candidates);
  if (isDenied(path)) {
    throw new Deno.errors.NotCapable(
      `Cannot run ${quote(name)}: running it is denied by --deny-run`,
    );
  }

  const changes = new Map(clearEnv ? undefined : defaults);
  for (const [key, value] of variables) changes.set(key, value);
  return {
    command: name,
    path,
    alternatives: others.filter((other) => !isDenied(other)),
    args: checkedArgs,
    cwd,
    env: { inherits: !clearEnv, changes },
    ids,
  };
}

/**
 * Returns the errno that execve(2) is certain to fail with, or 0. It detects an
 * interpreter that cannot be run, and an ELF file that is not a program.
 */
export function execError(path: string, cwd: string | undefined): number {
  const head = readHead(path, 1024) ?? new Uint8Array();
  const start = decode(head.subarray(0, 256));
  const isElf = start.startsWith("\x7fELF");
  // e_type is ET_EXEC or ET_DYN, in either byte order.
  if (isElf && (head.length < 64 || (head[16]! | head[17]!) >> 1 !== 1)) {
    return ENOEXEC;
  }
  const interpreter = isElf
    ? loaderOf(head)
    : /^#![ \t]*([^ \t\n\0\ufffd]+)[ \t\n]/.exec(start)?.[1];
  return interpreter ? runError(absolute(interpreter, cwd)) : 0;
}

/** Returns whether a file is text. execvp(3) runs such a file with sh after ENOEXEC. */
export function isScript(path: string): boolean {
  return readHead(path, 256)?.includes(0) === false;
}

/** Returns the dynamic linker named by a 64-bit ELF file for this architecture. */
function loaderOf(head: Uint8Array): string | undefined {
  const view = new DataView(head.buffer);
  const machine = { x86_64: 62, aarch64: 183 }[Deno.build.arch];
  if (view.getUint16(18, true) !== machine) return undefined;
  const [table, count] = [view.getUint32(32, true), view.getUint16(56, true)];
  const end = Math.min(table + count * 56, head.length);
  for (let entry = table; entry + 56 <= end; entry += 56) {
    if (view.getUint32(entry, true) !== PT_INTERP) continue;
    const name = head.subarray(view.getUint32(entry + 8, true));
    return name.includes(0) ? fromCString(name) : undefined;
  }
  return undefined;
}

function pathOf(name: string, value: string | URL): string {
  if (value instanceof URL && value.protocol !== "file:") {
    throw mistyped(name, "a path or a file: URL", value.href);
  }
  const path = text(
    name,
    value instanceof URL
      ? decodeURIComponent(value.pathname.replace(/%(?![\da-f]{2})/gi, "%25"))
      : value,
  );
  if (path === "") throw new TypeError(`Cannot use ${name}: it is empty`);
  return path;
}

function absolute(path: string, base?: string): string {
  return path.startsWith("/") ? path : `${base ?? getcwd()}/${path}`;
}

// posix_spawn returns the same ENOENT for a missing directory as for a missing
// program, and some routes report nothing, so both are checked beforehand.
function validDirectory(
  directory: string,
  allows: (errno: number) => boolean,
): string {
  const errno = accessError(`${directory}/.`, X_OK);
  if (allows(errno)) return absolute(directory);
  throw new ErrnoError("chdir", errno, {
    action: `use ${quote(directory)} as the working directory`,
    path: directory,
  });
}

function runError(path: string): number {
  const errno = accessError(path, X_OK);
  const isDirectory = errno === 0 && accessError(`${path}/.`, F_OK) === 0;
  return isDirectory ? EACCES : errno;
}

function notFound(command: string, candidates: string[]): ErrnoError {
  const failure = (errno: number, reason?: string): ErrnoError =>
    new ErrnoError("posix_spawn", errno, {
      action: `run ${quote(command)}`,
      path: command,
      reason,
    });
  if (command.includes("/")) {
    const errno = runError(candidates[0]!);
    if (errno !== EACCES) return failure(errno);
    return failure(errno, "it is not an executable file");
  }
  const refused = candidates.find((path) => accessError(path, F_OK) === 0);
  return refused === undefined
    ? failure(ENOENT, "no such program in PATH")
    : failure(EACCES, `${quote(refused)} is not an executable file`);
}

function isDenied(command: string): boolean {
  const { state } = Deno.permissions.querySync({ name: "run", command });
  return state === "denied";
}
