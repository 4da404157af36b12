// Finds escape sequences in a stream, with the state machine of DEC's terminals
// and xterm: https://vt100.net/emu/dec_ansi_parser

// deno-lint-ignore-file no-control-regex
import { decode } from "./strings.ts";

/**
 * The kind of an escape sequence. `"ignored"` is input that a terminal discards:
 * a sequence that is malformed or canceled, or a piece of one that is too long.
 */
export type SequenceKind =
  | "esc"
  | "csi"
  | "osc"
  | "dcs"
  | "apc"
  | "pm"
  | "sos"
  | "ignored";

/** An escape sequence, or a run of text with its control characters. */
export type Token = string | Sequence;

/** Options for a {@linkcode Scanner}. */
export interface ScannerOptions {
  /**
   * The maximum length of a sequence. A longer one is returned as it arrives, in
   * `"ignored"` pieces, so that memory is bounded. Defaults to 4096.
   */
  maxLength?: number;
  /**
   * A terminal executes a control character inside a sequence at once, so by
   * default it is returned as text before the sequence. With this option it stays
   * in `raw`, and the tokens joined with `pending` are exactly the input.
   */
  lossless?: boolean;
  /** Whether a line feed cancels a string, so that an unclosed one hides one line at most. */
  newlineEndsString?: boolean;
  /**
   * Whether colors, cursor moves and erasures may be left in the text. They are
   * most of a program's sequences, so this is much faster where they do not matter.
   */
  skipDrawing?: boolean;
}

const [BEL, LF, CAN, SUB, ESC, DEL] = [0x07, 0x0a, 0x18, 0x1a, 0x1b, 0x7f];
const [LEFT_BRACKET, BACKSLASH] = [0x5b, 0x5c];
const STRING_KINDS: Readonly<Record<string, SequenceKind>> = {
  "]": "osc",
  "P": "dcs",
  "_": "apc",
  "^": "pm",
  "X": "sos",
};
const CONTROLS = /(?!\x1b)[\0-\x1f\x7f]/g;
const NOT_DRAWING = /\x1b(?!\[[0-;]{0,64}[@-MPXdfm])/g;
const TERMINATOR = /(?:\x07|\x1b\\)$/;
const DCS_HEADER = /^([<-?]?)[0-;]*([ -/]*[@-~])/;

type State =
  | "ground"
  | "escape"
  | "escapeIntermediate"
  | "csiEntry"
  | "csiParam"
  | "csiIntermediate"
  | "csiIgnore"
  | "string"
  | "stringEscape";

/** One escape sequence. Its parts are parsed on demand. */
export class Sequence {
  readonly kind: SequenceKind;
  /** The sequence as it was written, including ESC and any terminator. */
  readonly raw: string;
  /** `raw` without the control characters that a lossless scanner left in it. */
  readonly #clean: string;
  #id: string | undefined;

  constructor(kind: SequenceKind, raw: string, clean: string = raw) {
    this.kind = kind;
    this.raw = raw;
    this.#clean = clean;
  }

  /**
   * What selects the function: the private marker, intermediates and final byte.
   * It is `"m"` for `CSI 1 m`, `"?h"` for `CSI ? 25 h`, `"(0"` for `ESC ( 0` and
   * `"$q"` for `DCS $ q`. For an OSC it is the number, and otherwise empty.
   */
  get id(): string {
    return this.#id ??= this.#parseId();
  }

  /**
   * A CSI sequence's parameters. There is always at least one, and an omitted one
   * is 0. Subparameters (after a colon) are only in `data`.
   */
  get params(): number[] {
    if (this.kind !== "csi") return [0];
    const params: number[] = [];
    let value = 0;
    let inSubparameter = false;
    for (let at = this.#paramsStart();; at++) {
      const code = this.#clean.charCodeAt(at);
      if (code >= 0x30 && code <= 0x39) {
        if (!inSubparameter) value = Math.min(value * 10 + code - 0x30, 2e9);
      } else if (code === 0x3a) inSubparameter = true;
      else {
        params.push(value);
        if (code !== 0x3b) return params;
        value = 0;
        inSubparameter = false;
      }
    }
  }

  /** A CSI sequence's parameters as text, or a string's content after its `id`. */
  get data(): string {
    const { kind } = this;
    if (kind === "csi") {
      return this.#clean.slice(this.#paramsStart(), this.#paramsEnd());
    }
    if (kind === "esc" || kind === "ignored") return "";
    const content = this.#content();
    if (kind === "osc") return content.slice(this.id.length + 1);
    return kind === "dcs" ? content.replace(DCS_HEADER, "") : content;
  }

  #parseId(): string {
    const text = this.#clean;
    switch (this.kind) {
      case "csi": {
        const end = text.slice(this.#paramsEnd());
        return this.#paramsStart() === 2 ? end : text[2] + end;
      }
      case "esc":
        return text.slice(1);
      case "osc":
        return this.#content().split(";", 1)[0]!;
      case "dcs":
        return DCS_HEADER.exec(this.#content())?.slice(1).join("") ?? "";
      default:
        return "";
    }
  }

  #paramsStart(): number {
    const code = this.#clean.charCodeAt(2);
    return code >= 0x3c && code <= 0x3f ? 3 : 2;
  }

  #paramsEnd(): number {
    let end = this.#clean.length - 1;
    while (this.#clean.charCodeAt(end - 1) < 0x30) end--;
    return end;
  }

  #content(): string {
    return this.#clean.replace(TERMINATOR, "").replace(CONTROLS, "").slice(2);
  }
}

