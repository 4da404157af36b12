// What this process inherited from the shell: variables and file descriptors.

import { existsSync } from "node:fs";
import { attempt } from "../../internal/attempt.ts";
import { decode } from "../../internal/strings.ts";
import { posix, type WindowSize } from "../../mod.ts";

/** What the environment says about the terminal. */
export interface Environment {
  /** The values of `COLUMNS` and `LINES`. */
  size: Partial<WindowSize>;
  /** The value of `TERM`, which may be empty. */
  term: string;
  /** Whether terminfo has an entry for `term`. Null if no database was found. */
  hasTerminfo: boolean | null;
  /** Null if the `locale` program could not be run. */
  locale: Locale | null;
}

/** The locale that the environment selects. */
export interface Locale {
  /** The character encoding in effect, such as `UTF-8`. */
  encoding: string;
  /** The variables, of which at least one names a locale that is not installed. */
  missing: string[];
}

/** Where ncurses looks, on the systems that are supported. */
const TERMINFO_DIRECTORIES = [
  "/etc/terminfo",
  "/lib/terminfo",
  "/usr/lib/terminfo",
  "/usr/share/terminfo",
  "/usr/local/share/terminfo",
];
const LOCALE_TIMEOUT_MS = 5000;

/** Reads this process's environment. */
export async function readEnvironment(): Promise<Environment> {
  const env = Deno.env.toObject();
  const count = (value = ""): number | undefined =>
    /^[1-9]\d{0,3}$/.test(value) ? Number(value) : undefined;
  return {
    size: { columns: count(env.COLUMNS), rows: count(env.LINES) },
    term: env.TERM ?? "",
    hasTerminfo: hasTerminfo(env.TERM ?? "", env),
    locale: await readLocale(env),
  };
}

/** Returns those of stdin, stdout and stderr that are `tty` and are non-blocking. */
export function nonBlockingStdio(tty: string): number[] {
  return [0, 1, 2].filter((fd) =>
    attempt(() => posix.ttyname_r(fd)) === tty &&
    posix.fcntl(fd, posix.F_GETFL) & posix.O_NONBLOCK
  );
}

function hasTerminfo(
  term: string,
  { TERMINFO = "", TERMINFO_DIRS = "", HOME }: Record<string, string>,
): boolean | null {
  // The variable can hold a compiled entry in place of a directory.
  if (/^(hex|b64):/.test(TERMINFO)) return true;
  const directories = [
    TERMINFO,
    HOME && `${HOME}/.terminfo`,
    ...TERMINFO_DIRS.split(":"),
    ...TERMINFO_DIRECTORIES,
  ].filter(Boolean);
  // macOS names each subdirectory by the first letter's code, in hex.
  const has = (name: string): boolean =>
    [name[0], name.charCodeAt(0).toString(16)].some((initial) =>
      directories.some((path) => existsSync(`${path}/${initial}/${name}`))
    );
  if (/^[^./][^/]*$/.test(term) && has(term)) return true;
  return has("vt100") ? false : null;
}

/** Asks locale(1), because only libc knows its aliases and search path. */
async function readLocale(env: Record<string, string>): Promise<Locale | null> {
  let output: Deno.CommandOutput;
  try {
    output = await new Deno.Command("locale", {
      args: ["charmap"],
      stdin: "null",
      signal: AbortSignal.timeout(LOCALE_TIMEOUT_MS),
    }).output();
  } catch {
    return null;
  }
  if (!output.success) return null;
  const encoding = decode(output.stdout).trim();
  const warnings = decode(output.stderr);
  const chosen = ["LC_ALL", "LC_CTYPE", "LANG"].find((name) => env[name]);
  // glibc warns of a missing locale. macOS silently falls back to ASCII.
  const isChosenMissing = chosen && (warnings.includes("LC_CTYPE") ||
    isUtf8(env[chosen]!) && !isUtf8(encoding));
  const others = Object.keys(env).sort().filter((name) =>
    /^(LC_[A-Z]+|LANG)$/.test(name) && !name.startsWith("LC_TERMINAL") &&
    env[name] && env[name] !== env[chosen ?? ""]
  );
  const names = isChosenMissing ? [chosen] : warnings ? others : [];
  return { encoding, missing: names.map((name) => `${name}=${env[name]}`) };
}

/** Whether the name of a locale or an encoding says UTF-8. */
export function isUtf8(name: string): boolean {
  return /utf-?8/i.test(name);
}
