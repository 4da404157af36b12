import type { Termios } from "../../mod.ts";
import { modeValue } from "../explain/characters.ts";
import { flagsOn, modeNames } from "../explain/modes.ts";
import { hex, quoteBytes } from "../explain/tokens.ts";
import type { WireEntry } from "../model/entries.ts";
import { rowsOf, samePassword, type WireRow } from "../model/wire_rows.ts";
import { printable } from "../../internal/printable.ts";
import { shellWord } from "./recorder.ts";
import { VERSION } from "../../internal/version.ts";

/** The facts in a trace's heading. */
export interface Heading {
  command?: readonly string[];
  showPasswords?: boolean;
  syscalls?: boolean;
}

const TEXT_WIDTH = 20;
/** Text up to this length is also written in hex, unless it is printable ASCII. */
const HEX_BYTES = 8;
const MAX_LINE = 1024;
const MAX_PENDING_QUERIES = 64;
/** Enter, Ctrl-C and Ctrl-D. */
const LINE_ENDS = ["\r", "\n", "\x03", "\x04"];

/** Returns the first lines of a trace: what was run, where, and how to read the rest. */
export function formatHeading(
  { command, showPasswords, syscalls }: Heading,
): string {
  const { os, arch } = Deno.build;
  const variables = ["TERM", "TERM_PROGRAM", "LANG", "LC_ALL"]
    .filter((name) => Deno.env.get(name))
    .map((name) => `${name}=${shellWord(Deno.env.get(name)!)}`);
  return [
    `ptyscope ${VERSION} trace, ${new Date().toISOString()}`,
    ...command ? [`command: ${command.map(shellWord).join(" ")}`] : [],
    `system: ${os} ${Deno.osRelease()} ${arch}, Deno ${Deno.version.deno}`,
    `outer terminal: ${variables.join(" ") || "unknown"}`,
    "Each line has the seconds, the pty, a kind and what was observed. What",
    "follows -- is inferred from the modes, which are sampled.",
    ...syscalls
      ? ["The call and signal lines that name a process are all from strace."]
      : [],
    showPasswords
      ? "Passwords are NOT masked."
      : "Input under ICANON without ECHO is masked. Other secrets are not.",
  ].map((line) => `# ${printable(line)}\n`).join("");
}

/** Turns the entries of one wire into lines of plain text, in order. */
export class TraceFormatter {
  readonly #showPasswords: boolean;
  #last: WireRow | undefined;
  #wroteModes = false;
  /** The topics of the queries that the terminal has not answered yet. */
  #asked: string[] = [];
  /** The keys since the last Enter, and how many writes they came in. */
  #line = { data: "", entries: new Set<WireEntry>() };

  constructor({ showPasswords = false }: Heading) {
    this.#showPasswords = showPasswords;
  }

  /** Returns the lines for `entry`, labelled with the slave's path `name`. */
  format(entry: WireEntry, name: string | null): string {
    const pty = name?.replace("/dev/", "") ?? "-";
    const lead = `${entry.time.toFixed(3).padStart(8)} ${pty} `;
    let text = "";
    const add = (label: string, rest: string): void => {
      text += `${lead}${label.padEnd(8)}${printable(rest)}\n`;
    };
    if ("modes" in entry && !this.#wroteModes) {
      this.#wroteModes = true;
      add("modes", `in force: ${listAll(entry.modes)}`);
    }
    for (const row of rowsOf(entry, this.#showPasswords)) {
      const label = this.#isAnswer(row) ? "answer" : row.label;
      if (!samePassword(row, this.#last)) add(label, describe(row));
      this.#last = row;
      const typed = label === "input" && this.#collect(row);
      if (typed) add("keys", typed);
    }
    return text;
  }

  /** A real terminal's answers arrive among the keys, and are recognised by topic. */
  #isAnswer({ label, meaning }: WireRow): boolean {
    if (label !== "input" && label !== "answer") {
      if (meaning?.asks.length) {
        this.#asked = [...this.#asked, ...meaning.asks].slice(
          -MAX_PENDING_QUERIES,
        );
      }
      return false;
    }
    const index = this.#asked.findIndex((t) => meaning?.answers.includes(t));
    if (index !== -1) this.#asked.splice(index, 1);
    return index !== -1;
  }

  /** Collects keys, and returns a line that was typed key by key, so that grep finds it. */
  #collect({ data, masked, entry }: WireRow): string | undefined {
    const line = this.#line;
    const ends = LINE_ENDS.includes(data.slice(-1));
    if (line.data.length < MAX_LINE && !masked) {
      line.data += data;
      if (!LINE_ENDS.includes(data)) line.entries.add(entry);
    }
    if (!ends && !masked && line.data.length < MAX_LINE) return undefined;
    this.#line = { data: "", entries: new Set() };
    return line.entries.size > 1 ? quoteBytes(line.data) : undefined;
  }
}

function describe({ entry, data, text, why }: WireRow): string {
  if (!("data" in entry)) return why;
  const needsHex = data.length <= HEX_BYTES && /[^ -~]/.test(data);
  const shown = needsHex ? `${text} [${hex(data)}]` : text;
  return why ? `${shown.padEnd(TEXT_WIDTH)} -- ${why}` : shown;
}

function listAll(modes: Termios): string {
  const keys = modeNames(modes).filter((name) => name.startsWith("V"))
    .map((name) => `${name}=${modeValue(name, modes)}`);
  return [...flagsOn(modes), ...keys].join(" ");
}
