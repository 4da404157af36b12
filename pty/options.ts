import {
  prepare,
  type Program,
  type ProgramOptions,
} from "../ffi/spawn/program.ts";
import type { Termios } from "../ffi/structs/termios_types.ts";
import type { WindowSize } from "../ffi/structs/winsize.ts";
import {
  flag,
  INT_MAX,
  integer,
  mistyped,
  oneOf,
  record,
} from "../internal/validate.ts";

/** Options for {@linkcode Pty.open}. */
export interface PtyOptions {
  /**
   * The window size.
   *
   * @default {{ columns: 80, rows: 24 }}
   */
  size?: WindowSize;
  /**
   * Terminal modes, such as `{ ECHO: false }` or {@linkcode RAW}. Modes that are
   * not named keep the system's defaults, except that `IUTF8` is on.
   */
  termios?: Partial<Termios>;
}

/**
 * Options for {@linkcode Pty.spawn}.
 *
 * `TERM` is set to `xterm-256color`, and inherited `COLUMNS` and `LINES` are
 * removed, unless `env` names them. With `clearEnv`, nothing is added.
 */
export interface ChildOptions extends ProgramOptions {
  /**
   * Sends the child SIGTERM when aborted. If it is already aborted, its reason is
   * thrown and nothing runs. Interactive shells ignore SIGTERM, so use
   * {@linkcode ChildOptions.timeout} for a time limit.
   */
  signal?: AbortSignal;
  /**
   * A time limit in milliseconds. When it passes, the child and its foreground job
   * receive SIGHUP, and SIGKILL half a second later, as on disposal. The status
   * shows how the child ended, and its output stays readable.
   *
   * @default {Infinity}
   */
  timeout?: number;
  /**
   * Where the child's stderr goes.
   *
   * - `"pty"`: to the pty, mixed with stdout.
   * - `"piped"`: to {@linkcode PtyProcess.stderr}.
   * - `"inherit"`: to this process's stderr.
   * - `"null"`: to `/dev/null`.
   *
   * @default {"pty"}
   */
  stderr?: "pty" | "piped" | "inherit" | "null";
  /**
   * Whether the pty becomes the child's controlling terminal. Without one, Ctrl-C
   * sends no signal and the child cannot open `/dev/tty`.
   *
   * @default {true}
   */
  controllingTerminal?: boolean;
}

/** Options for {@linkcode spawn}: those of the new pty, and those of the child. */
export interface SpawnOptions extends PtyOptions, ChildOptions {}

/** A child's validated options, and the program that was found. */
export interface ChildPlan {
  readonly program: Program;
  readonly signal: AbortSignal | undefined;
  readonly timeout: number;
  readonly stderr: NonNullable<ChildOptions["stderr"]>;
  readonly controlling: boolean;
  /** Whether the pty was opened for this child alone, and ends with it. */
  readonly singleUse: boolean;
}

/** The inherited values describe this process's terminal, not the child's. */
const TERMINAL_VARIABLES = new Map([
  ["TERM", "xterm-256color"],
  ["COLUMNS", null],
  ["LINES", null],
]);

/** Validates `options` and finds the program, before any descriptor is opened. */
export function planChild(
  command: string | URL,
  options: ChildOptions,
  { singleUse }: Pick<ChildPlan, "singleUse">,
): ChildPlan {
  const {
    signal,
    timeout = Infinity,
    stderr = "pty",
    controllingTerminal = true,
  } = record("options", options);
  oneOf("stderr", stderr, ["pty", "piped", "inherit", "null"]);
  if (timeout !== Infinity) {
    const isPositive = typeof timeout === "number" && timeout > 0;
    // setTimeout fires at once for anything above this range.
    integer("timeout", isPositive ? Math.ceil(timeout) : timeout, [0, INT_MAX]);
  }
  const controlling = flag("controllingTerminal", controllingTerminal);
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw mistyped("signal", "an AbortSignal", signal);
  }
  signal?.throwIfAborted();
  const program = prepare(command, options, TERMINAL_VARIABLES);
  return { program, signal, timeout, stderr, controlling, singleUse };
}
