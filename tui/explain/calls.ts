import { posix, type Termios, type WindowSize } from "../../mod.ts";
import { listModes } from "./characters.ts";

/** A call as text. */
export interface CallText {
  /** Such as `grantpt(21)`. */
  readonly call: string;
  /** Such as `0`, or `-1 EBADF`. */
  readonly result: string;
}

const FLAGS = ["O_RDWR", "O_NOCTTY", "O_CLOEXEC", "O_NONBLOCK"] as const;
const SHOWN = new Set([
  ...["posix_openpt", "getpt", "grantpt", "unlockpt", "ptsname", "ptsname_r"],
  ...["openpty", "forkpty", "open", "close", "posix_spawn", "tcsetattr"],
  ...["kill", "killpg"],
]);

/** Whether a call affects a pair. The others are the library's own bookkeeping. */
export function isShown({ name, args }: posix.Call): boolean {
  return SHOWN.has(name) || (name === "ioctl" && args[1] === "TIOCSWINSZ");
}

/** Formats a call in C syntax. */
export function formatCall(call: posix.Call): CallText {
  return {
    call: `${call.name}(${formatArguments(call).join(", ")})`,
    result: formatResult(call),
  };
}

/** Returns why a call failed and what to do about it, or `""` if it succeeded. */
export function explainFailure({ name, args, error }: posix.Call): string {
  if (error === undefined) return "";
  const { code, reason } = error;
  if (code === "EBADF" && args[0] === -1) {
    return "there is no such file descriptor: posix_openpt, getpt, openpty and " +
      "forkpty return a master, and open returns a slave";
  }
  if (name === "open" && code === "EIO") {
    return "the slave is still locked: call unlockpt first";
  }
  if (name === "open" && args[0] === "") {
    return "a slave has a path only while its master is open";
  }
  return reason;
}

function formatArguments({ name, args }: posix.Call): unknown[] {
  const [first, second, third] = args;
  switch (name) {
    case "posix_openpt":
      return [formatFlags(first as number)];
    case "open":
      return [JSON.stringify(first), formatFlags(second as number)];
    case "tcsetattr":
      return [first, "TCSANOW", `{${listModes(third as Partial<Termios>)}}`];
    case "ioctl":
      return [first, second, formatSize(third as WindowSize)];
    case "openpty":
      return [
        ...first ? ["termios"] : [],
        ...second ? [formatSize(second as WindowSize)] : [],
      ];
    case "posix_spawn":
    case "forkpty":
      return [JSON.stringify(first)];
    case "kill":
    case "killpg": {
      const known = Object.entries(posix.SIGNALS).find(([, n]) => n === second);
      return [first, known?.[0] ?? second];
    }
    default:
      return [...args];
  }
}

function formatResult({ name, result, error }: posix.Call): string {
  if (error) return `${name === "ptsname" ? "NULL" : -1} ${error.code}`;
  if (typeof result !== "object" || result === null) return String(result ?? 0);
  return Object.entries(result).filter(([key]) => key !== "name")
    .map((entry) => entry.join(" ")).join(", ");
}

function formatFlags(flags: number): string {
  return FLAGS.filter((name) => flags & posix[name]).join("|") || "0";
}

/** Formats a window size as `80×24`. */
export function formatSize({ columns, rows }: WindowSize): string {
  return `${columns}×${rows}`;
}
