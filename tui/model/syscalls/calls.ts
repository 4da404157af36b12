// Names an ioctl by the libc function that makes it, with its arguments decoded.

import type { Termios, WindowSize } from "../../../mod.ts";
import { formatSize } from "../../explain/calls.ts";
import { listModes } from "../../explain/characters.ts";
import type { ModeName } from "../../explain/explanation.ts";
import { modeNames, styleOf } from "../../explain/modes.ts";
import { type CallRecord, remember, unescape } from "./parse.ts";

/** What a call changed on the terminal that is being inspected. */
export interface Change {
  readonly modes?: { readonly before: Termios; readonly after: Termios };
  readonly size?: WindowSize;
  readonly foregroundGroup?: number;
}

/** A call that concerns a terminal. */
export interface TerminalCall {
  /** The name of the libc function. */
  readonly name: string;
  /** The modes that its arguments list. */
  readonly modes: readonly ModeName[];
  /** Such as `tcsetattr(0, TCSANOW, ECHO off) = 0`. */
  readonly text: string;
  /** What the text leaves out, such as which other terminal it was made on. */
  readonly remarks: readonly string[];
  /** Whether it only reads the terminal's state. */
  readonly isQuery: boolean;
  readonly change?: Change;
}

/** A call as C would have it, without its file descriptor. */
interface Decoded extends Change {
  readonly name: string;
  readonly args?: readonly string[];
  readonly listed?: readonly ModeName[];
  /** Replaces the system call's own result. */
  readonly result?: string;
  readonly remark?: string;
}

/** A `struct termios`. */
interface Settings {
  readonly modes: Termios;
  readonly speed?: string;
  /** strace's text for it. Most calls repeat the last, which saves parsing it. */
  readonly text?: string;
}

// strace names every request that has the number: "SNDCTL_TMR_START or TCSETS".
const IOCTL =
  /^(-?\d+)(?:<(.*?)(?:<\w+ \d+:\d+(?: @(\S+?))?>)?>)?(?:\(deleted\))?, (?:\w+ or )*?(T(?:C|IOC)\w+|FION(?:READ|BIO))(?: or \w+)*(?:, *(.*))?$/;
const TERMINAL = /^\/dev\/(pts\/\w+|ptmx|tty\w*|console)( \(deleted\))?$/;
const MASTER = /\/ptmx$/;
const QUERY = /^(TCGET|TIOCG(?!PT)|TIOCOUTQ|TIOCINQ|TIOCMGET|FIONREAD)/;
const ACTIONS = { "": "TCSANOW", W: "TCSADRAIN", F: "TCSAFLUSH" } as const;
/** These stand for all the modes where the previous ones are not known. */
const MAIN_MODES: readonly ModeName[] = ["ICANON", "ECHO", "ISIG", "OPOST"];

/** Decodes the calls of a program that was started on one terminal. */
export class CallDecoder {
  readonly #path: string;
  /** Any modes of this system. They supply the names. */
  readonly #template: Termios;
  /** The settings that each terminal was last seen to have. */
  readonly #known = new Map<string, Settings>();
  /** The slave of each master, by process and file descriptor. */
  readonly #slaves = new Map<string, string>();
  /** Once a process has started a session, /dev/tty may be another terminal. */
  #hasOtherSessions = false;

  constructor({ name, termios }: { name: string; termios: Termios }) {
    this.#path = name;
    this.#template = termios;
    this.setModes(termios);
  }

