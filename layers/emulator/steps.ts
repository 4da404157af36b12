// deno-lint-ignore-file no-control-regex

/** The start of any sequence except a style, a cursor move or an erasure in a line. */
const COSTLY_SEQUENCE = /\x1b(?!\[[0-;]{0,64}[A-HKm])|\x9b/;
const MAX_STEP_LENGTH = 4096;

/**
 * Returns the end of the step of `output` that begins at `start`. Two bytes can
 * redraw the whole screen, so a writer that must not hold the thread checks the time
 * after each step. A step has at most one such sequence.
 */
export function endOfStep(output: string, start: number): number {
  const rest = output.slice(start + 1, start + MAX_STEP_LENGTH);
  // includes() is many times faster than the expression.
  const hasSequence = rest.includes("\x1b") || rest.includes("\x9b");
  const next = hasSequence ? rest.search(COSTLY_SEQUENCE) : -1;
  return start + 1 + (next === -1 ? rest.length : next);
}
