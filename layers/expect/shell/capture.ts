import type { WindowSize } from "../../../mod.ts";
import type { Matcher } from "../../emulator/pattern.ts";
import { Clip, type JobOutput } from "./clip.ts";
import { Page, type PageText } from "./page.ts";

/** How far back a match can start in the text that was already searched. */
const MAX_MATCH = 4096;
const NO_TEXT: PageText = { all: "", unread: "" };

/** A job's output in bounded memory: all of it, and the part that is unread. */
export class Capture {
  readonly #limit: number;
  readonly #size: () => WindowSize;
  // The four clips share their strings where they can.
  readonly #all: { raw: Clip; text: Clip };
  #unread: { raw: Clip; text: Clip };
  #page: Page | undefined;
  #hasUnread = false;
  /** The unfinished line that the reads so far ended with. */
  #readOfLine = "";

  /** `size` is called at the first output. */
  constructor(limit: number, size: () => WindowSize) {
    this.#limit = limit;
    this.#size = size;
    this.#all = this.#createClips();
    this.#unread = this.#createClips();
  }

  get alternateScreen(): boolean {
    return this.#page?.alternateScreen ?? false;
  }

  /** Whether the text ends in the middle of a line, as a prompt does. */
  get endsMidLine(): boolean {
    return /[^\n]$/.test(this.#page?.peek().all ?? "");
  }

  write(output: string): void {
    this.#hasUnread = true;
    this.#all.raw.append(output);
    this.#unread.raw.append(output);
    this.#page ??= new Page(this.#size(), ({ all, unread }) => {
      this.#all.text.append(all);
      this.#unread.text.append(unread);
    });
    this.#page.write(output);
  }

  /** Adds what a job has left on the alternate screen, as a person would still see it. */
  leaveAlternateScreen(screen: string): void {
    this.#page?.write(`\x1b[?1049l${screen && `${screen}\n`}`);
    this.#hasUnread = true;
  }

  /** Returns the whole output. */
  all(raw: boolean): JobOutput {
    if (raw) return this.#all.raw.read();
    return this.#all.text.read((this.#page?.peek() ?? NO_TEXT).all);
  }

  /** Returns the output since the last `take`. */
  unread(raw: boolean): JobOutput {
    const { clip, suffix } = this.#unreadParts(raw);
    return clip.read(suffix);
  }

  /** Returns the output since the last `take`, and marks it as read. */
  take(raw: boolean): JobOutput {
    const taken = this.unread(raw);
    if (!this.#hasUnread) return taken;
    this.#hasUnread = false;
    this.#page?.markRead();
    this.#unread = this.#createClips();
    const end = this.#readOfLine + taken.output.slice(-MAX_MATCH);
    this.#readOfLine = end.slice(end.lastIndexOf("\n") + 1).slice(-MAX_MATCH);
    return taken;
  }

  /**
   * Returns a function that tells whether the unread output has a match. Each
   * call searches only what is new since the one before.
   */
  searcher(matcher: Matcher, raw: boolean): () => boolean {
    let searched: { clip: Clip; length: number; written: number } | undefined;
    return () => {
      const written = this.#all.raw.length;
      if (searched?.written === written) return false;
      const { clip, suffix } = this.#unreadParts(raw);
      const from = searched?.clip === clip ? searched.length - MAX_MATCH : 0;
      searched = { clip, length: clip.length, written };
      const text = clip.tail(clip.length - from) + suffix;
      const isWhole = text.length === clip.length + suffix.length;
      if (matcher.find(text, isWhole ? 0 : 1)) return true;
      if (from > 0) return false;
      if (!isWhole) return matcher.find(clip.read().head) !== undefined;
      // The last read may have ended in the middle of the match.
      const before = this.#readOfLine;
      return before !== "" && !matcher.find(before) &&
        matcher.find(before + text) !== undefined;
    };
  }

  #unreadParts(raw: boolean): { clip: Clip; suffix: string } {
    const { raw: written, text } = this.#unread;
    if (raw || !this.#hasUnread) return { clip: written, suffix: "" };
    return { clip: text, suffix: this.#page!.peek().unread };
  }

  #createClips(): { raw: Clip; text: Clip } {
    return { raw: new Clip(this.#limit), text: new Clip(this.#limit) };
  }
}
