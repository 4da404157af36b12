import { within } from "../../../internal/timer.ts";
import type { WindowSize } from "../../../mod.ts";
import type { Finding } from "../../diagnose/finding.ts";
import { Recorder } from "../../session/recorder.ts";
import type { Key } from "../../../internal/keys.ts";
import { Tracer } from "../../model/syscalls/tracer.ts";
import { Screen } from "../../screen/screen.ts";
import { STYLE } from "../../screen/style.ts";
import { type Line, span } from "../../screen/text.ts";
import { checkFlags, type SessionFlags } from "../../session/relay.ts";
import { Trace } from "../../session/trace.ts";
import { HOST_QUERIES, HostFeatures } from "./host.ts";
import { FindingsWatcher } from "./panels/findings.ts";
import { draw } from "./draw.ts";
import { handleKeys } from "./keys.ts";
import { terminalSize } from "./layout.ts";
import { TERM, type TrackedChild } from "../../model/child.ts";
import { PairList } from "../../model/pair_list.ts";
import type { Pair } from "../../model/pair.ts";
import { type Context, type Frame, View } from "./view.ts";

/** Options for {@linkcode inspectOnScreen}. */
interface ScreenOptions extends SessionFlags, Pick<Context, "prefix"> {
  step?: boolean;
}

/** How long a program's query waits for the real terminal's answers. */
const HOST_MS = 1000;
/** How long quitting waits for a save. */
const SAVE_MS = 1000;

/**
 * Runs the full-screen inspector until the user quits. Returns the exit code of
 * `command` if it had exited by then, and otherwise 0.
 */
export async function inspectOnScreen(
  command: readonly string[],
  options: ScreenOptions,
): Promise<number> {
  await checkFlags(options);
  await using recorder = await Recorder.open(options);
  await using trace = await Trace.open(options);
  const session = new InspectorSession(command, {
    ...options,
    recorder,
    trace,
  });
  const code = await session.run();
  await trace?.finish();
  return code;
}

interface SessionOptions extends Omit<ScreenOptions, "trace"> {
  recorder?: Recorder;
  trace?: Trace;
}

/** Connects the pairs, the screen and the files. */
class InspectorSession implements Context {
  readonly view = new View();
  readonly pairs: PairList;
  frame: Frame | undefined;
  readonly command: readonly string[];
  readonly prefix: Context["prefix"];
  readonly #options: SessionOptions;
  readonly #first: Pair;
  readonly #screen = new Screen({
    greeting: HOST_QUERIES,
    draw: (canvas) => this.frame = draw(canvas, this),
    onKeys: (keys) => this.#onKeys(keys),
    onResize: (size) => this.pairs.resize(terminalSize(size, this.view)),
    onSignal: () => this.#options.trace?.flush({ all: true }),
  });
  readonly #host = new HostFeatures();
  readonly #watcher = new FindingsWatcher(
    () => this.pairs.current,
    () => this.#screen.invalidate(),
  );
  /** The program from the command line. */
  #child: TrackedChild | undefined;
  #recorded: Promise<void> | undefined;
  #reports: Promise<unknown> = Promise.resolve();

  constructor(command: readonly string[], options: SessionOptions) {
    const { prefix, showPasswords = false, recorder, trace } = options;
    this.command = command;
    this.prefix = prefix;
    this.#options = options;
    this.view.showPasswords = showPasswords;
    if (trace) this.view.writing.add("tracing");
    if (recorder) this.view.writing.add("recording");
    this.pairs = new PairList({
      size: terminalSize(this.size, this.view),
      onPair: (pair) => {
        pair.sharesSlave = true;
        if (options.syscalls) pair.tracer = new Tracer();
        this.#host.applyTo(pair.emulator);
        return trace?.follow(pair.wire, pair);
      },
      onChange: () => this.#changed(),
    });
    this.#first = this.pairs.current;
  }

  get size(): WindowSize {
    return Screen.size;
  }

  get findings(): readonly Finding[] {
    return this.#watcher.findings;
  }

  async run(): Promise<number> {
    try {
      // A program that cannot run is reported before the screen is entered.
      this.#start();
      this.#first.emulator.awaitHost(
        within(HOST_MS, this.#host.answered.promise),
      );
      await this.#screen.run();
      return this.#child?.status?.code ?? 0;
    } finally {
      this.#host.answered.resolve();
      this.#watcher[Symbol.dispose]();
      await this.pairs[Symbol.asyncDispose]();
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
    const { step, recorder, trace } = this.#options;
    const pair = this.#first;
    const onFailure =
      (what: "tracing" | "recording") => (message: string): void => {
        view.writing.delete(what);
        this.#notify([span(message, STYLE.bad)]);
      };
    if (step) {
      Object.assign(view, { typing: false, focus: "calls" });
      return trace?.start({ onFailure: onFailure("tracing") });
    }
    pair.open();
    this.#child = pair.spawn(command);
    trace?.start({ command, onFailure: onFailure("tracing") });
    recorder?.start({
      command,
      size: pair.emulator.size,
      term: TERM,
      onFailure: onFailure("recording"),
    });
    pair.transcript = recorder;
  }

  #onKeys(keys: readonly Key[]): void {
    // A program's queries never reach the real terminal, so every answer is to ours.
    const { answers = [], typed = [] } = Object.groupBy(
      keys,
      ({ name }) => name === "answer" ? "answers" : "typed",
    );
    for (const { bytes } of answers) {
      this.#host.takeAnswer(bytes);
      for (const { emulator } of this.pairs.all) this.#host.applyTo(emulator);
    }
    this.#watcher.schedule({ postpone: true });
    handleKeys(this, typed);
  }

  #changed(): void {
    // A recording covers one program, and ends after its last output.
    if (this.#child?.status && this.#first.hungUp) void this.#endRecording();
    this.#watcher.schedule();
    this.#screen.invalidate();
  }

  #endRecording(): Promise<void> | undefined {
    const status = this.#child?.status;
    if (!status) return undefined;
    this.view.writing.delete("recording");
    return this.#recorded ??= this.#options.recorder?.finish(status.code);
  }

  #notify(line: Line): void {
    this.view.notice = line;
    this.#screen.invalidate();
  }
}
