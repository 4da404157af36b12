// Ways to handle an expected error without a `try` at each call site.

/** Returns the result of `call`, or null if it throws an `ErrnoError`. */
export function attempt<T>(call: () => T): T | null {
  try {
    return call();
  } catch (error) {
    if (errnoCodeOf(error) === undefined) throw error;
    return null;
  }
}

/** Returns the code of the `ErrnoError` that `call` throws, or `"success"`. */
export function outcomeOf(call: () => unknown): string {
  try {
    call();
    return "success";
  } catch (error) {
    const code = errnoCodeOf(error);
    if (code === undefined) throw error;
    return code;
  }
}

/** Returns the result of `use`, or null if the pty that it uses is closed. */
export function unlessClosed<T>(use: () => T): T | null {
  try {
    return use();
  } catch (error) {
    if (error instanceof Deno.errors.BadResource) return null;
    throw error;
  }
}

/** Awaits a write. Resolves to false if either end was closed, and else to true. */
export async function delivered(write: Promise<unknown>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    const { BadResource, BrokenPipe } = Deno.errors;
    if (error instanceof BadResource || error instanceof BrokenPipe) {
      return false;
    }
    throw error;
  }
}

/**
 * Returns `promise`, marked as handled. It still rejects for a caller who awaits
 * it, but never becomes an unhandled rejection.
 */
export function ignoreRejection<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

/** Returns the message of a thrown value, which need not be an `Error`. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `ErrnoError` is recognised by name, because this folder cannot import `ffi/`. */
function errnoCodeOf(error: unknown): string | undefined {
  const isErrno = error instanceof Error && error.name === "ErrnoError";
  return isErrno && "code" in error ? String(error.code) : undefined;
}
