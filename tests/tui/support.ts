import assert from "node:assert/strict";
import { Driver, type Pattern } from "../../layers/expect/mod.ts";
import { Pty, type Termios, type WindowSize } from "../../mod.ts";
import { PanelEmulator } from "../../tui/model/emulator.ts";
import { DENO, ptyscope, until } from "../support.ts";

const TIMEOUT_MS = 15_000 * Number(Deno.env.get("PTYSCOPE_TEST_SLOWNESS") ?? 1);

export interface LaunchOptions {
  size?: WindowSize;
  env?: Record<string, string>;
  cwd?: string;
}

/** Options for a {@linkcode TestTerminal}. */
export interface TestTerminalOptions extends LaunchOptions {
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

/** @deprecated Use {@linkcode start}. */
export function launch(args: string[], options: LaunchOptions = {}) {
  const { size = { columns: 100, rows: 30 }, env, cwd } = options;
  const pty = Pty.open({ size });
  const modesBefore = pty.termios;
  const emulator = new PanelEmulator(size, (reply) => void pty.write(reply));
  const child = pty.spawn(DENO, {
    args: ptyscope(...args),
    cwd,
    env: { NO_COLOR: "", SHELL: "sh", PS1: "$ ", ENV: "", ...env },
  });
  const decoder = new TextDecoder();
  let raw = "";
  const watchers = new Set<() => void>();
  const shown = (async () => {
    for await (const chunk of child.readable) {
      raw += decoder.decode(chunk, { stream: true });
      emulator.write(chunk);
      for (const watcher of watchers) watcher();
    }
  })();

  const find = (pattern: string | RegExp) =>
    typeof pattern === "string"
      ? emulator.screen().includes(pattern) ? [pattern] : null
      : pattern.exec(emulator.screen());
  const wait = (holds: () => unknown, what: string) =>
    until(holds).catch(() =>
      assert.fail(`${what}. The screen:\n${emulator.screen()}`)
    );

  return {
    child,
    pty,
    emulator,
    modesBefore,
    /** Each is called whenever the screen has changed. */
    watchers,
    /** The screen. */
    get text() {
      return emulator.screen();
    },
    /** Everything that the command has written. */
    get raw() {
      return raw;
    },
    type: (data: string | Uint8Array) => void pty.write(data),
    /** Waits for `pattern` to be on the screen, and gives its groups. */
    async see(pattern: string | RegExp) {
      let match: string[] | null = null;
      await wait(() => match = find(pattern), `${pattern} never came`);
      return match! as string[];
    },
    gone: (pattern: string | RegExp) =>
      wait(() => !find(pattern), `${pattern} never went`),
    resize(size: WindowSize) {
      emulator.resize(size);
      pty.resize(size);
    },
    /** Waits for the command to end and its output to be shown. */
    async exited() {
      await shown;
      return await child.status;
    },
    async [Symbol.asyncDispose]() {
      await child[Symbol.asyncDispose]();
      await shown;
      pty.close();
      emulator[Symbol.dispose]();
    },
  };
}
