/** The signatures of a library's functions. */
export type Table = Readonly<Record<string, Deno.ForeignFunction>>;

/** The functions that a table describes. */
export type Bound<T extends Table> = Deno.DynamicLibrary<T>["symbols"];

type Call = (...args: unknown[]) => unknown;

/** How many calls make a function worth a trampoline. */
const HOT = 16;

/**
 * Binds the functions of a library that stays mapped, each on its first use.
 *
 * `Deno.dlopen` compiles a trampoline for each function, which saves microseconds
 * a call and would add ten milliseconds to every start. So a function is called
 * through its address until it has proved hot.
 */
export function bind<T extends Table>(path: string, table: T): Bound<T> {
  const unbound = {};
  const symbols = Object.create(unbound);
  for (const [key, signature] of Object.entries(table)) {
    const define = (value: Call | null): Call | null => {
      Object.defineProperty(symbols, key, { value, configurable: true });
      return value;
    };
    const compile = (): Call => define(look(path, key, signature) as Call)!;
    Object.defineProperty(unbound, key, {
      get(): Call | null {
        const { name, optional } = signature;
        const address = look(path, key, { type: "pointer", name, optional });
        if (address === null) return define(null);
        const pointer = new Deno.UnsafeFnPointer(address as never, signature);
        const call = pointer.call.bind(pointer) as Call;
        // A trampoline that runs on the pool would need its library open.
        return define(signature.nonblocking ? call : tiered(call, compile));
      },
    });
  }
  return symbols;
}

function tiered(call: Call, compile: () => Call): Call {
  let count = 0;
  return (...args) => {
    if (++count === HOT) call = compile();
    return call(...args);
  };
}

function look(
  path: string,
  key: string,
  symbol: Deno.ForeignFunction | Deno.ForeignStatic,
): unknown {
  const library = Deno.dlopen(path, { [key]: symbol });
  // An open library is a resource, which would fail the leak check of whichever
  // user's test came first. Its symbols outlive the handle.
  library.close();
  return library.symbols[key];
}
