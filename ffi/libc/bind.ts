/** The signatures of a library's functions. */
export type Table = Readonly<Record<string, Deno.ForeignFunction>>;

/** The functions that a table describes. */
export type Bound<T extends Table> = Deno.DynamicLibrary<T>["symbols"];

type Call = (...args: unknown[]) => unknown;

/** The number of calls after which a function gets a compiled trampoline. */
const COMPILE_AFTER = 16;

/**
 * Binds each function of a library on its first use. The library must stay
 * loaded.
 *
 * `Deno.dlopen` compiles a trampoline for each function. That saves
 * microseconds on each call, but compiling them all would add ten milliseconds
 * to startup. So a function is called through its address until it has been
 * called often.
 */
export function bind<T extends Table>(path: string, table: T): Bound<T> {
  const unbound = {};
  const symbols = Object.create(unbound);
  for (const [key, signature] of Object.entries(table)) {
    const define = (value: Call | null): Call | null => {
      Object.defineProperty(symbols, key, { value, configurable: true });
      return value;
    };
    const compile = (): Call =>
      define(loadSymbol(path, key, signature) as Call)!;
    Object.defineProperty(unbound, key, {
      get(): Call | null {
        const { name, optional } = signature;
        const address = loadSymbol(path, key, {
          type: "pointer",
          name,
          optional,
        });
        if (address === null) return define(null);
        const pointer = new Deno.UnsafeFnPointer(address as never, signature);
        const call = pointer.call.bind(pointer) as Call;
        // A trampoline that runs on the thread pool needs its library open.
        return define(
          signature.nonblocking ? call : compileWhenHot(call, compile),
        );
      },
    });
  }
  return symbols;
}

function compileWhenHot(call: Call, compile: () => Call): Call {
  let count = 0;
  return (...args) => {
    if (++count === COMPILE_AFTER) call = compile();
    return call(...args);
  };
}

function loadSymbol(
  path: string,
  key: string,
  symbol: Deno.ForeignFunction | Deno.ForeignStatic,
): unknown {
  const library = Deno.dlopen(path, { [key]: symbol });
  // An open library is a resource, and would fail the leak check of the user's
  // first test. The symbols remain valid after the handle is closed.
  library.close();
  return library.symbols[key];
}