/**
 * Splits a stream into text and escape sequences, wherever its chunks end.
 *
 * The input is decoded text, or a string of one character for each byte. 8-bit
 * controls (C1) are text, since they are also bytes of UTF-8 characters. ESC starts
 * a new sequence anywhere, CAN and SUB cancel one, and ST ends a string, as BEL
 * does for an OSC.
 */
export class Scanner {
  readonly #maxLength: number;
  readonly #lossless: boolean;
  readonly #newlineEndsString: boolean;
  readonly #skipDrawing: boolean;
  #state: State = "ground";
  #kind: SequenceKind = "esc";
  #pending = "";
  #hasControls = false;
  #tooLong = false;

  constructor(options: ScannerOptions = {}) {
    this.#maxLength = options.maxLength ?? 4096;
    this.#lossless = options.lossless ?? false;
    this.#newlineEndsString = options.newlineEndsString ?? false;
    this.#skipDrawing = options.skipDrawing ?? false;
  }

  /** The half-read sequence: input that is not in any token yet. */
  get pending(): string {
    return this.#pending;
  }

  /** The kind of the half-read sequence, even if it is too long to be in `pending`. */
  get pendingKind(): SequenceKind | undefined {
    return this.#state === "ground" ? undefined : this.#kind;
  }

  /** Returns the tokens that `chunk` completes. A string token is never empty. */
  scan(chunk: string): Token[] {
    const tokens: Token[] = [];
    let at = 0;
    while (at < chunk.length) {
      if (this.#state === "ground") {
        const next = this.#findSequence(chunk, at);
        if (next !== at) {
          tokens.push(chunk.slice(at, next === -1 ? chunk.length : next));
        }
        if (next === -1) break;
        this.#state = "escape";
        this.#kind = "esc";
        at = this.#readSequence(chunk, next, next + 1, tokens);
      } else if (this.#state === "string") {
        at = this.#readString(chunk, at, tokens);
      } else if (this.#state === "stringEscape") {
        at = this.#readTerminator(chunk, at, tokens);
      } else at = this.#readSequence(chunk, at, at, tokens);
    }
    return tokens;
  }

  /** Abandons the half-read sequence, and returns what `pending` was. */
  flush(): string {
    const pending = this.#pending;
    this.#state = "ground";
    this.#pending = "";
    this.#hasControls = this.#tooLong = false;
    return pending;
  }

  #findSequence(chunk: string, from: number): number {
    const at = chunk.charCodeAt(from) === ESC
      ? from
      : chunk.indexOf("\x1b", from);
    if (at === -1 || !this.#skipDrawing) return at;
    NOT_DRAWING.lastIndex = at;
    return NOT_DRAWING.test(chunk) ? NOT_DRAWING.lastIndex - 1 : -1;
  }

