import type { Termios } from "../../mod.ts";
import { modeValue } from "../explain/characters.ts";
import { flagsOn, modeNames } from "../explain/modes.ts";
import { hex, quote } from "../explain/tokens.ts";
import type { WireEntry } from "../model/entries.ts";
import { rowsOf, sameSecret, type WireRow } from "../model/wire_rows.ts";
import { printable } from "../../internal/printable.ts";
import { shellWord } from "./recorder.ts";
import { VERSION } from "../../internal/version.ts";

/** What the head of a trace says. */
export interface Heading {
  command?: readonly string[];
  showPasswords?: boolean;
}

const TEXT_WIDTH = 20;
/** Text that is no longer than this is also given in hex, unless it is plain. */
const HEX_BYTES = 8;
const LONGEST_LINE = 1024;
const MOST_ASKED = 64;
/** Enter, Ctrl-C and Ctrl-D. */
const LINE_ENDS = ["\r", "\n", "\x03", "\x04"];

/** The first lines of a trace: what was run, where, and how to read the rest. */
export function formatHeading({ command, showPasswords }: Heading): string {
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
    showPasswords
      ? "Passwords are NOT masked."
      : "Input under ICANON without ECHO is masked. Other secrets are not.",
  ].map((line) => `# ${printable(line)}\n`).join("");
}

/** Turns the entries of one wire into lines of plain text, in order. */
export class TraceFormatter {
  readonly #showPasswords: boolean;
  #last: WireRow | undefined;
  #toldModes = false;
  /** What the terminal has been asked, and has yet to answer. */
  #asked: string[] = [];
  /** The keys since the last Enter, and how many writes they came in. */
  #line = { data: "", entries: new Set<WireEntry>() };

  constructor({ showPasswords = false }: Heading) {
    this.#showPasswords = showPasswords;
  }

  /** The lines for `entry`, on the pty that is called `name`. */
  format(entry: WireEntry, name: string | null): string {
    const pty = name?.replace("/dev/", "") ?? "-";
    const lead = `${entry.time.toFixed(3).padStart(8)} ${pty} `;
    let text = "";
    const add = (label: string, rest: string): void => {
      text += `${lead}${label.padEnd(8)}${printable(rest)}\n`;
    };
    if ("modes" in entry && !this.#toldModes) {
      this.#toldModes = true;
      add("modes", `in force: ${listAll(entry.modes)}`);
    }
    for (const row of rowsOf(entry, this.#showPasswords)) {
      const label = this.#isAnswer(row) ? "answer" : row.label;
      if (!sameSecret(row, this.#last)) add(label, describe(row));
      this.#last = row;
      const typed = label === "input" && this.#follow(row);
      if (typed) add("keys", typed);
    }
    return text;
  }

  /** A real terminal's answers come among the keys, and are known by their topic. */
  #isAnswer({ label, meaning }: WireRow): boolean {
    if (label !== "input" && label !== "answer") {
      if (meaning?.asks.length) {
        this.#asked = [...this.#asked, ...meaning.asks].slice(-MOST_ASKED);
      }
      return false;
    }
    const index = this.#asked.findIndex((t) => meaning?.answers.includes(t));
    if (index !== -1) this.#asked.splice(index, 1);
    return index !== -1;
  }

  /** Gives a line that was typed key by key as one text, for grep to find. */
  #follow({ data, masked, entry }: WireRow): string | undefined {
    const line = this.#line;
    const ends = LINE_ENDS.includes(data.slice(-1));
    if (line.data.length < LONGEST_LINE && !masked) {
      line.data += data;
      if (!LINE_ENDS.includes(data)) line.entries.add(entry);
    }
    if (!ends && !masked && line.data.length < LONGEST_LINE) return undefined;
    this.#line = { data: "", entries: new Set() };
    return line.entries.size > 1 ? quote(line.data) : undefined;
  }
}

function describe({ entry, data, text, why }: WireRow): string {
  if (!("data" in entry)) return why;
  const spelt = data.length <= HEX_BYTES && /[^ -~]/.test(data);
  const shown = spelt ? `${text} [${hex(data)}]` : text;
  return why ? `${shown.padEnd(TEXT_WIDTH)} -- ${why}` : shown;
}

function listAll(modes: Termios): string {
  const keys = modeNames(modes).filter((name) => name.startsWith("V"))
    .map((name) => `${name}=${modeValue(name, modes)}`);
  return [...flagsOn(modes), ...keys].join(" ");
}
