import { tcgetattr, tcsetattr } from "../../ffi/calls/terminal.ts";
import { platform } from "../../ffi/platform/current.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";
import { RAW } from "../modes.ts";

const { TCSANOW } = platform.constants;

/**
 * Makes a terminal raw, and restores only the modes that it changed. A mode that was
 * already raw belongs to another program, which will restore it.
 */
export class RawMode {
  readonly #keepOutput: boolean;
  #saved: Partial<Termios> = {};

  /** `keepOutput` leaves OPOST alone, for other pipeline stages that write there. */
  constructor({ keepOutput }: { keepOutput: boolean }) {
    this.#keepOutput = keepOutput;
  }

  /** Makes the terminal raw. Call it again after a shell has had the terminal. */
  set(fd: number): void {
    const before = tcgetattr(fd);
    const raw = { ...RAW, OPOST: this.#keepOutput && before.OPOST };
    const changed = (Object.keys(raw) as (keyof Termios)[])
      .filter((name) => before[name] !== raw[name])
      .map((name) => [name, before[name]]);
    this.#saved = { ...Object.fromEntries(changed), ...this.#saved };
    tcsetattr(fd, TCSANOW, raw);
  }

  /** Lets Ctrl-C send a signal again, if it did before. */
  restoreSignals(fd: number): void {
    if (this.#saved.ISIG) tcsetattr(fd, TCSANOW, { ISIG: true });
  }

  restore(fd: number): void {
    tcsetattr(fd, TCSANOW, this.#saved);
    this.#saved = {};
  }
}
