import assert from "node:assert/strict";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import manifest from "../../deno.json" with { type: "json" };
import { drive } from "../../layers/expect/mod.ts";
import { spawn } from "../../mod.ts";
import { DENO, piped, ROOT, scratchDirectory } from "../support.ts";

export const SLOW = { seconds: 300 };

/** A PATH in which `deno` is the Deno under test. */
export const PATH = `${dirname(DENO)}:${Deno.env.get("PATH")}`;

const ENV = {
  PATH,
  npm_config_ignore_scripts: "true",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_prefer_offline: "true",
  npm_config_update_notifier: "false",
};

/** Runs a command that must succeed, and resolves to its stdout and stderr. */
export async function succeed(
  [command, ...args]: string[],
  cwd: string,
  env = {},
) {
  const { code, stdout, stderr } = await piped(command!, {
    args,
    cwd,
    env: { ...ENV, ...env },
  });
  assert.equal(code, 0, `${command} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout + stderr;
}

/** A clone of the committed tree, in `ptyscope`, and an empty `app` beside it. */
export async function cloned() {
  const directory = scratchDirectory();
  const [clone, app] = [`${directory.path}/ptyscope`, `${directory.path}/app`];
  const url = pathToFileURL(ROOT).href;
  await succeed(["git", "clone", "--quiet", url, clone], directory.path);
  Deno.mkdirSync(app);
  return { ...directory, clone, app };
}

export function writeFiles(folder: string, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    Deno.writeTextFileSync(`${folder}/${name}`, text);
  }
}

/** Returns a command that runs the first `sh` block of `page` containing `words`. */
export function recipe(page: string, words: string) {
  const blocks = Deno.readTextFileSync(`${ROOT}docs/${page}`)
    .matchAll(/^```sh\n([^]*?)^```/gm);
  const block = blocks.find(([, lines]) => lines!.includes(words));
  assert.ok(block, `${page} has no recipe with ${words}`);
  return ["sh", "-ec", block[1]!];
}

/** Uses every command of an installed `ptyscope`. */
export async function exercise(ptyscope: string[], cwd: string) {
  const run = (...args: string[]) => succeed([...ptyscope, ...args], cwd);
  assert.match(await run("--help"), /Usage: ptyscope/);
  assert.equal(await run("--version"), `${manifest.version}\n`);
  assert.match(await run("--", "tty"), /grantpt\(\d+\) = 0/);
  await run("run", "--record", "a.cast", "--", "echo", "recorded");
  assert.match(await run("play", "a.cast"), /recorded/);
  assert.match(await run("probe"), /login_tty/);
  assert.match(await run("learn", "echo", "--auto"), /ECHO/);
  assert.match(await run("learn", "echo", "--code", "c"), /int main/);

  const [command, ...args] = ptyscope;
  const size = { columns: 100, rows: 30 };
  await using screen = drive(
    spawn(command!, { args: [...args, "--", "sh"], cwd, size }),
  );
  await screen.waitForScreen("unlockpt", { timeout: 60_000 });
  await screen.sendLine("echo $((6 * 7))!");
  await screen.waitForScreen("42!");
  await screen.send("\x07q");
  await screen.waitForExit();
}
