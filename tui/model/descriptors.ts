import { posix } from "../../mod.ts";
import { outcomeOf } from "../../internal/attempt.ts";

/** The flags that POSIX recommends for opening either end. */
export const PLAIN: number = posix.O_RDWR | posix.O_NOCTTY;

/** The file descriptors of one experiment, which are closed together. */
export class Descriptors implements Disposable {
  readonly #open = new Set<number>();

  /** Takes ownership of `fd`, and returns it. */
  keep(fd: number): number {
    this.#open.add(fd);
    return fd;
  }

  /** Takes ownership of both ends of `pair`, and returns it. */
  keepPair(pair: posix.Pair): posix.Pair {
    this.keep(pair.master);
    this.keep(pair.slave);
    return pair;
  }

  /** Opens a master whose slave is still locked. */
  master(flags: number = PLAIN): number {
    return this.keep(posix.posix_openpt(flags));
  }

  /** Opens a file. */
  open(path: string, flags: number = PLAIN): number {
    return this.keep(posix.open(path, flags));
  }

  /** Closes one descriptor before the rest. */
  close(fd: number): void {
    if (this.#open.delete(fd)) posix.close(fd);
  }

  [Symbol.dispose](): void {
    for (const fd of this.#open) this.close(fd);
  }
}

/** Whether `fd` has FD_CLOEXEC set. */
export function closesOnExec(fd: number): boolean {
  return (posix.fcntl(fd, posix.F_GETFD) & posix.FD_CLOEXEC) !== 0;
}

/** Makes reads and writes of `fd` fail with EAGAIN rather than wait. */
export function neverWait(fd: number): void {
  const flags = posix.fcntl(fd, posix.F_GETFL);
  posix.fcntl(fd, posix.F_SETFL, flags | posix.O_NONBLOCK);
}

/** Returns the text of a file under /proc, or null if it cannot be read. */
export function readProc(path: string): string | null {
  // Deno's own file APIs need --allow-all for /proc.
  using fds = new Descriptors();
  const buffer = new Uint8Array(0x10000);
  const decoder = new TextDecoder();
  let text = "";
  const outcome = outcomeOf(() => {
    const fd = fds.open(`/proc/${path}`, posix.O_RDONLY);
    for (let count; (count = posix.read(fd, buffer)) > 0;) {
      text += decoder.decode(buffer.subarray(0, count), { stream: true });
    }
  });
  return outcome === "success" ? text.trim() : null;
}

/** Returns the owner, group and mode of `path`. */
export function ownership(
  path: string,
): { uid: number; gid: number; mode: string; text: string } {
  const { uid, gid, mode } = Deno.statSync(path);
  const octal = (mode! & 0o777).toString(8).padStart(4, "0");
  const text = `uid ${uid}, gid ${gid}, mode ${octal}`;
  return { uid: uid!, gid: gid!, mode: octal, text };
}
