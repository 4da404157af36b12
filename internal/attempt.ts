/** Gives what `call` gives, or null if libc refuses. */
export function attempt<T>(call: () => T): T | null {
  try {
    return call();
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    return null;
  }
}

/** Gives the name of the error that `call` fails with, or `"success"`. */
export function outcomeOf(call: () => unknown): string {
  try {
    call();
    return "success";
  } catch (error) {
    const code = codeOf(error);
    if (code === undefined) throw error;
    return code;
  }
}

/** The code of an `ErrnoError`, which is known here only by its name. */
function codeOf(error: unknown): string | undefined {
  const known = error instanceof Error && error.name === "ErrnoError";
  return known && "code" in error ? String(error.code) : undefined;
}
