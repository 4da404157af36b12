export type { PtyOutput } from "./child.ts";
export { PtyProcess } from "./pty.ts";
