import type { PtyProcess, WindowSize } from "@ptyscope/pty";
import { Emulator } from "@ptyscope/pty/emulator";
import { Page, WINDOW } from "./page.ts";

/** Cancels a half-read sequence, resets the terminal, and shows the cursor. */
const RESET = "\x18\x1bc\x1b[?25h";
/** Queries about features that the emulator has and the page's xterm.js lacks. */
const UNSUPPORTED = ["\x1b[?u", "\x1b[?4m", "\x1b[?2027$p"];
const THEME = { foreground: "#ffffff", background: "#000000" };

/** A child and its screen, which outlive the pages that show them. */
export class Session {
  /** Resolves once the child has ended. */
  readonly ended: Promise<void>;
  readonly #child: PtyProcess;
  readonly #emulator: Emulator;
  readonly #keepMs: number;
  #pages: Page[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;
  #unreadAnswers = 0;
  #exitCode: number | undefined;
  #wake = (): void => {};

  /** The child is ended once it has had no page for `keepMs`. */
  constructor(child: PtyProcess, keepMs: number) {
    this.#child = child;
    this.#keepMs = keepMs;
    this.#emulator = new Emulator({
      size: child.pty.size,
      theme: THEME,
      onAnswer: (answer, query) => this.#answer(answer, query),
    });
    this.ended = this.#relay();
  }

  /** Shows the terminal on an open socket. */
  attach(socket: WebSocket, size: WindowSize): void {
    const onChange = (): void => this.#update();
    this.#pages.push(
      new Page(socket, { size, pty: this.#child.pty, onChange }),
    );
    this.#update();
  }

  /** Hangs up on the child, and kills it if it does not exit. */
  async end(): Promise<void> {
    this.#update();
    await this.#child[Symbol.asyncDispose]();
    await this.ended;
  }

  async #relay(): Promise<void> {
    await using child = this.#child;
    const isFull = (page: Page): boolean =>
      page.stale || page.unshown >= WINDOW;
    for await (
      const text of child.readable.pipeThrough(new TextDecoderStream())
    ) {
      // The fastest page sets the pace. The others skip output, and catch up later.
      while (this.#pages.length > 0 && this.#pages.every(isFull)) {
        await new Promise<void>((resolve) => this.#wake = resolve);
      }
      this.#emulator.write(text);
      for (const page of this.#pages) {
        if (isFull(page)) page.stale = true;
        else page.show(text);
      }
    }
    this.#exitCode = (await child.status).code;
    this.#update();
  }

  /** Only the emulator answers queries. client.js stops the pages from doing so. */
  #answer(answer: string, query: string): void {
    if (UNSUPPORTED.includes(query) || this.#unreadAnswers > WINDOW) return;
    this.#unreadAnswers += answer.length;
    const done = (): number => this.#unreadAnswers -= answer.length;
    this.#child.pty.write(answer).then(done, done);
  }

  #update(): void {
    this.#pages = this.#pages.filter((page) => page.isOpen);
    if (this.#pages.length > 0 || this.#exitCode !== undefined) {
      clearTimeout(this.#timer);
      this.#timer = undefined;
    } else this.#timer ??= setTimeout(() => this.end(), this.#keepMs);
    if (this.#pages.length > 0) this.#fitSmallestPage();

    for (const page of this.#pages.filter(({ unshown }) => unshown === 0)) {
      if (page.stale) {
        page.stale = false;
        page.tell({ resize: this.#emulator.size });
        page.show(RESET + this.#emulator.serialize());
      } else if (this.#exitCode !== undefined) {
        // Closing any sooner could cross an acknowledgement. Deno would then drop
        // the connection, and the page would lose the reason.
        page.socket.close(1000, `Ended with code ${this.#exitCode}`);
      }
    }
    this.#wake();
  }

  #fitSmallestPage(): void {
    const columns = Math.min(...this.#pages.map(({ size }) => size.columns));
    const rows = Math.min(...this.#pages.map(({ size }) => size.rows));
    const old = this.#emulator.size;
    if (
      this.#child.pty.closed || columns === old.columns && rows === old.rows
    ) return;
    const resize = { columns, rows };
    this.#emulator.resize(resize);
    this.#child.pty.resize(resize);
    for (const page of this.#pages) if (!page.stale) page.tell({ resize });
  }
}
