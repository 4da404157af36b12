import { envpOf } from "./environment.ts";
import { posixSpawn } from "./posix_spawn.ts";
import type { Program } from "./program.ts";
import type { Attachment } from "./route.ts";

/**
 * Linux's route. File actions run after setsid there, and a session's leader
 * acquires the first terminal that it opens by path. A dup2 acquires nothing.
 */
export function direct(program: Program, terminal: Attachment): number {
  const stdin = terminal.controlling ? terminal.name : terminal.slave;
  return posixSpawn({
    path: program.path,
    argv: [program.command, ...program.args],
    envp: envpOf(program.env),
    descriptors: [stdin, 0, terminal.stderr ?? 0],
    cwd: program.cwd,
    setsid: true,
  });
}
