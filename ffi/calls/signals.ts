export { signalNumber } from "./process.ts";
