import { type PtyProcess, spawn } from "../../../../mod.ts";
import { type Observation, type ProbeCheck, WORKS } from "../check.ts";

const SIZE = { columns: 100, rows: 30 };
/** Enough to fill any system's output queue several times. */
const LINES = 20_000;

const sh = (script: string): PtyProcess =>
  spawn("/bin/sh", { args: ["-c", script], size: SIZE });

/** Reads until `wanted` matches or the output ends, and resolves to the text. */
async function readUntil(child: PtyProcess, wanted: RegExp): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  for await (const chunk of child.readable.values({ preventCancel: true })) {
    if (wanted.test(text += decoder.decode(chunk, { stream: true }))) break;
  }
  return text;
}

function describeExit({ code, signal }: Deno.CommandStatus): string {
  return signal ? `was killed by ${signal}` : `exited with ${code}`;
}

function expectResult(right: boolean, observed: string): Observation {
  if (right) return { outcome: WORKS, observed };
  throw new Error(`Wrong result: ${observed}`);
}

/** The library's basic behaviour. No manual covers these checks. */
export const LIBRARY_CHECKS: readonly ProbeCheck[] = [
  {
    id: "library.spawn",
    question: "Does a child get the pty, its input and its exit code?",
    claims: {},
    async run(doing): Promise<Observation> {
      doing("in spawn");
      await using child = sh("read -r word </dev/tty; tty; exit $word");
      const { name } = child.pty;
      doing("writing to the child");
      await child.pty.write("3\r");
      doing("waiting for the child's output and exit");
      const result = await child.output();
      const text = new TextDecoder().decode(result.output);
      doing("disposing of the child");
      return expectResult(
        result.code === 3 && text === `3\r\n${name}\r\n`,
        `sh printed ${JSON.stringify(text)} and ${describeExit(result)}.`,
      );
    },
  },
  {
    id: "library.ctrl_c",
    question: "Does Ctrl-C interrupt the child?",
    claims: {},
    async run(doing): Promise<Observation> {
      doing("in spawn");
      await using child = spawn("cat", { termios: { ECHO: false } });
      doing("waiting for cat to copy a line");
      await child.pty.write("ready\r");
      await readUntil(child, /\n/);
      doing("waiting for cat to end after Ctrl-C");
      await child.pty.write("\x03");
      const result = await child.output();
      doing("disposing of the child");
      return expectResult(
        result.signal === "SIGINT",
        `cat ${describeExit(result)}.`,
      );
    },
  },
  {
    id: "library.resize",
    question: "Does a resize reach the child, with SIGWINCH?",
    claims: {},
    async run(doing): Promise<Observation> {
      doing("in spawn");
      // bash runs a trap during wait, but not during read.
      await using child = sh(
        'trap "stty size" WINCH; sleep 30 & stty size; wait',
      );
      doing("waiting for the first size");
      const before = (await readUntil(child, /\n/)).trim();
      doing("waiting for SIGWINCH after resize");
      child.pty.resize({ columns: 123, rows: 45 });
      const after = (await readUntil(child, /\n/)).trim();
      doing("disposing of the child");
      return expectResult(
        before === "30 100" && after === "45 123",
        `stty size printed "${before}", and on SIGWINCH "${after}".`,
      );
    },
  },
  {
    id: "library.end_of_output",
    question: "Does all of a child's output arrive, and then end?",
    claims: {},
    async run(doing): Promise<Observation> {
      doing("in spawn");
      await using child = spawn("seq", { args: [`${LINES}`] });
      doing("reading to the end of the output");
      const text = await new Response(child.readable).text();
      doing("waiting for the exit after the end of the output");
      const status = await child.status;
      doing("disposing of the child");
      const expected = Array.from({ length: LINES }, (_, i) => `${i + 1}\r\n`)
        .join("");
      return expectResult(
        text === expected && status.success,
        `${text.length} of ${expected.length} bytes arrived, and seq ${
          describeExit(status)
        }.`,
      );
    },
  },
];
