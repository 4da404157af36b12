// Parses the log of `strace -f -Y`. The log contains names that the traced
// program chose, so a line that is not understood is skipped.

/** The thread that a line is about. */
export interface Subject {
  readonly thread: number;
  /** strace's name for the thread, which can be out of date after an exec. */
  readonly name: string;
}

/** A system call that has returned. */
export interface CallRecord extends Subject {
  readonly type: "call";
  readonly syscall: string;
  /** The text between the parentheses. */
  readonly args: string;
  /** Such as `0` or `-1 ENOTTY`, or `interrupted` if a signal came first. */
  readonly result: string;
}

/** A signal that was delivered. */
export interface SignalRecord extends Subject {
  readonly type: "signal";
  readonly signal: string;
  /** The process that sent it, or null for the kernel. */
  readonly sender: Subject | null;
}

/** A change of state. `signal` is null if the thread exited by itself. */
export interface StateRecord extends Subject {
  readonly type: "stopped" | "ended";
  readonly signal: string | null;
}

/** One event in the log. */
export type StraceRecord = CallRecord | SignalRecord | StateRecord;

/** A line with a path of PATH_MAX plain bytes fits. A longer line is skipped. */
export const MAX_LINE_LENGTH = 8192;
const MAX_THREADS = 4096;

const LINE = /^(\d+)<([^>]*)> +(.*)$/;
const UNFINISHED = / <(?:unfinished|pid changed to \d+) \.\.\.>$/;
/** A thread that calls execve continues under its process's id. */
const SUPERSEDED = /^\+\+\+ superseded by execve in pid (\d+)/;
const RESUMED = /^<\.\.\. \w+ resumed>/;
const CALL = /^(\w+)\((.*)\) += (?:(\d+|-1 \w+)|\? ERESTART)/;
const SIGNAL = /^--- (SIG\w+) \{(?:.*?si_pid=([1-9]\d*)(?:<([^>]*)>)?)?/;
const STOPPED = /^--- stopped by (SIG\w+)/;
const ENDED = /^\+\+\+ (?:killed by (SIG\w+)|exited)/;
const ESCAPES: Readonly<Record<string, string>> = {
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/** Turns the log's text into records, in bounded memory. */
export class StraceParser {
  /** The last line so far, or null while a line that is too long is skipped. */
  #line: string | null = "";
  /** The first half of each call that another thread's line interrupted. */
  readonly #unfinished = new Map<number, string>();

  /** Returns the records that `text` completes. */
  push(text: string): StraceRecord[] {
    const records: StraceRecord[] = [];
    for (const [index, piece] of text.split("\n").entries()) {
      if (index > 0) {
        const record = this.#line && this.#parse(this.#line);
        if (record) records.push(record);
        this.#line = "";
      }
      if (this.#line === null) continue;
      this.#line += piece;
      if (this.#line.length > MAX_LINE_LENGTH) this.#line = null;
    }
    return records;
  }

  #parse(line: string): StraceRecord | undefined {
    const [, id, name = "", rest] = LINE.exec(line) ?? [];
    if (rest === undefined) return undefined;
    const thread = Number(id);
    const start = this.#unfinished.get(thread) ?? "";
    this.#unfinished.delete(thread);
    if (UNFINISHED.test(rest)) {
      remember(this.#unfinished, thread, rest.replace(UNFINISHED, ""));
      return undefined;
    }
    const subject = { thread, name: unescape(name) };
    const caller = SUPERSEDED.exec(rest)?.[1];
    if (caller !== undefined) {
      // The execve succeeded, but strace may not report its result.
      const execve = this.#unfinished.get(Number(caller));
      return parseEvent(subject, `${execve}) = 0`);
    }
    return parseEvent(subject, rest.replace(RESUMED, () => start));
  }
}

function parseEvent(subject: Subject, text: string): StraceRecord | undefined {
  let match;
  if ((match = CALL.exec(text))) {
    const [, syscall = "", args = "", result = "interrupted"] = match;
    return { ...subject, type: "call", syscall, args, result };
  }
  if ((match = SIGNAL.exec(text))) {
    const [, signal = "", pid, name = ""] = match;
    const sender = pid ? { thread: Number(pid), name: unescape(name) } : null;
    return { ...subject, type: "signal", signal, sender };
  }
  if ((match = STOPPED.exec(text))) {
    return { ...subject, type: "stopped", signal: match[1]! };
  }
  if ((match = ENDED.exec(text))) {
    return { ...subject, type: "ended", signal: match[1] ?? null };
  }
  return undefined;
}

/** Decodes a name that strace wrote in ASCII, with C's escapes. */
export function unescape(text: string): string {
  if (!text.includes("\\")) return text;
  const binary = text.replace(
    /\\([0-7]{1,3})|\\(.)/g,
    (_, octal?: string, letter = "") =>
      octal
        ? String.fromCharCode(parseInt(octal, 8))
        : ESCAPES[letter] ?? letter,
  );
  return new TextDecoder().decode(
    Uint8Array.from(binary, (character) => character.charCodeAt(0)),
  );
}

/** Sets `key`, and deletes the oldest entry if the map has grown too large. */
export function remember<K, V>(map: Map<K, V>, key: K, value: V): void {
  map.set(key, value);
  if (map.size > MAX_THREADS) map.delete(map.keys().next().value!);
}
