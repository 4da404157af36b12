import type { Key } from "../../../internal/keys.ts";
import { decode } from "../../../internal/strings.ts";
import type { Lesson } from "./lesson.ts";
import type { Progress } from "./progress.ts";
import { Trial } from "./trial.ts";
import {
  type ExperimentPage,
  isTyping,
  type Page,
  type Prediction,
  verdictOf,
  type View,
} from "./view.ts";
import { keyName, splitKeys } from "./words.ts";

/** Where a key takes the learner. */
type Move = "next" | "back" | "again" | "menu" | "quit";

const MOVES: ReadonlyMap<string, Move> = new Map([
  ["enter", "next"],
  ["space", "next"],
  ["right", "next"],
  ["left", "back"],
  ["r", "again"],
  ["escape", "menu"],
  ["q", "quit"],
  ["ctrl-c", "quit"],
]);
const SCROLLS: ReadonlyMap<string, number> = new Map([
  ["up", -1],
  ["down", 1],
  ["pageup", -5],
  ["pagedown", 5],
]);

/** Options for a {@linkcode Player}. */
export interface PlayerOptions {
  progress: Progress;
  /** Called whenever the view may look different. */
  onChange(): void;
  /** Called for Ctrl-Z, except while keys are going to the pty. */
  onSuspend?(): void;
}

/** Leads a learner through the lessons, key by key. It needs no terminal. */
export class Player {
  readonly view: View;
  readonly #menu: Page & { kind: "menu" };
  readonly #onChange: () => void;
  readonly #onSuspend: (() => void) | undefined;
  /** Keys are queued here while a step waits for the kernel. */
  readonly #keys: Key[] = [];
  #wake: (() => void) | undefined;
  #stopped = false;

  constructor(
    lessons: readonly Lesson[],
    { progress, onChange, onSuspend }: PlayerOptions,
  ) {
    const next = lessons.findIndex(({ name }) => !progress.get(name));
    this.#menu = {
      kind: "menu",
      lessons,
      progress,
      selected: Math.max(0, next),
    };
    this.view = { page: this.#menu, scroll: 0, notice: "" };
    this.#onChange = onChange;
    this.#onSuspend = onSuspend;
  }

  /** Sets the scroll position, such as to the one that the last frame used. */
  scrollTo(line: number): void {
    this.view.scroll = Math.max(0, line);
  }

  /** Queues keys that the learner pressed. */
  press(keys: readonly Key[]): void {
    for (const key of keys) this.#keys.push(key);
    this.#wake?.();
  }

  /** Ends {@linkcode Player.run}, as quitting does. */
  stop(): void {
    this.#stopped = true;
    this.#wake?.();
  }

  /** Starts with `first` or else the menu, and resolves after cleaning up. */
  async run(first?: Lesson): Promise<void> {
    const menu = this.#menu;
    let lesson = first ?? await this.#pickLesson();
    while (lesson) {
      menu.selected = menu.lessons.indexOf(lesson);
      const move = await this.#runLesson(lesson);
      if (move === "quit") return;
      if (move === "next") this.#select(1);
      lesson = await this.#pickLesson();
    }
  }

  async #pickLesson(): Promise<Lesson | undefined> {
    const menu = this.#show(this.#menu);
    for (let key; (key = await this.#nextKey());) {
      const move = MOVES.get(key.name);
      if (move === "next") return menu.lessons[menu.selected];
      if (move === "quit") break;
      this.#select(SCROLLS.get(key.name) ?? 0);
    }
    return undefined;
  }

