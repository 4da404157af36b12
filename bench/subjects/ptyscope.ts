import { spawn } from "../../mod.ts";
import type { Start } from "../session.ts";
import { main } from "../work.ts";

/** Ours, through its public streams. */
export const start: Start = ([command, ...args], onData) => {
  const child = spawn(command, { args });
  let writer: WritableStreamDefaultWriter<Uint8Array> | undefined;
  (async (): Promise<void> => {
    const reader = child.pty.readable.getReader();
    for (let next; !(next = await reader.read()).done;) {
      onData(next.value.length);
    }
  })();
  return {
    write: (data) => (writer ??= child.pty.writable.getWriter()).write(data),
    exited: child.status,
    close: () => child[Symbol.asyncDispose](),
  };
};

if (import.meta.main) await main(start);
