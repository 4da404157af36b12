export { pollNow } from "./poll.ts";
