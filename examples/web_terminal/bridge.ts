// Binary messages are the terminal's bytes. Text messages are JSON:
//
//   { "ack": 4096 }                              either way: this much is dealt with
//   { "resize": { "columns": 80, "rows": 24 } }  from the page
//
// A WebSocket takes in all that arrives, however slowly it is used. So each side
// stops sending once a window's worth of its bytes is unacknowledged.

import type { PtyProcess } from "@ptyscope/pty";

/** The same number is in client.js. */
export const WINDOW = 128 * 1024;

/** Joins an open socket to a child, until either ends. */
export async function bridge(
  socket: WebSocket,
  child: PtyProcess,
): Promise<void> {
  const isOpen = (): boolean => socket.readyState === WebSocket.OPEN;
  let unshown = 0;
  let untyped = 0;
  let wake = (): void => {};

  function type(bytes: Uint8Array): void {
    untyped += bytes.length;
    if (untyped > WINDOW) throw new RangeError("Too much input");
    const acknowledge = (): void => {
      untyped -= bytes.length;
      if (isOpen()) socket.send(JSON.stringify({ ack: bytes.length }));
    };
    // It fails only once the child has let go of its terminal.
    child.pty.write(bytes).then(acknowledge, acknowledge);
  }

  function control(json: string): void {
    const { ack, resize } = JSON.parse(json);
    if (resize !== undefined) return child.pty.resize(resize);
    if (!(Number.isInteger(ack) && ack > 0 && ack <= unshown)) {
      throw new RangeError("Bad acknowledgement");
    }
    unshown -= ack;
    wake();
  }

  async function untilUnshownBelow(limit: number): Promise<void> {
    while (unshown >= limit && isOpen()) {
      await new Promise<void>((resolve) => wake = resolve);
    }
  }

  function hangUp(): void {
    child.pty.close();
    wake();
  }

  socket.binaryType = "arraybuffer";
  socket.onclose = socket.onerror = hangUp;
  socket.onmessage = ({ data }) => {
    try {
      if (typeof data === "string") control(data);
      else type(new Uint8Array(data));
    } catch {
      socket.close(4001, "The page broke the protocol");
      hangUp();
    }
  };

  for await (const chunk of child.readable) {
    if (!isOpen()) return;
    socket.send(chunk);
    unshown += chunk.length;
    await untilUnshownBelow(WINDOW);
  }
  // An acknowledgement that crosses the close makes Deno drop the connection,
  // and the page then loses the reason.
  await untilUnshownBelow(1);
  if (!isOpen()) return;
  socket.close(1000, `Ended with code ${(await child.status).code}`);
}
