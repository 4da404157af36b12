import { Driver, type Pattern } from "../../layers/expect/mod.ts";
import { Pty, type Termios, type WindowSize } from "../../mod.ts";
import { DENO, ptyscope } from "../support.ts";

const TIMEOUT_MS = 15_000 * Number(Deno.env.get("PTYSCOPE_TEST_SLOWNESS") ?? 1);

/** Options for a {@linkcode TestTerminal}. */
export interface TestTerminalOptions {
  size?: WindowSize;
  env?: Record<string, string>;
  cwd?: string;
  termios?: Partial<Termios>;
}

/** Starts `ptyscope` with `args` in a {@linkcode TestTerminal}. */
export function start(args: string[], options?: TestTerminalOptions) {
  return new TestTerminal([DENO, ...ptyscope(...args)], options);
}

/** Our own driver, on a pty that outlives the program so that its modes can be checked. */
export class TestTerminal extends Driver {
  readonly pty: Pty;
  /** The pty's modes before the program started. */
  readonly modesBefore: Readonly<Termios>;
  readonly #output: string[];

  constructor(
    [command, ...args]: readonly string[],
    { size = { columns: 100, rows: 30 }, termios, env, cwd }:
      TestTerminalOptions = {},
  ) {
    const pty = Pty.open({ size, termios });
    const modesBefore = pty.termios;
    const output: string[] = [];
    const child = pty.spawn(command!, {
      args,
      cwd,
      env: { NO_COLOR: "", SHELL: "sh", PS1: "$ ", ENV: "", ...env },
    });
    super(child, {
      timeout: TIMEOUT_MS,
      onOutput: (text) => output.push(text),
    });
    this.pty = pty;
    this.modesBefore = modesBefore;
    this.#output = output;
  }

  /** Everything that the program has written. */
  get raw() {
    return this.#output.join("");
  }

  /** Presses keys by name, as in `keys("Ctrl+G", "q")`. */
  async keys(...names: string[]) {
    for (const name of names) await this.press(name);
  }

  /** Waits for `pattern` on the screen. Returns the match, and then its groups. */
  async see(pattern: Pattern) {
    const { match, captures } = await this.waitForScreen(pattern);
    return [match, ...captures];
  }

  /** Waits for `pattern` to leave the screen. */
  async gone(pattern: Pattern) {
    await this.waitForScreen(pattern, { gone: true });
  }

  override async [Symbol.asyncDispose]() {
    await super[Symbol.asyncDispose]();
    this.pty.close();
  }
}
