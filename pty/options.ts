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

/** Options for `Pty.open`. */
export interface PtyOptions {
  /** The window size. Defaults to 80 columns and 24 rows. */
  size?: WindowSize;
  /** The modes that differ from the defaults: the system's, with `IUTF8` on. */
  termios?: Partial<Termios>;
}

/**
 * Options for `pty.spawn`.
 *
 * `TERM` is `xterm-256color` unless `env` names it, and inherited `COLUMNS` and
 * `LINES` are dropped. With `clearEnv`, nothing is added.
 */
export interface ChildOptions extends ProgramOptions {
  /** Sends the child SIGTERM when it aborts. If it already has, nothing is run. */
  signal?: AbortSignal;
  /**
   * A time limit in milliseconds. When it passes, the child is ended as disposal
   * ends it, but its output stays readable.
   */
  timeout?: number;
  /**
   * Where the child's stderr goes: to the pty, to `child.stderr`, to this
   * process's stderr, or to `/dev/null`.
   */
  stderr?: "pty" | "piped" | "inherit" | "null";
  /**
   * Whether the pty becomes the child's controlling terminal, as it does by
   * default. Without one, Ctrl-C sends no signal and `/dev/tty` does not open.
   */
  controllingTerminal?: boolean;
}

/** Options for `spawn`. */
export interface SpawnOptions extends PtyOptions, ChildOptions {}

/**
 * A child's options once they are checked and its program is found.
 *
 * @internal
 */
export interface ChildPlan {
  readonly program: Program;
  readonly signal: AbortSignal | undefined;
  readonly timeout: number;
  readonly stderr: NonNullable<ChildOptions["stderr"]>;
  readonly controlling: boolean;
}

/** The inherited variables describe our terminal, and the child's is another. */
const TERMINAL = new Map([
  ["TERM", "xterm-256color"],
  ["COLUMNS", null],
  ["LINES", null],
]);

/** Checks the members of `options`, and all else that needs no descriptor. */
export function planChild(
  command: string | URL,
  options: ChildOptions,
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
    // setTimeout fires at once for anything longer than this range.
    integer("timeout", isPositive ? Math.ceil(timeout) : timeout, [0, INT_MAX]);
  }
  const controlling = flag("controllingTerminal", controllingTerminal);
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw mistyped("signal", "an AbortSignal", signal);
  }
  signal?.throwIfAborted();
  const program = prepare(command, options, TERMINAL);
  return { program, signal, timeout, stderr, controlling };
}
