import { type Binding, movement } from "./binding.ts";
import { GLOBAL_KEYS } from "./global.ts";

/** A key that works everywhere, and is hinted here. */
function hinted(key: string, hint: string): Binding {
  return { ...GLOBAL_KEYS.find(({ keys }) => keys.includes(key))!, hint };
}

/** The keys of the Terminal panel. */
export const TERMINAL_KEYS: readonly Binding[] = [
  movement("scroll", {
    help: "scroll back and forward",
    move: ({ inspector }, by) => inspector.current.emulator.scroll(by),
  }),
  hinted("e", "other end"),
  hinted("M", "close master, slave"),
  {
    keys: ["m", "s"],
    label: "m s",
    hint: "stop or start reading",
    help: "stop or start reading the master, or the slave: bytes then queue " +
      "up, or go to another program that has opened the slave's path",
    run({ inspector: { current } }, key): void {
      const end = key === "m" ? "master" : "slave";
      if ((end === "master" ? current.pty : current.slave) === null) {
        throw new Error(
          `Cannot read the ${end}: the inspector does not hold it`,
        );
      }
      current.setReading(end, !current.reading[end]);
    },
  },
];
