import assert from "node:assert/strict";
import { Pty, type WindowSize } from "../../mod.ts";
import { PanelEmulator } from "../../tui/model/emulator.ts";
import { DENO, ptyscope, until } from "../support.ts";

export interface LaunchOptions {
  size?: WindowSize;
  env?: Record<string, string>;
  cwd?: string;
}

/** Runs the `ptyscope` command on a pty of ours, and reads its screen. */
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
      ? emulator.text.includes(pattern) ? [pattern] : null
      : pattern.exec(emulator.text);
  const wait = (holds: () => unknown, what: string) =>
    until(holds).catch(() =>
      assert.fail(`${what}. The screen:\n${emulator.text}`)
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
      return emulator.text;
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
