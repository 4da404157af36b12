import { ErrnoError } from "../libc/errno.ts";
import { accessError, getcwd, readHead } from "../calls/files.ts";
import { getenv } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { quote } from "../../internal/strings.ts";
import { flag, mistyped, record, text } from "../../internal/validate.ts";
import { type Environment, validVariables } from "./environment.ts";

/** What to run a program with. The options are those of `Deno.Command`. */
export interface ProgramOptions {
  /** Its arguments, each passed as it is. No shell reads them. */
  args?: readonly string[];
  /** Its working directory. Defaults to this process's. */
  cwd?: string | URL;
  /** Variables to set, on top of those inherited. */
  env?: Readonly<Record<string, string>>;
  /** Inherit no variables. */
  clearEnv?: boolean;
}

/** A program that was found and may be run. */
export interface Program {
  /** The name that it was asked for by, which is its `argv[0]`. */
  readonly command: string;
  /** Its absolute path. */
  readonly path: string;
  readonly args: readonly string[];
  /** An absolute path. */
  readonly cwd: string | undefined;
  readonly env: Environment;
}

const { F_OK, X_OK } = platform.constants;
const { EACCES, ENOENT } = platform.errno;
const DEFAULT_PATH = "/usr/local/bin:/usr/bin:/bin";

/**
 * Checks the options, and finds the program as `Deno.Command` does. `defaults`
 * change an inherited environment before `options.env` is laid over it.
 */
export function prepare(
  command: string | URL,
  options: ProgramOptions,
  defaults?: Environment["changes"],
): Program {
  const { args = [], env = {}, clearEnv = false } = record("options", options);
  const name = pathOf("command", command);
  if (!Array.isArray(args)) throw mistyped("args", "an array", args);
  const checkedArgs = Array.from(args, (arg, i) => text(`args[${i}]`, arg));
  const variables = validVariables(env);
  flag("clearEnv", clearEnv);

  const cwd = options.cwd === undefined
    ? undefined
    : enterable(pathOf("cwd", options.cwd));
  const path = name.includes("/")
    ? executable(name, absolute(name, cwd))
    : search(name, env.PATH ?? getenv("PATH") ?? DEFAULT_PATH);
  requireRunPermission(name, path);

  const changes = new Map(clearEnv ? undefined : defaults);
  for (const [key, value] of variables) changes.set(key, value);
  const environment = { inherits: !clearEnv, changes };
  return { command: name, path, args: checkedArgs, cwd, env: environment };
}

/** Whether a file that the kernel cannot run is text, which execvp(3) gives to sh. */
export function isScript(path: string): boolean {
  return readHead(path, 256)?.includes(0) === false;
}

function cannotRun(
  command: string,
  errno: number,
  reason?: string,
): ErrnoError {
  return new ErrnoError("posix_spawn", errno, {
    action: `run ${quote(command)}`,
    path: command,
    reason,
  });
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

// posix_spawn gives the same ENOENT for a missing directory as for a missing
// program, and some routes give nothing, so both are checked beforehand.
function enterable(directory: string): string {
  const errno = accessError(`${directory}/.`, X_OK);
  if (errno === 0) return absolute(directory);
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

function executable(command: string, path: string): string {
  const errno = runError(path);
  if (errno === 0) return path;
  const reason = errno === EACCES ? "it is not an executable file" : undefined;
  throw cannotRun(command, errno, reason);
}

function search(command: string, directories: string): string {
  let refused: string | undefined;
  for (const directory of directories.split(":")) {
    if (directory === "") continue;
    const path = `${directory}/${command}`;
    const errno = runError(path);
    if (errno === 0) return absolute(path);
    // A directory that may not be searched also gives EACCES.
    if (errno === EACCES && accessError(path, F_OK) === 0) refused ??= path;
  }
  throw refused === undefined
    ? cannotRun(command, ENOENT, "no such program in PATH")
    : cannotRun(command, EACCES, `${quote(refused)} is not an executable file`);
}

function requireRunPermission(command: string, path: string): void {
  const { state } = Deno.permissions.querySync({ name: "run", command: path });
  if (state !== "denied") return;
  throw new Deno.errors.NotCapable(
    `Cannot run ${quote(command)}: running it is denied by --deny-run`,
  );
}
