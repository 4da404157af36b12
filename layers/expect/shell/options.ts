import {
  callback,
  flag,
  INT_MAX,
  integer,
  record,
  text,
} from "../../../internal/validate.ts";
import type { SpawnOptions } from "../../../mod.ts";
import { Matcher, type Pattern } from "../../emulator/pattern.ts";
import { validDriveOptions, validWaitOptions } from "../options.ts";

/** Options for {@linkcode openShell}. */
export interface ShellOptions
  extends Pick<SpawnOptions, "cwd" | "env" | "clearEnv" | "size"> {
  /**
   * The program: bash, zsh or a POSIX sh.
   *
   * @default {"bash", or "/bin/sh" if there is no bash}
   */
  shell?: string;
  /**
   * Whether to read the user's profile and rc file, for their `PATH`, aliases and
   * functions. Their prompts, hooks, history and line editor are turned off.
   *
   * @default {false}
   */
  startupFiles?: boolean;
  /**
   * How long those files may take, in ms, or `Infinity`.
   *
   * @default {10000}
   */
  startupTimeout?: number;
  /**
   * Whether to replace a shell that has ended or no longer responds. The next
   * command then runs in a new one, with the last directory and exported variables.
   *
   * @default {false}
   */
  restart?: boolean;
  /**
   * How long `run`, `wait` and `read` wait, in ms, or `Infinity`.
   *
   * @default {60000}
   */
  timeout?: number;
  /**
   * The maximum length of a result's `output`, and of its `head`.
   *
   * @default {16777216}
   */
  maxBuffer?: number;
}

/** How to receive a command's output. */
export interface OutputOptions {
  /**
   * Whether to return the output as it was written, with escape sequences and
   * `\r\n`. Later calls for the same command use this value by default.
   *
   * @default {false}
   */
  raw?: boolean;
  /**
   * Called with the raw output as it arrives, until the command ends. If it
   * throws, it is not called again, and the current or next wait rejects.
   */
  onOutput?: (text: string) => void;
}

/** Options for {@linkcode Shell.start}. */
export interface StartOptions extends OutputOptions {
  /**
   * Whether to run the command on a terminal of its own, where later commands
   * neither stop it nor mix with its output. It starts with the shell's directory
   * and exported variables, and cannot change them.
   *
   * @default {false}
   */
  background?: boolean;
}

/** Options for {@linkcode Shell.run} and `wait`. */
export interface RunOptions extends OutputOptions {
  /** How long to wait, in ms, or `Infinity`. Defaults to the shell's `timeout`. */
  timeout?: number;
  /** Rejects the call with the signal's reason. The command keeps running. */
  signal?: AbortSignal;
  /**
   * Whether to reject when the command waits for input. Turn this off for a
   * command that listens to the keyboard while it works, as ssh does.
   *
   * @default {true}
   */
  rejectOnInput?: boolean;
}

/** Options for {@linkcode Job.read}. */
export interface ReadOptions extends Pick<RunOptions, "timeout" | "signal"> {
  /** Waits until the new output matches this, rather than until the job asks for input. */
  until?: Pattern;
  /** Whether to return the output as it was written. Defaults to the job's `raw`. */
  raw?: boolean;
}

type Defaulted = Exclude<keyof ShellOptions, keyof SpawnOptions | "shell">;

/** A shell's options, checked and with their defaults. */
export type ShellSettings =
  & ShellOptions
  & Required<Pick<ShellOptions, Defaulted | "timeout" | "env">>;

export function validShellOptions(options: ShellOptions): ShellSettings {
  const {
    shell,
    env = {},
    startupFiles = false,
    startupTimeout = 10_000,
    restart = false,
    timeout = 60_000,
    maxBuffer,
  } = record("options", options);
  const limits = validDriveOptions({ timeout, maxBuffer });
  if (startupTimeout !== Infinity) {
    integer("startupTimeout", startupTimeout, [0, INT_MAX]);
  }
  return {
    shell: shell === undefined ? shell : text("shell", shell),
    cwd: options.cwd,
    env: { ...record("env", env) },
    clearEnv: options.clearEnv,
    size: options.size,
    startupFiles: flag("startupFiles", startupFiles),
    startupTimeout,
    restart: flag("restart", restart),
    timeout: limits.timeout,
    maxBuffer: limits.maxBuffer,
  };
}

export function validOutputOptions(options: OutputOptions): OutputOptions {
  const { raw, onOutput } = record("options", options);
  if (raw !== undefined) flag("raw", raw);
  if (onOutput !== undefined) callback("onOutput", onOutput);
  return { raw, onOutput };
}

export function validRunOptions(
  options: RunOptions,
  defaultTimeout: number,
): RunOptions & { timeout: number } {
  const limits = validWaitOptions(options, defaultTimeout);
  const { rejectOnInput = true } = options;
  return {
    ...limits,
    ...validOutputOptions(options),
    rejectOnInput: flag("rejectOnInput", rejectOnInput),
  };
}

export function validReadOptions(
  options: ReadOptions,
  defaultTimeout: number,
): Omit<ReadOptions, "until"> & { timeout: number; until?: Matcher } {
  const limits = validWaitOptions(options, defaultTimeout);
  const until = options.until === undefined
    ? undefined
    : new Matcher(options.until);
  return { ...limits, raw: validOutputOptions(options).raw, until };
}
