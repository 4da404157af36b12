import { main } from "../work.ts";

/** The part of Bun that is measured. */
declare const Bun: {
  spawn(
    argv: readonly string[],
    options: { terminal: { data(terminal: unknown, data: Uint8Array): void } },
  ): {
    terminal: { write(data: Uint8Array): number; close(): void };
    exited: Promise<number>;
  };
};

await main((argv, onData) => {
  const { terminal, exited } = Bun.spawn(argv, {
    terminal: { data: (_, data) => onData(data.length) },
  });
  return {
    write: (data) => terminal.write(data),
    exited,
    close: () => terminal.close(),
  };
});
