// Makes this Deno report macOS, and load the model in place of libSystem.
// `run` passes its build directory as the query of this module's URL.

import { modelDevfs } from "./devfs.ts";

const directory = decodeURIComponent(new URL(import.meta.url).search.slice(1));
const MODEL = `${directory}/libsystem.so`;
const LIBSYSTEM = /^\/usr\/lib\/lib(System(\.B)?|c|proc|util)\.dylib$/;

/** The functions that macOS lacks too. */
const ABSENT = new RegExp(`^(${
  [
    "epoll_.*|eventfd|signalfd|timerfd_.*|pidfd_.*|prctl|ppoll|pipe2|getpt",
    "tc[gs]etwinsize|.*closefrom_np|close_range|__errno_location|gnu_.*",
    "no_such_.*",
  ].join("|")
})$`);

const { dlopen } = Deno;
const RTLD_NOW = 2;

/** Calls a C function that takes a string and perhaps a number. */
function call(path: string, name: string, text: string, number = 0): void {
  const library = dlopen(path, {
    call: { name, parameters: ["buffer", "i32"], result: "void" },
  });
  library.symbols.call(new TextEncoder().encode(`${text}\0`), number);
  library.close();
}

/** The model's name for a function. `readdir$INODE64` is its only `readdir`. */
function standInFor(name: string): string {
  const standIn = `darwin_${name.replace("$INODE64", "").replace("$", "_")}`;
  const library = dlopen(MODEL, {
    address: { name: standIn, type: "pointer", optional: true },
  });
  library.close();
  if (library.symbols.address !== null || ABSENT.test(name)) return standIn;
  call(MODEL, "model_report_gap", name);
  throw new Error(
    `Cannot bind ${name}: the model of macOS lacks it (see tests/darwin/README.md)`,
  );
}

Object.assign(Deno, {
  build: Object.freeze({
    ...Deno.build,
    os: "darwin",
    vendor: "apple",
    target: `${Deno.build.arch}-apple-darwin`,
    env: undefined,
  }),
  execPath: () => `${directory}/deno`,
  dlopen(path: string | URL, symbols: Deno.ForeignLibraryInterface) {
    if (!LIBSYSTEM.test(String(path))) {
      throw new Error(`Could not open library: ${path}`);
    }
    // It has to stay mapped when Deno closes it, as libSystem does.
    call("libc.so.6", "dlopen", MODEL, RTLD_NOW);
    const standIns = Object.entries(symbols).map((
      [key, symbol],
    ) => [key, { ...symbol, name: standInFor(symbol.name ?? key) }]);
    return dlopen(MODEL, Object.fromEntries(standIns));
  },
});
modelDevfs(dlopen, MODEL);
