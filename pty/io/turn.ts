export { yieldToEventLoop } from "./loop.ts";
