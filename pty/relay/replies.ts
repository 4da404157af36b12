import { decode, encode } from "../../internal/strings.ts";
import { pollNow } from "../../ffi/poll/poll_set.ts";
import { READABLE } from "../../ffi/poll/poller.ts";
import { tryRead, writeNow } from "../../ffi/poll/transfer.ts";

/** Status, cursor position, status: any terminal answers, and no program asks so. */
const QUESTION = "\x1b[5n\x1b[6n\x1b[5n";
// deno-lint-ignore no-control-regex
const ANSWER = /\x1b\[0n\x1b\[\d+;\d+R\x1b\[0n/;
const PATIENCE_MS = 1000;

/**
 * Reads away the answers that a raw terminal still owes, without returning to
 * the event loop. It answers in order, so one more question marks their end.
 */
export function awaitReplies(input: number, output: number): void {
  writeNow(output, encode(QUESTION));
  const buffer = new Uint8Array(4096);
  const end = performance.now() + PATIENCE_MS;
  let seen = "";
  while (!ANSWER.test(seen)) {
    const left = Math.ceil(end - performance.now());
    if (left <= 0) return;
    if (pollNow(input, READABLE, left) === 0) continue;
    const count = tryRead(input, buffer);
    if (count <= 0) return;
    seen = seen.slice(-32) + decode(buffer.subarray(0, count));
  }
}
