export { fcntl } from "./io.ts";
