import { ttyname_r } from "../../ffi/calls/terminal.ts";
import { accessError } from "../../ffi/calls/files.ts";
import { platform } from "../../ffi/platform/current.ts";
import { attempt } from "../../internal/attempt.ts";
import { quote } from "../../internal/strings.ts";
import { text } from "../../internal/validate.ts";
import { findSessions, terminalTable } from "./scan.ts";

/** On macOS, shorter names belong to the old BSD ptys, which always exist. */
const SLAVE = /^\/dev\/(?:pts\/(\d+)|ttys(\d{3,}))$/;

/** Returns the number in a slave's path, or NaN if `path` is not a slave's. */
export function ptyNumber(path: string): number {
  const match = SLAVE.exec(path);
  return Number(match?.[1] ?? match?.[2]);
}

let slaveDirectory: string | undefined;

/** Returns the directory that holds the slaves. It needs only `--allow-ffi`. */
function directoryOfSlaves(): string {
  return slaveDirectory ??=
    accessError("/dev/pts", platform.constants.F_OK) === 0
      ? "/dev/pts"
      : "/dev";
}

/** Returns the path of the slave of the pty with the number `index`. */
export function slavePath(index: number): `/${string}` {
  return directoryOfSlaves() === "/dev"
    ? `/dev/ttys${String(index).padStart(3, "0")}`
    : `/dev/pts/${index}`;
}

/** Returns the path of every pty's slave, in order of number. */
export function slavePaths(): string[] {
  const directory = directoryOfSlaves();
  return [...Deno.readDirSync(directory)]
    .map(({ name }) => `${directory}/${name}`)
    .filter((path) => SLAVE.test(path))
    .sort((a, b) => ptyNumber(a) - ptyNumber(b));
}

/** Returns the real path of a terminal, given its path or the part after /dev/. */
export function resolveTerminal(name: string): string {
  const fail = (reason: string): never => {
    throw new Deno.errors.NotFound(`Cannot examine ${quote(name)}: ${reason}`);
  };
  const given = text("name", name).startsWith("/") ? name : `/dev/${name}`;
  const file = stat(given) ?? fail("there is no such terminal");
  const path = Deno.realPathSync(given);
  if (path === "/dev/tty") {
    return ownTerminal() ?? fail("this process has none");
  }
  // Opening a device can have side effects, so look for a session that uses it.
  const isTerminal = SLAVE.test(path) ||
    file.isCharDevice && findSessions().has(file.rdev!);
  return isTerminal ? path : fail("it is not a pty, or a terminal in use");
}

/**
 * Returns the path of this process's terminal: its controlling terminal, or
 * else the first of stdin, stdout and stderr that is a terminal.
 *
 * @returns A path such as `/dev/pts/4`, or null if there is no terminal.
 */
export function ownTerminal(): string | null {
  const control = terminalTable().control(Deno.pid);
  const standard = standardTerminals().filter((name) => name !== null);
  const controls = (name: string): boolean =>
    !!control && stat(name)?.rdev === control.device;
  return standard.find(controls) ??
    (control ? slavePaths().find(controls) : undefined) ?? standard[0] ?? null;
}

/** Returns the terminal paths of stdin, stdout and stderr. Null for other files. */
export function standardTerminals(): (string | null)[] {
  return [0, 1, 2].map((fd) => attempt(() => ttyname_r(fd)));
}

/** Returns a file's metadata, or null if it cannot be read. */
export function stat(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return null;
  }
}