  #select(by: number): void {
    const { selected, lessons: { length } } = this.#menu;
    this.#menu.selected = Math.max(0, Math.min(length - 1, selected + by));
  }

  /** The introduction is page 0. The experiments, the code and the recap follow. */
  async #runLesson(lesson: Lesson): Promise<Move> {
    const code = lesson.experiments.length + 1;
    const predictions: Prediction[] = [];
    let recap: Page | undefined;
    for (let page = 0; page >= 0;) {
      const isExperiment = page > 0 && page < code;
      if (page === code) recap ??= this.#finish(lesson, predictions);
      if (page > code) this.#show(recap!);
      else if (page === code) {
        this.#show({ kind: "code", lesson, language: "ts" });
      } else if (page === 0) this.#show({ kind: "intro", lesson });
      const move = await (isExperiment
        ? this.#runExperiment(lesson, { number: page, predictions })
        : this.#readPage());
      if (move === "menu" || move === "quit") {
        return move;
      }
      if (move === "next" && page > code) {
        return move;
      }
      page += { next: 1, back: -1, again: 0 }[move];
    }
    return "menu";
  }

  #finish(lesson: Lesson, predictions: readonly Prediction[]): Page {
    const mispredicted = predictions.flatMap(({ verdict }, index) =>
      verdict === "wrong" ? [index + 1] : []
    );
    const unsaved = this.#menu.progress.finish(lesson.name, mispredicted);
    return { kind: "recap", lesson, predictions, unsaved };
  }

  async #runExperiment(
    lesson: Lesson,
    { number, predictions }: { number: number; predictions: Prediction[] },
  ): Promise<Move> {
    await using trial = new Trial(lesson.experiments[number - 1]!, {
      onChange: this.#onChange,
    });
    const page = this.#show<ExperimentPage>({
      kind: "experiment",
      lesson,
      number,
      trial,
      phase: "predict",
      choice: 1,
      step: 0,
      closing: false,
    });
    await trial.start();
    let move = await this.#predict(page) ?? await this.#perform(page);
    if (move === undefined) {
      predictions[number - 1] ??= {
        choice: page.choice,
        answer: trial.answer,
        verdict: verdictOf(page),
      };
      move = await this.#review(page);
    }
    page.closing = true;
    return move;
  }

  async #predict(page: ExperimentPage): Promise<Move | undefined> {
    const { length } = page.trial.experiment.choices;
    for (let key; (key = await this.#nextKey());) {
      const number = Number(key.name);
      const move = MOVES.get(key.name);
      if (number >= 1 && number <= length) page.choice = number;
      else if (move && move !== "next") return move;
      else if (!move) {
        const by = SCROLLS.get(key.name);
        if (by === undefined) this.view.notice = `Choose from 1 to ${length}.`;
        else page.choice = Math.max(1, Math.min(length, page.choice + by));
        continue;
      }
      return undefined;
    }
    return "quit";
  }

  /** Only the key that is asked for reaches the pair, so a typo spoils nothing. */
  async #perform(page: ExperimentPage): Promise<Move | undefined> {
    const { trial } = page;
    this.#enter(page, "do");
    while (trial.observation === undefined) {
      const key = await this.#nextKey();
      if (key === undefined) return "quit";
      const typed = key.name === "backspace" ? "\x7f" : decode(key.bytes);
      const keys = splitKeys(typed);
      const wanted = splitKeys(trial.wanted);
      if (keys.every((each, index) => each === wanted[index])) {
        await trial.advance(typed.length);
      } else if (key.name === "escape") return "menu";
      else if (key.name === "left") return "again";
      else if (key.name === "tab") await trial.advance();
      else if (!this.#scroll(key) && !key.name.startsWith("paste-")) {
        this.view.notice = `Not sent. The next key is ${keyName(wanted[0]!)}.`;
      }
    }
    return undefined;
  }

  async #review(page: ExperimentPage): Promise<Move> {
    const { trial } = page;
    this.#enter(page, "result");
    for (let key; (key = await this.#nextKey());) {
      const move = MOVES.get(key.name);
      if (move) return move;
      if (key.name === "tab") {
        page.step = (page.step + 1) % (trial.stepsTaken + 1);
      } else if (key.name === "t" && trial.lab.pair.pty) {
        await this.#explore(page);
      } else this.#scroll(key);
    }
    return "quit";
  }

  async #explore(page: ExperimentPage): Promise<void> {
    const { emulator } = page.trial.lab.pair;
    this.#enter(page, "explore");
    for (let key; (key = await this.#nextKey()) && key.name !== "escape";) {
      page.trial.explore(emulator.encode(key, { x: 0, y: 0 }));
    }
    this.#enter(page, "result");
  }

  /** Lets a page of text be scrolled, until a key leaves it. */
  async #readPage(): Promise<Move> {
    for (let key; (key = await this.#nextKey());) {
      const move = MOVES.get(key.name);
      if (move) return move;
      const { page } = this.view;
      if (key.name === "tab" && page.kind === "code" && page.lesson.c) {
        this.#show({ ...page, language: page.language === "c" ? "ts" : "c" });
      } else this.#scroll(key);
    }
    return "quit";
  }

  #scroll({ name }: Key): boolean {
    this.scrollTo(this.view.scroll + (SCROLLS.get(name) ?? 0));
    return SCROLLS.has(name);
  }

  #enter(page: ExperimentPage, phase: ExperimentPage["phase"]): void {
    page.phase = phase;
    this.#show(page);
  }

  #show<P extends Page>(page: P): P {
    Object.assign(this.view, { page, scroll: 0 });
    this.#onChange();
    return page;
  }

  /** Resolves to the next key, or to undefined once the player is stopped. */
  async #nextKey(): Promise<Key | undefined> {
    this.#onChange();
    while (this.#keys.length === 0 && !this.#stopped) {
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    this.view.notice = "";
    const key = this.#stopped ? undefined : this.#keys.shift();
    if (key?.name !== "ctrl-z" || isTyping(this.view.page)) return key;
    this.#onSuspend?.();
    return await this.#nextKey();
  }
}
