import { Buffer } from "node:buffer";
import { createRequire } from "node:module";
import { main } from "../work.ts";

/** The part of node-pty that is measured. */
interface NodePty {
  spawn(file: string, args: string[], options: { encoding: null }): {
    onData(listener: (data: Uint8Array) => void): void;
    onExit(listener: (event: unknown) => void): void;
    write(data: Uint8Array): void;
  };
}

const pty: NodePty = createRequire(import.meta.url)("node-pty");

await main(([command, ...args], onData) => {
  // Without an encoding it delivers bytes, as the others do.
  const child = pty.spawn(command, args, { encoding: null });
  child.onData((data) => onData(data.length));
  return {
    write: (data) => child.write(Buffer.from(data.buffer)),
    exited: new Promise((resolve) => child.onExit(resolve)),
    close: () => {},
  };
});
