// The only file that imports the argument parser. A command's code is loaded
// when the command is chosen, so its dependencies do not slow down the others.

import {
  Command,
  CommanderError,
  InvalidArgumentError,
  Option,
} from "commander";
import type { WindowSize } from "../mod.ts";
import { UsageError } from "./screen/failure.ts";
import { VERSION } from "../internal/version.ts";

/** Parses `args`, runs the command that they name, and returns its exit code. */
export async function runCommandLine(args: readonly string[]): Promise<number> {
  // What follows -- is a program, even one that is called `run` or `--help`.
  const split = args.includes("--") ? args.indexOf("--") : args.length;
  const rest = args.slice(split + 1);
  let code = 0;

  const root = new Command("ptyscope")
    .description("Shows a real pty's insides while you use it.")
    .usage("[options] [-- command...]\n       ptyscope <command> [options]")
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: () => {} })
    .enablePositionalOptions()
    .allowExcessArguments()
    .hook("preSubcommand", passOptionsDown)
    .option("--step", "start with nothing open, and make each call yourself")
    .option(
      "--prefix <key>",
      "the key that starts an inspector command",
      "ctrl-g",
    )
    .action(async (options, { args: [unknown] }) => {
      if (unknown !== undefined) {
        throw new UsageError(
          `unknown command '${unknown}'. To inspect a program, put -- before it`,
        );
      }
      const { inspect } = await import("./commands/inspect/command.ts");
      code = await inspect(rest, options);
    });

  root.command("ls")
    .description("list this machine's ptys, and what runs on each")
    .argument("[tty...]", "only these, as in pts/4")
    .option("--json", "print JSON")
    .action(async (names, options) => {
      const { ls } = await import("./commands/ls.ts");
      code = await ls(names, options);
    });

  root.command("doctor")
    .description("say what is wrong with a terminal, and how to cure it")
    .argument("[tty]", "a terminal, as in pts/4 (default: this one)")
    .allowExcessArguments(false)
    .option("--fix", "apply the cures that are safe")
    .option("--json", "print JSON")
    .action(async (name, options) => {
      const { doctor } = await import("./commands/doctor.ts");
      code = await doctor(name, options);
    });

  root.command("watch")
    .description("follow another terminal's modes, processes and faults, live")
    .argument("<tty>", "a terminal, as in pts/4")
    .allowExcessArguments(false)
    .action(async (name) => {
      const { watch } = await import("./commands/watch/command.ts");
      code = await watch(name);
    });

  root.command("learn")
    .description("guided experiments on a real pty")
    .argument("[lesson]", "the lesson to start; without one, a menu")
    .allowExcessArguments(false)
    .option("--list", "list the lessons")
    .option("--auto", "play the lesson through as plain text")
    .addOption(
      new Option("--code <language>", "print the lesson's closing program")
        .choices(["ts", "c"]),
    )
    .option(
      "--worksheet",
      "print the questions and steps of the lesson, or of all, as Markdown",
    )
    .action(async (lesson, options) => {
      const { learn } = await import("./commands/learn/command.ts");
      code = await learn(lesson, options);
    });

  root.command("probe")
    .description("check the library and libc on this system, for a bug report")
    .allowExcessArguments(false)
    .option("--all", "show every check, not only what differs")
    .option("--json", "print every check as JSON")
    .action(async (options) => {
      const { probe } = await import("./commands/probe/command.ts");
      code = await probe(options);
    });

  const runCommand = root.command("run")
    .description("run a program on a new pty and relay it, as script(1) does")
    .usage("[options] -- command...")
    .argument("[command...]")
    .passThroughOptions()
    .option(
      "--size <COLSxROWS>",
      "a fixed size (default: this terminal's, or 80x24)",
      size,
    )
    .action(async (words: string[], options) => {
      const command = words.length > 0
        ? [...words, ...args.slice(split)]
        : rest;
      const { run } = await import("./commands/run.ts");
      code = await run(command, options);
    });

  addSessionOptions(root);
  addSessionOptions(runCommand);

  root.command("play")
    .description("replay an asciicast")
    .argument("<file>", "the recording, or - for stdin")
    .allowExcessArguments(false)
    .option("--speed <factor>", "play this many times as fast", positive, 1)
    .option("--idle-limit <seconds>", "shorten longer pauses to this", positive)
    .action(async (file, options) => {
      const { play } = await import("./commands/play/command.ts");
      code = await play(file, options);
    });

  // For the other commands, -- only ends the flags.
  const takesProgram = !root.commands.some((command) =>
    command !== runCommand && command.name() === args[0]
  );
  try {
    await root.parseAsync(takesProgram ? args.slice(0, split) : args, {
      from: "user",
    });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return 0;
    const message = error.message.replace(/^error: /, "").replace("\n", " ");
    throw new UsageError(message);
  }
  return code;
}

/**
 * Applies the options that come before a subcommand's name to the subcommand.
 * Throws if it has no such option, so that none is silently ignored.
 */
function passOptionsDown(root: Command, subcommand: Command): void {
  for (const option of root.options) {
    const name = option.attributeName();
    if (root.getOptionValueSource(name) !== "cli") continue;
    if (!subcommand.options.some(({ long }) => long === option.long)) {
      throw new UsageError(
        `${option.long} is not an option of '${subcommand.name()}'`,
      );
    }
    subcommand.setOptionValueWithSource(name, root.getOptionValue(name), "cli");
  }
}

/** Adds the options that save a session to a trace or a recording. */
function addSessionOptions(command: Command): void {
  command
    .option("--trace <file>", "write the calls and the wire as plain text")
    .option(
      "--syscalls",
      "show the terminal calls of the program and its children; needs strace",
    )
    .option("--show-passwords", "do not mask input typed while echo is off")
    .option("--record <file>", "record an asciicast")
    .addOption(
      new Option("--format <version>", "the recording's format (default: v3)")
        .choices(["v2", "v3"]),
    )
    .option("--record-input", "record what is typed too, passwords included")
    .option("--title <text>", "the recording's title")
    .option("--overwrite", "replace the recording or the trace if it exists");
}

function positive(text: string): number {
  const value = Number(text);
  if (Number.isFinite(value) && value > 0) return value;
  throw new InvalidArgumentError("Expected a number above 0.");
}

function size(text: string): WindowSize {
  const [columns = 0, rows = 0] = /^\d+x\d+$/.test(text)
    ? text.split("x").map(Number)
    : [];
  if ([columns, rows].every((n) => n >= 1 && n <= 0xffff)) {
    return { columns, rows };
  }
  throw new InvalidArgumentError("Expected 1 to 65535 of each, as in 120x40.");
}
