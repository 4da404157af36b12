import assert from "node:assert/strict";
import { spawn } from "../../mod.ts";
import { drive } from "../../layers/expect/mod.ts";
import { DENO, ROOT } from "../support.ts";

/** Deno's arguments from the command at the top of an example, so that it is tested too. */
export function documentedArgs(example: string) {
  const source = Deno.readTextFileSync(`${ROOT}examples/${example}`);
  const command = /^\/\/ +(?:\w+=\S+ )?deno (.*?)(?: \[.*)?$/m
    .exec(source.replaceAll(/\\\n\/\/ +/g, ""))![1]!;
  const [verb, ...rest] = command.split(" ");
  return [verb!, "--quiet", "--no-check", ...rest];
}

/** Starts the web terminal as its user does, running `command`. */
export async function startWebTerminal(...command: string[]) {
  const args = [...documentedArgs("web_terminal/main.ts"), ...command];
  const env = { SHELL: "sh", PS1: "ready> ", ENV: "" };
  const server = drive(spawn(DENO, { args, cwd: ROOT, env }), {
    timeout: Infinity,
  });
  const { captures } = await server.expect(/(http:\S+)\r\n/);
  return Object.assign(server, { url: new URL(captures[0]!) });
}

/** Whether a process exists. */
export function isAlive(pid: number) {
  assert.ok(pid > 1);
  const args = ["-c", 'kill -0 "$0"', `${pid}`];
  return new Deno.Command("sh", { args }).outputSync().success;
}
