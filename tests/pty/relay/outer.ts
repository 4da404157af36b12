import { Pty, type PtyOptions } from "../../../mod.ts";
import { DENO, script, text, until } from "../../support.ts";

/** Runs a program on a bare pty, which stands for a terminal that never replies. */
export function inTerminal([command, ...args]: string[], options?: PtyOptions) {
  const pty = Pty.open(options);
  const before = pty.termios;
  const child = pty.spawn(command!, { args, env: { NO_COLOR: "1" } });
  const outer = {
    pty,
    child,
    before,
    output: "",
    onOutput(_chunk: Uint8Array) {},
    sees: (part: string) => until(() => outer.output.includes(part), part),
    /** Resolves to the status, once all of the output is in `output`. */
    ended: () => reading.then(() => child.status),
    async [Symbol.asyncDispose]() {
      pty.close();
      await child[Symbol.asyncDispose]();
      await reading;
    },
  };
  const reading = (async () => {
    for await (const chunk of child.readable) {
      outer.output += text(chunk);
      outer.onOutput(chunk);
    }
  })();
  return outer;
}

/** A command that relays a shell script, after running `extra`, with `options` for relay. */
export const relaying = (shell: string, extra = "", options = "") => [
  DENO,
  ...script(`
    const child = lib.spawn("sh", {
      args: ["-c", ${JSON.stringify(shell)}],
      termios: { ECHO: lib.posix.isatty(0) },
    });
    ${extra}
    Deno.exitCode = (await lib.relay(child, { ${options} })).code;
  `),
];

/** `command` as the "$@" of a bash script. */
export const within = (
  shell: string,
  command: string[],
) => ["bash", "-c", shell, "bash", ...command];
