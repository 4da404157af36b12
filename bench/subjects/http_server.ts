// An HTTP server that also reads floods, and does some work for each chunk.
// It prints its port, and answers each request with the chunks read per second.

import { spawn } from "../../mod.ts";

type Stream = ReadableStream<Uint8Array>;

const [transport, reader, floods, workMs] = Deno.args;
let chunks = 0;

function work(): void {
  chunks++;
  const end = performance.now() + Number(workMs);
  while (performance.now() < end);
}

async function forAwait(stream: Stream): Promise<void> {
  for await (const _ of stream) work();
}

const READERS: Readonly<Record<string, (stream: Stream) => unknown>> = {
  "for await": forAwait,
  "tee()": (stream) => {
    const [main, log] = stream.tee();
    return Promise.all([forAwait(main), log.pipeTo(new WritableStream())]);
  },
  "pipeTo": (stream) => stream.pipeTo(new WritableStream({ write: work })),
};

// Each `yes` exits with this process, by SIGHUP or SIGPIPE.
const streams = Array.from(
  { length: Number(floods) },
  (): Stream =>
    transport === "pty"
      ? spawn("yes").readable
      : new Deno.Command("yes", { stdout: "piped", stderr: "null" }).spawn()
        .stdout,
);
const start = performance.now();
Deno.serve({
  hostname: "127.0.0.1",
  port: 0,
  onListen: ({ port }) => console.log(String(port)),
}, () => new Response(String(chunks / (performance.now() - start) * 1000)));
streams.forEach(READERS[reader!]!);
