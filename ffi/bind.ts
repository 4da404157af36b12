/** The signatures of a library's functions. */
export type Table = Readonly<Record<string, Deno.ForeignFunction>>;

/** The functions that a table describes. */
export type Bound<T extends Table> = Deno.DynamicLibrary<T>["symbols"];

/**
 * Binds the functions of a library that stays mapped.
 *
 * `Deno.dlopen` compiles a trampoline for each function, which saves about a
 * microsecond a call and would add ten milliseconds to every start. So only the
 * `hot` ones get one, on first use. The rest are called through their address.
 */
export function bind<T extends Table>(
  path: string,
  table: T,
  hot: readonly (keyof T)[] = [],
): Bound<T> {
  const unbound = {};
  const symbols = Object.create(unbound);
  for (const [key, signature] of Object.entries(table)) {
    Object.defineProperty(unbound, key, {
      get(): unknown {
        const value = hot.includes(key)
          ? look(path, key, signature)
          : throughAddress(path, key, signature);
        Object.defineProperty(symbols, key, { value });
        return value;
      },
    });
  }
  return symbols;
}

function throughAddress(
  path: string,
  key: string,
  signature: Deno.ForeignFunction,
): unknown {
  const { name, optional } = signature;
  const address = look(path, key, { type: "pointer", name, optional });
  if (address === null) return null;
  const pointer = new Deno.UnsafeFnPointer(
    address as Deno.PointerObject<Deno.ForeignFunction>,
    signature,
  );
  return pointer.call.bind(pointer);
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
