import type { Context } from "../view.ts";

/** One of the inspector's keys. The footer and the help are made from these. */
export interface Binding {
  /** The names of the keys that run it. */
  readonly keys: readonly string[];
  /** How to write them, if not as the first one's name. */
  readonly label?: string;
  /** A word or two for the footer. Without one, it is only in the help. */
  readonly hint?: string;
  readonly help: string;
  /** What it throws is shown to the user. */
  run(context: Context, key: string): void;
}

/** How the keys of `binding` are written. */
export function labelOf({ label, keys }: Binding): string {
  return label ?? keys[0]!;
}

const PAGE = 10;
const DISTANCES: Readonly<Record<string, number>> = {
  up: -1,
  down: 1,
  pageup: -PAGE,
  pagedown: PAGE,
  home: -Infinity,
  end: Infinity,
};

/** A binding for the arrow and paging keys. `move` gets a signed distance. */
export function movement(
  hint: string,
  { help, move }: {
    help: string;
    move(context: Context, by: number, key: string): void;
  },
): Binding {
  return {
    keys: Object.keys(DISTANCES),
    label: "↑↓",
    hint,
    help: `${help}; also PgUp, PgDn, Home and End`,
    run: (context, key) => move(context, DISTANCES[key]!, key),
  };
}

/** The item `by` places after `item`, going round at the ends. */
export function cycle<T>(items: readonly T[], item: T, by = 1): T {
  return items.at((items.indexOf(item) + by) % items.length)!;
}
