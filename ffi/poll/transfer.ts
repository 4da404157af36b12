export { tryRead, tryWrite, WOULD_BLOCK, writeNow } from "./poll.ts";
