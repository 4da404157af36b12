import assert from "node:assert/strict";
import { terminalOf } from "../../../layers/emulator/emulator.ts";
import {
  Emulator,
  type EmulatorOptions,
} from "../../../layers/emulator/mod.ts";

/** Returns all that a user can see of `emulator`, and which rows are wrapped. */
export function appearance(emulator: Emulator) {
  const buffer = terminalOf(emulator).buffer.active;
  return {
    snapshot: emulator.snapshot(),
    text: emulator.screen({ scrollback: true }),
    cursor: emulator.cursor(),
    state: emulator.state(),
    wrapped: Array.from(
      { length: buffer.length - 1 },
      (_, index) => buffer.getLine(index + 1)!.isWrapped,
    ),
  };
}

/**
 * Restores a new emulator from one that has read `before`, and asserts that both
 * look and answer alike, then and after each of `after`.
 */
export function assertRestores(
  before: string | Uint8Array | ((emulator: Emulator) => void),
  after: (string | Uint8Array)[],
  options: EmulatorOptions = {},
) {
  const answers: string[][] = [[], []];
  const [original, copy] = answers.map((list) =>
    new Emulator({ ...options, onAnswer: (answer) => list.push(answer) })
  ) as [Emulator, Emulator];
  if (typeof before === "function") before(original);
  else original.write(before);
  answers[0]!.length = 0;
  copy.resize(original.size);
  copy.write(original.serialize());
  assert.deepEqual(appearance(copy), appearance(original));
  for (const output of after) {
    original.write(output);
    copy.write(output);
    assert.deepEqual(appearance(copy), appearance(original));
  }
  assert.deepEqual(answers[1], answers[0]);
}
