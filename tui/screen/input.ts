import { type Key, KeyDecoder } from "../../internal/keys.ts";
import { Timer } from "../../internal/timer.ts";

/** Options for {@linkcode readKeys}. */
export interface ReadKeysOptions {
  /**
   * The minimum wait for the rest of a sequence, in ms. A program with no use for
   * the Esc key can raise it, so that a slow reply is never read as keys.
   */
  minTimeout?: number;
}

/** Calls `onKeys` with each group of keys that arrive together, until `input` ends. */
export async function readKeys(
  input: ReadableStream<Uint8Array>,
  onKeys: (keys: Key[]) => void,
  { minTimeout = 0 }: ReadKeysOptions = {},
): Promise<void> {
  const decoder = new KeyDecoder();
  const timer = new Timer();
  const deliver = (keys: Key[]): void => {
    if (keys.length > 0) onKeys(keys);
  };
  try {
    for await (const chunk of input) {
      timer.clear();
      deliver(decoder.decode(chunk));
      const { timeout } = decoder;
      if (timeout === undefined) continue;
      timer.set(() => deliver(decoder.flush()), Math.max(timeout, minTimeout));
    }
  } finally {
    timer.clear();
  }
}
