import type { Key } from "../../internal/keys.ts";
import { Timer } from "../../internal/timer.ts";
import { HostTerminal, type WindowSize } from "../../mod.ts";
import { Canvas } from "./canvas.ts";
import { readKeys } from "./input.ts";
import { paint } from "./paint.ts";

/** A full-screen program. */
export interface Application {
  /** Written once, when the screen is first entered, such as a query. */
  readonly greeting?: string;
  /** Draws a whole frame on a blank canvas. */
  draw(canvas: Canvas): void;
  /** Called with the keys that arrived together. A redraw follows. */
  onKeys(keys: Key[]): void;
  /** Called with the terminal's new size. A redraw follows. */
  onResize?(size: WindowSize): void;
  /** Called when a signal is about to end the process. It must be synchronous. */
  onSignal?(): void;
}

// The alternate screen, no wrapping, and bracketed paste.
const ENTER = "\x1b[?1049h\x1b[?7l\x1b[?2004h";
const LEAVE = "\x1b[m\x1b[?2004l\x1b[?7h\x1b[?1049l\x1b[?25h";
const FRAME_MS = 33;
/** How many frames after a key skip the frame limit: the key, its echo and a response. */
const IMMEDIATE_FRAMES = 3;
/** The maximum rows or columns. It bounds the memory of a frame. */
const MAX_SIZE = 1000;

/** Runs an {@linkcode Application} on this process's terminal. */
export class Screen {
  readonly #application: Application;
  readonly #color = !Deno.noColor;
  readonly #done = Promise.withResolvers<void>();
  #terminal: HostTerminal | undefined;
  #shown: Canvas | undefined;
  #stale = false;
  #painting = false;
  #immediateFrames = IMMEDIATE_FRAMES;
  #paintedAt = 0;
  readonly #frameTimer = new Timer();

  constructor(application: Application) {
    this.#application = application;
  }

  /** Whether stdin and stdout are a terminal that can show a screen. */
  static get available(): boolean {
    return Deno.stdin.isTerminal() && Deno.stdout.isTerminal() &&
      Deno.env.get("TERM") !== "dumb";
  }

  /** The terminal's size, or 80×24 if it has none. */
  static get size(): WindowSize {
    const { columns, rows } = HostTerminal.size ?? { columns: 80, rows: 24 };
    return {
      columns: Math.min(columns, MAX_SIZE),
      rows: Math.min(rows, MAX_SIZE),
    };
  }

  /**
   * Takes the terminal until {@linkcode Screen.stop} or a hang-up, and restores it
   * on every exit and on a stop. In the background the application keeps running
   * but is not drawn. Rejects with any error that the application throws.
   */
  async run(): Promise<void> {
    await using terminal = HostTerminal.open({
      enter: ENTER,
      containReplies: true,
      undoModes: true,
      leave: () => {
        this.#forgetCells();
        return LEAVE;
      },
      onSignal: () => this.#guard(() => this.#application.onSignal?.()),
    });
    this.#terminal = terminal;
    terminal.onResize(() =>
      this.#guard(() => {
        // A terminal may have reflowed, even if it is back at the same size.
        this.#forgetCells();
        this.#application.onResize?.(Screen.size);
        this.invalidate();
      })
    );
    // In the background there is no read that would report a hang-up.
    terminal.onHangUp(() => this.stop());
    terminal.write(this.#application.greeting ?? "");
    this.invalidate();
    try {
      await Promise.race([
        this.#done.promise,
        readKeys(terminal.readable, (keys) => this.#deliver(keys)),
      ]);
    } finally {
      this.#terminal = undefined;
      this.#frameTimer.clear();
    }
  }

  /** Ends {@linkcode Screen.run}. */
  stop(): void {
    this.#done.resolve();
  }

  /** Does what Ctrl-Z does in a shell, and returns after `fg` or `bg`. */
  suspend(): void {
    this.#terminal?.suspend();
  }

  /** Requests a redraw. Frames are merged under load and on a slow terminal. */
  invalidate(): void {
    this.#stale = true;
    if (this.#painting || this.#terminal === undefined) return;
    const wait = this.#paintedAt + FRAME_MS - performance.now();
    if (wait > 0 && this.#immediateFrames === 0) {
      if (this.#frameTimer.isSet) return;
      this.#frameTimer.set(() => {
        if (this.#stale) this.invalidate();
      }, Math.ceil(wait));
      return;
    }
    this.#immediateFrames = Math.max(0, this.#immediateFrames - 1);
    this.#painting = true;
    queueMicrotask(() => this.#guard(() => this.#paint()));
  }

  /** Makes the next frame draw every cell. The terminal keeps its modes. */
  #forgetCells(): void {
    if (this.#shown === undefined) return;
    const { modes, keyboard } = this.#shown;
    this.#shown = Object.assign(new Canvas(0, 0), { modes, keyboard });
  }

  #paint(): void {
    if (this.#terminal === undefined) return;
    const { columns, rows } = Screen.size;
    const canvas = new Canvas(columns, rows);
    this.#stale = false;
    this.#application.draw(canvas);
    const text = paint(canvas, { previous: this.#shown, color: this.#color });
    this.#shown = canvas;
    this.#paintedAt = performance.now();
    this.#terminal.write(text).then(() => {
      this.#painting = false;
      if (this.#stale) this.invalidate();
    }, () => this.stop());
  }

  #deliver(keys: Key[]): void {
    this.#immediateFrames = IMMEDIATE_FRAMES;
    this.#guard(() => this.#application.onKeys(keys));
    this.invalidate();
  }

  #guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#done.reject(error);
    }
  }
}
