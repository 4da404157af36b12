import { ttyname_r } from "../../ffi/calls/terminal.ts";
import { accessError } from "../../ffi/calls/files.ts";
import { platform } from "../../ffi/platform/current.ts";
import { terminalTable } from "../../ffi/terminals/current.ts";
import { attempt } from "../../internal/attempt.ts";
import { quote } from "../../internal/strings.ts";
import { text } from "../../internal/validate.ts";
import { findSessions } from "./census.ts";

/** On macOS, shorter names belong to the old BSD ptys, which always exist. */
const SLAVE = /^\/dev\/(?:pts\/(\d+)|ttys(\d{3,}))$/;

/** The number of the pty whose slave is at `path`, or NaN if none is. */
export function indexOf(path: string): number {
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

/** The path of each pty's slave, in order of number. */
export function slavePaths(): string[] {
  const directory = directoryOfSlaves();
  return [...Deno.readDirSync(directory)]
    .map(({ name }) => `${directory}/${name}`)
    .filter((path) => SLAVE.test(path))
    .sort((a, b) => indexOf(a) - indexOf(b));
}

/** The real path of the terminal that `name` means. */
export function resolve(name: string): string {
  const fail = (reason: string): never => {
    throw new Deno.errors.NotFound(`Cannot examine ${quote(name)}: ${reason}`);
  };
  const given = text("name", name).startsWith("/") ? name : `/dev/${name}`;
  const file = stat(given) ?? fail("there is no such terminal");
  const path = Deno.realPathSync(given);
  if (path === "/dev/tty") {
    return ownTerminal() ?? fail("this process has none");
  }
  // To open a device and ask could have effects, so go by who uses it.
  const isTerminal = SLAVE.test(path) ||
    file.isCharDevice && findSessions().has(file.rdev!);
  return isTerminal ? path : fail("it is not a pty, or a terminal in use");
}

/** The path of this process's own terminal, or null if it has none. */
export function ownTerminal(): string | null {
  const control = terminalTable().control(Deno.pid);
  const standard = standardTerminals().filter((name) => name !== null);
  const controls = (name: string): boolean =>
    !!control && stat(name)?.rdev === control.device;
  return standard.find(controls) ??
    (control ? slavePaths().find(controls) : undefined) ?? standard[0] ?? null;
}

/** The paths of the terminals that stdin, stdout and stderr are, if they are. */
export function standardTerminals(): (string | null)[] {
  return [0, 1, 2].map((fd) => attempt(() => ttyname_r(fd)));
}

/** Describes the file at `path`, or gives null if there is none. */
export function stat(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return null;
  }
}
