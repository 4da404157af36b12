import { within } from "../../../internal/timer.ts";
import type { WindowSize } from "../../../mod.ts";
import { Recorder } from "../../session/recorder.ts";
import { toBinary } from "../../screen/bytes.ts";
import type { Key } from "../../../internal/keys.ts";
import { Screen } from "../../screen/screen.ts";
import { STYLE } from "../../screen/style.ts";
import { type Line, span } from "../../screen/text.ts";
import { checkOverwrite, type EvidenceFlags } from "../../session/relay.ts";
import { Trace } from "../../session/trace.ts";
import { ASK_COLOURS, isLastAnswer, withColour } from "./colours.ts";
import { draw } from "./draw.ts";
import { handleKeys } from "./keys/dispatch.ts";
import { terminalSize } from "./layout.ts";
import { type Child, TERM } from "../../model/child.ts";
import { Inspector } from "../../model/inspector.ts";
import type { Pair } from "../../model/pair.ts";
import { type Context, View } from "./view.ts";

/** Options for {@linkcode inspectOnScreen}. */
export interface InteractiveOptions extends EvidenceFlags {
  prefix: Context["prefix"];
  step?: boolean;
}

/** How long a program's question about colours waits for the terminal to tell them. */
const COLOURS_MS = 1000;
/** How long quitting waits for a save. */
const SAVE_MS = 1000;

/**
 * Runs the full-screen inspector until the user quits. Gives the exit code of
 * `command` if that had ended by then, or else 0.
 */
export async function inspectOnScreen(
  command: readonly string[],
  options: InteractiveOptions,
): Promise<number> {
  checkOverwrite(options);
  await using recorder = await Recorder.open(options);
  await using trace = await Trace.open(options);
  const session = new Session(command, { ...options, recorder, tracer: trace });
  const code = await session.run();
  await trace?.finish();
  return code;
}

interface SessionOptions extends InteractiveOptions {
  recorder?: Recorder;
  tracer?: Trace;
}

/** Joins the pairs, the screen and the files. */
class Session implements Context {
  readonly view = new View();
  readonly inspector: Inspector;
  readonly command: readonly string[];
  readonly prefix: Context["prefix"];
  readonly #options: SessionOptions;
  readonly #first: Pair;
  readonly #screen = new Screen({
    greeting: ASK_COLOURS,
    draw: (canvas) => draw(canvas, this),
    onKeys: (keys) => handleKeys(this, keys.filter((key) => !this.#hear(key))),
    onResize: (size) => this.inspector.resize(terminalSize(size, this.view)),
    onSignal: () => this.#options.tracer?.flush({ all: true }),
  });
  /** Settles when the terminal has told all the colours that it will. */
  readonly #colours = Promise.withResolvers<void>();
  /** The program from the command line. */
  #child: Child | undefined;
  #recorded: Promise<void> | undefined;
  #reports: Promise<unknown> = Promise.resolve();

  constructor(command: readonly string[], options: SessionOptions) {
    const { prefix, showPasswords = false, recorder, tracer } = options;
    this.command = command;
    this.prefix = prefix;
    this.#options = options;
    this.view.showPasswords = showPasswords;
    if (tracer) this.view.writing.push("tracing");
    if (recorder) this.view.writing.push("recording");
    this.inspector = new Inspector({
      size: terminalSize(this.size, this.view),
      onPair: (pair) => tracer?.follow(pair.wire, pair),
      onChange: () => this.#changed(),
    });
    this.#first = this.inspector.current;
  }

  get size(): WindowSize {
    return Screen.size;
  }

  async run(): Promise<number> {
    try {
      // A program that cannot run is reported before the screen is taken.
      this.#start();
      this.#first.awaitTheme(within(COLOURS_MS, this.#colours.promise));
      await this.#screen.run();
      return this.#child?.status?.code ?? 0;
    } finally {
      this.#colours.resolve();
      await this.inspector[Symbol.asyncDispose]();
      await Promise.all([this.#endRecording(), within(SAVE_MS, this.#reports)]);
    }
  }

  quit(): void {
    this.#screen.stop();
  }

  suspend(): void {
    this.#screen.suspend();
  }

  report(work: Promise<Line>): void {
    const shown = work.then(
      (line) => this.#notify(line),
      ({ message }) => this.#notify([span(message, STYLE.bad)]),
    );
    this.#reports = Promise.all([this.#reports, shown]);
  }

  #start(): void {
    const { command, view } = this;
    const { step, recorder, tracer } = this.#options;
    const pair = this.#first;
    const onFailure = (what: string) => (message: string): void => {
      view.writing = view.writing.filter((other) => other !== what);
      this.#notify([span(message, STYLE.bad)]);
    };
    if (step) {
      Object.assign(view, { typing: false, focus: "calls" });
      return tracer?.start({ onFailure: onFailure("tracing") });
    }
    pair.open();
    this.#child = pair.spawn(command);
    tracer?.start({ command, onFailure: onFailure("tracing") });
    recorder?.start({
      command,
      size: pair.emulator.size,
      term: TERM,
      onFailure: onFailure("recording"),
    });
    if (recorder) pair.transcribe(recorder);
  }

  /** Gives whether `key` is the terminal's answer to the inspector's own question. */
  #hear({ name, bytes }: Key): boolean {
    if (name !== "answer") return false;
    const answer = toBinary(bytes);
    this.inspector.theme = withColour(this.inspector.theme, answer);
    if (isLastAnswer(answer)) this.#colours.resolve();
    return true;
  }

  #changed(): void {
    // A recording is of one program, and ends with the last of its output.
    if (this.#child?.status && this.#first.hungUp) void this.#endRecording();
    this.#screen.invalidate();
  }

  #endRecording(): Promise<void> | undefined {
    const { view } = this;
    const status = this.#child?.status;
    if (!status) return undefined;
    view.writing = view.writing.filter((what) => what !== "recording");
    return this.#recorded ??= this.#options.recorder?.finish(status.code);
  }

  #notify(line: Line): void {
    this.view.notice = line;
    this.#screen.invalidate();
  }
}