  /** Reads an ESC or CSI sequence, whose part in `chunk` begins at `start`. */
  #readSequence(
    chunk: string,
    start: number,
    from: number,
    tokens: Token[],
  ): number {
    let state = this.#state;
    for (let at = from; at < chunk.length; at++) {
      const code = chunk.charCodeAt(at);
      if (code < 0x20 || code >= DEL) {
        if (code === ESC || code > DEL || code === CAN || code === SUB) {
          const end = code === CAN || code === SUB ? at + 1 : at;
          this.#finish("ignored", chunk.slice(start, end), tokens);
          return end;
        }
        if (this.#lossless) this.#hasControls = true;
        else {
          this.#hold(chunk.slice(start, at), tokens);
          tokens.push(chunk[at]!);
          start = at + 1;
        }
      } else if (state === "escape" && code === LEFT_BRACKET) {
        state = "csiEntry";
        this.#kind = "csi";
      } else if (state === "escape" && chunk[at]! in STRING_KINDS) {
        this.#state = "string";
        this.#kind = STRING_KINDS[chunk[at]!]!;
        this.#hold(chunk.slice(start, at + 1), tokens);
        return at + 1;
      } else if (code >= (this.#kind === "csi" ? 0x40 : 0x30)) {
        const kind = state === "csiIgnore" ? "ignored" : this.#kind;
        this.#finish(kind, chunk.slice(start, at + 1), tokens);
        return at + 1;
      } else state = nextState(state, code);
    }
    this.#state = state;
    this.#hold(chunk.slice(start), tokens);
    return chunk.length;
  }

  #readString(chunk: string, start: number, tokens: Token[]): number {
    for (let at = start; at < chunk.length; at++) {
      const code = chunk.charCodeAt(at);
      if (code > ESC) continue;
      if (code === ESC) {
        this.#hold(chunk.slice(start, at), tokens);
        this.#pending += "\x1b";
        this.#state = "stringEscape";
      } else if (code === BEL && this.#kind === "osc") {
        this.#finish("osc", chunk.slice(start, at + 1), tokens);
      } else if (code === CAN || code === SUB) {
        this.#finish("ignored", chunk.slice(start, at + 1), tokens);
      } else if (code === LF && this.#newlineEndsString) {
        this.#finish("ignored", chunk.slice(start, at), tokens);
        return at;
      } else continue;
      return at + 1;
    }
    this.#hold(chunk.slice(start), tokens);
    return chunk.length;
  }

  /** After an ESC in a string, which either starts ST or cancels the string. */
  #readTerminator(chunk: string, at: number, tokens: Token[]): number {
    if (chunk.charCodeAt(at) === BACKSLASH) {
      this.#finish(this.#kind, "\\", tokens);
      return at + 1;
    }
    this.#pending = this.#pending.slice(0, -1);
    this.#finish("ignored", "", tokens);
    this.#state = "escape";
    this.#kind = "esc";
    this.#pending = "\x1b";
    return at;
  }

  #hold(part: string, tokens: Token[]): void {
    this.#pending += part;
    this.#tooLong ||= this.#pending.length > this.#maxLength;
    if (!this.#tooLong || this.#pending === "") return;
    tokens.push(new Sequence("ignored", this.#pending));
    this.#pending = "";
  }

  #finish(kind: SequenceKind, part: string, tokens: Token[]): void {
    const raw = this.#pending + part;
    if (this.#tooLong || raw.length > this.#maxLength) kind = "ignored";
    const clean = this.#hasControls ? raw.replace(CONTROLS, "") : raw;
    if (raw !== "") tokens.push(new Sequence(kind, raw, clean));
    this.flush();
  }
}

/** The state after a parameter or an intermediate byte. */
function nextState(state: State, code: number): State {
  if (state === "escape" || state === "escapeIntermediate") {
    return "escapeIntermediate";
  }
  if (state === "csiIgnore") return state;
  if (code < 0x30) return "csiIntermediate";
  // A private marker may only come first, and no parameter follows an intermediate.
  const valid = state === "csiEntry" || (state === "csiParam" && code < 0x3c);
  return valid ? "csiParam" : "csiIgnore";
}

let utf16: TextDecoder | undefined;

/** Returns `bytes` as a string of one character for each byte. */
export function toBinary(bytes: Uint8Array): string {
  // The fastest decoder is right for ASCII. The one named "latin1" is windows-1252.
  const text = decode(bytes);
  if (text.length === bytes.length && !text.includes("\ufffd")) return text;
  return (utf16 ??= new TextDecoder("utf-16le")).decode(new Uint16Array(bytes));
}

/** The inverse of {@linkcode toBinary}. */
export function fromBinary(binary: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

/** The window operations (`CSI Ps t`) that report something. */
const WINDOW_REPORTS = [11, 13, 14, 15, 16, 18, 19, 20, 21];

/** Whether `sequence` asks the terminal for a reply. */
export function isQuery(sequence: Sequence): boolean {
  const { kind, id } = sequence;
  switch (kind) {
    case "csi":
      return isCsiQuery(id, sequence);
    case "esc": // DECID
      return id === "Z";
    case "osc": // a color, the font or the clipboard
      return /^(?:[4-6]|[1-9]\d+)$/.test(id) &&
        sequence.data.split(";").includes("?");
    case "dcs": // DECRQSS, XTGETTCAP
      return id === "$q" || id === "+q";
    case "apc": // kitty's graphics protocol
      return /^G[^;]*\ba=q/.test(sequence.data);
    default:
      return false;
  }
}

function isCsiQuery(id: string, sequence: Sequence): boolean {
  switch (id) {
    case "n": // DSR: the status, the cursor's position
    case "?n":
    case "$p": // DECRQM: a mode
    case "?$p":
    case "?u": // kitty's keyboard flags
    case "?m": // XTQMODKEYS
    case "$w": // DECRQPSR
    case "*y": // DECRQCRA
      return true;
    case "c": // DA1, DA2, DA3
    case ">c":
    case "=c":
    case ">q": // XTVERSION
      return sequence.params[0] === 0;
    case "x": // DECREQTPARM
      return sequence.params[0]! <= 1;
    case "t":
      return WINDOW_REPORTS.includes(sequence.params[0]!);
    case "?S": // XTSMGRAPHICS: read a value, or its maximum
      return [1, 4].includes(sequence.params[1]!);
    default:
      return false;
  }
}
