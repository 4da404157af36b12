import { toBinary } from "../screen/bytes.ts";
import type { Key } from "../screen/keys.ts";
import type { Lesson } from "./lesson.ts";
import { Trial } from "./trial.ts";
import type { ExperimentPage, Page, View } from "./view.ts";
import { keyName } from "./words.ts";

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

/** Leads a learner through the lessons, key by key. It needs no terminal. */
export class Player {
  readonly view: View;
  readonly #menu: Page & { kind: "menu" };
  readonly #finished = new Set<Lesson>();
  readonly #onChange: () => void;
  /** Keys wait here while the kernel is being waited for. */
  readonly #keys: Key[] = [];
  #wake: (() => void) | undefined;
  #stopped = false;

  constructor(lessons: readonly Lesson[], onChange: () => void) {
    const finished = this.#finished;
    this.#menu = { kind: "menu", lessons, finished, selected: 0 };
    this.view = { page: this.#menu, scroll: 0, notice: "" };
    this.#onChange = onChange;
  }

  /** Takes keys. */
  press(keys: readonly Key[]): void {
    for (const key of keys) this.#keys.push(key);
    this.#wake?.();
  }

  /** Ends {@linkcode Player.run}, as quitting does. */
  stop(): void {
    this.#stopped = true;
    this.#wake?.();
  }

  /** Starts with `first` or else the menu, and settles once all is cleared up. */
  async run(first?: Lesson): Promise<void> {
    const menu = this.#menu;
    let lesson = first ?? await this.#choose();
    while (lesson) {
      menu.selected = menu.lessons.indexOf(lesson);
      const move = await this.#teach(lesson);
      if (move === "quit") return;
      if (move === "next") this.#select(1);
      lesson = await this.#choose();
    }
  }

  async #choose(): Promise<Lesson | undefined> {
    const menu = this.#show(this.#menu);
    for (let key; (key = await this.#key());) {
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

  /** The introduction is page 0, the experiments follow, and the code is last. */
  async #teach(lesson: Lesson): Promise<Move> {
    const last = lesson.experiments.length + 1;
    for (let page = 0; page >= 0 && page <= last;) {
      if (page === last) this.#finished.add(lesson);
      const isText = page === 0 || page === last;
      if (isText) this.#show({ kind: page === 0 ? "intro" : "code", lesson });
      const move = await (isText ? this.#read() : this.#try(lesson, page));
      if (move === "menu" || move === "quit") return move;
      if (move === "next" && page === last) return move;
      page += { next: 1, back: -1, again: 0 }[move];
    }
    return "menu";
  }

  async #try(lesson: Lesson, number: number): Promise<Move> {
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
      closing: false,
    });
    await trial.start();
    const move = await this.#predict(page) ?? await this.#perform(page) ??
      await this.#review(page);
    page.closing = true;
    return move;
  }

  async #predict(page: ExperimentPage): Promise<Move | undefined> {
    const { length } = page.trial.experiment.choices;
    for (let key; (key = await this.#key());) {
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

  /** Only the key that is asked for reaches the pair, so none can spoil it. */
  async #perform(page: ExperimentPage): Promise<Move | undefined> {
    const { trial } = page;
    this.#enter(page, "do");
    while (trial.observation === undefined) {
      const key = await this.#key();
      if (key === undefined) return "quit";
      if (key.name === "escape") return "menu";
      if (key.name === "left") return "again";
      if (key.name === "tab") await trial.advance();
      else if (!this.#scroll(key)) await this.#offer(trial, key);
    }
    return undefined;
  }

  async #offer(trial: Trial, { name, bytes }: Key): Promise<void> {
    if (name === "paste-start" || name === "paste-end") return;
    const typed = name === "backspace" ? "\x7f" : toBinary(bytes);
    if (trial.wanted.startsWith(typed)) {
      return await trial.advance(typed.length);
    }
    this.view.notice = `Not sent. The next key is ${
      keyName(trial.wanted[0]!)
    }.`;
  }

  async #review(page: ExperimentPage): Promise<Move> {
    const { pair } = page.trial.lab;
    while (true) {
      this.#enter(page, "result");
      const move = await this.#read(pair.pty ? "t" : undefined);
      if (move !== "other") return move;
      this.#enter(page, "explore");
      for (let key; (key = await this.#key()) && key.name !== "escape";) {
        pair.type(pair.emulator.encode(key, { x: 0, y: 0 }));
      }
    }
  }

  /** Lets text be scrolled until a move is made, or the key `other` is pressed. */
  #read(): Promise<Move>;
  #read(other?: string): Promise<Move | "other">;
  async #read(other?: string): Promise<Move | "other"> {
    for (let key; (key = await this.#key());) {
      if (key.name === other) return "other";
      const move = MOVES.get(key.name);
      if (move) return move;
      this.#scroll(key);
    }
    return "quit";
  }

  #scroll({ name }: Key): boolean {
    this.view.scroll += SCROLLS.get(name) ?? 0;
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

  /** The next key, or undefined once it is stopped. */
  async #key(): Promise<Key | undefined> {
    this.#onChange();
    while (this.#keys.length === 0 && !this.#stopped) {
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    this.view.notice = "";
    return this.#stopped ? undefined : this.#keys.shift();
  }
}