  /** Records modes that the terminal did not get from a traced call. */
  setModes(modes: Termios): void {
    this.#known.set(this.#path, {
      modes,
      speed: this.#known.get(this.#path)?.speed,
    });
  }

  /** Returns undefined for a call that has nothing to do with a terminal. */
  decode(record: CallRecord, pid: number): TerminalCall | undefined {
    const { syscall, args, result } = record;
    if (syscall === "ioctl") return this.#ioctl(record, pid);
    if (syscall !== "setsid" && syscall !== "setpgid") return undefined;
    this.#hasOtherSessions ||= syscall === "setsid";
    const text = `${syscall}(${withoutNames(args)}) = ${result}`;
    return { name: syscall, text, modes: [], remarks: [], isQuery: false };
  }

  #ioctl({ args, result }: CallRecord, pid: number): TerminalCall | undefined {
    const [, fd, file = "", slave, request, argument = ""] = IOCTL.exec(args) ??
      [];
    if (request === undefined) return undefined;
    const isQuery = QUERY.test(request);
    const isTerminal = TERMINAL.test(file);
    // Programs ask whether each file that they open is a terminal.
    if (!isTerminal && (isQuery || request.startsWith("FIO"))) return undefined;

    const succeeded = /^\d/.test(result);
    const isMaster = MASTER.test(file);
    const key = `${pid} ${fd}`;
    if (request === "TIOCGPTN" && succeeded) {
      remember(this.#slaves, key, `/dev/pts/${numberIn(argument)}`);
    }
    const terminal = isMaster
      ? slave ?? this.#slaves.get(key) ?? file
      : this.#resolve(file);
    // A new pair may have the name of an old one.
    const isNew = request === "TIOCSPTLCK";
    if (isNew && terminal !== this.#path) this.#known.delete(terminal);
    const decoded = /^TC[GS]ETS/.test(request)
      ? this.#termios(request, argument, { terminal, succeeded })
      : decodeRequest(request, argument);

    const call = `${decoded.name}(${[fd, ...decoded.args ?? []].join(", ")})`;
    const isOurs = terminal === this.#path;
    const place = placeOf(terminal, { isTerminal, isMaster, isNew });
    return {
      name: decoded.name,
      modes: decoded.listed ?? [],
      text: `${call} = ${succeeded ? decoded.result ?? result : result}`,
      remarks: [succeeded && decoded.remark, !isOurs && place]
        .filter((remark): remark is string => Boolean(remark)),
      isQuery,
      // /dev/tty is nearly always this terminal, and a sample must still agree.
      change: succeeded && (isOurs || file === "/dev/tty")
        ? decoded
        : undefined,
    };
  }

  #resolve(file: string): string {
    return file === "/dev/tty" && !this.#hasOtherSessions ? this.#path : file;
  }

  #termios(
    request: string,
    argument: string,
    { terminal, succeeded }: { terminal: string; succeeded: boolean },
  ): Decoded {
    const old = this.#known.get(terminal);
    const modes = argument === old?.text
      ? old.modes
      : parseTermios(argument, this.#template);
    const speed = /c_cflag=B(\d+)/.exec(argument)?.[1];
    if (modes && succeeded) {
      remember(this.#known, terminal, { modes, speed, text: argument });
    }
    if (request.startsWith("TCGETS")) {
      return { name: "tcgetattr", args: modes ? [styleOf(modes)] : [] };
    }
    const name = "tcsetattr";
    const action = ACTIONS[/[WF]?(?=2?$)/.exec(request)![0] as "" | "W" | "F"];
    if (!modes) return { name, args: [action] };
    const names = old
      ? modeNames(modes).filter((name) => modes[name] !== old.modes[name])
      : MAIN_MODES;
    const changes = [
      listModes(Object.fromEntries(names.map((name) => [name, modes[name]]))),
      old?.speed && speed && speed !== old.speed ? `${speed} baud` : "",
    ].filter(Boolean);
    const style = styleOf(modes);
    return {
      name,
      listed: names,
      args: [action, changes.join(", ") || "no change"],
      remark: old && styleOf(old.modes) !== style ? `now ${style}` : undefined,
      modes: old && { before: old.modes, after: modes },
    };
  }
}

function decodeRequest(request: string, argument: string): Decoded {
  const number = numberIn(argument);
  const remark = `ioctl ${request}`;
  switch (request) {
    case "TIOCGPGRP":
      return { name: "tcgetpgrp", result: String(number) };
    case "TIOCSPGRP":
      return {
        name: "tcsetpgrp",
        args: [`${number}`],
        foregroundGroup: number,
      };
    case "TIOCGSID":
      return { name: "tcgetsid", result: String(number) };
    case "TCFLSH":
      return { name: "tcflush", args: [argument] };
    case "TCXONC":
      return { name: "tcflow", args: [argument] };
    case "TCSBRK":
      return number === 0
        ? { name: "tcsendbreak", args: ["0"] }
        : { name: "tcdrain" };
    case "TIOCGPTN":
      return {
        name: "ptsname",
        result: `"/dev/pts/${number}"`,
        remark: `${remark} (grantpt makes it too)`,
      };
    case "TIOCSPTLCK":
      if (number === 0) return { name: "unlockpt", remark };
      break;
    case "TIOCGPTPEER":
      return { name: "ioctl", args: [request], remark: "opens the slave" };
    case "TIOCSTI":
      // The byte is input, and may be part of a password.
      return { name: "ioctl", args: [request], remark: "fakes a key" };
  }
  const [, rows, columns] = /ws_row=(\d+), ws_col=(\d+)/.exec(argument) ?? [];
  if (rows !== undefined) {
    const size = { columns: Number(columns), rows: Number(rows) };
    const args = [request, formatSize(size)];
    return { name: "ioctl", args, ...request === "TIOCSWINSZ" && { size } };
  }
  // For a call that failed, strace prints an address in place of the answer.
  const value = /^0x[\da-f]{6}/.test(argument) ? "" : withoutNames(argument);
  return { name: "ioctl", args: value ? [request, value] : [request] };
}

function placeOf(
  path: string,
  { isTerminal, isMaster, isNew }: {
    isTerminal: boolean;
    isMaster: boolean;
    isNew: boolean;
  },
): string {
  if (path === "") return "";
  if (!isTerminal) return `on ${unescape(path)}, which is not a terminal`;
  const name = path.replace(/^\/dev\/(?=pts\/\d)/, "");
  if (!isMaster) return `on ${name}`;
  if (MASTER.test(path)) return isNew ? "on a new pair" : "on a master";
  return isNew ? `on a new pair, ${name}` : `on the master of ${name}`;
}

/** Parses strace's form of a `struct termios`, which names the flags that are on. */
function parseTermios(text: string, template: Termios): Termios | undefined {
  if (!text.startsWith("{c_iflag=")) return undefined;
  const flags = new Set(text.slice(0, text.indexOf("c_cc=")).split(/\W+/));
  if (flags.has("XTABS")) flags.add("TAB3");
  const modes: Record<string, boolean | number> = { ...template };
  for (const name in modes) {
    if (typeof modes[name] === "boolean") modes[name] = flags.has(name);
  }
  for (const [, name = "", value] of text.matchAll(/\[(V\w+)\]=(\w+)/g)) {
    if (name in modes) modes[name] = Number(value);
  }
  return modes as unknown as Termios;
}

function numberIn(argument: string): number {
  return Number(/-?\d+/.exec(argument)?.[0]);
}

/** Removes the name that strace puts after each pid, and a pointer's brackets. */
function withoutNames(args: string): string {
  return args.replace(/<[^>]*>|^\[|\]$/g, "").trim();
}
