export type { Attachment } from "./posix_spawn.ts";
