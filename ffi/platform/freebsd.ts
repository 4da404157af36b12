import { bsd } from "./bsd.ts";
import type { Platform } from "./types.ts";

/** FreeBSD 13.1 and later, on amd64 and arm64. */
export const freebsd: Platform = {
  ...bsd,
  libc: "libc.so.7",
  libutil: ["libutil.so.10", "libutil.so.9"],
  ptyLimit: "ulimit -p",
  outputQueueRequest: "FIONREAD",
  // Its posix_spawn cannot start a session.
  spawnRoute: "helper",
  refusesDeadGroup: false,
  constants: {
    ...bsd.constants,
    O_NOCTTY: 0x8000,
    O_CLOEXEC: 0x100000,
    F_DUPFD_CLOEXEC: 17,
    POSIX_SPAWN_SETSIGDEF: 0x10,
    POSIX_SPAWN_SETSIGMASK: 0x20,
  },
  characters: { ...bsd.characters, VERASE2: 7 },
  structs: {
    ...bsd.structs,
    "struct termios": {
      size: 44,
      c_iflag: 0,
      c_oflag: 4,
      c_cflag: 8,
      c_lflag: 12,
      c_cc: 16,
      c_ospeed: 40,
    },
    "struct dirent": { size: 280, d_name: 24 },
    "struct sigaction": { size: 32, sa_handler: 0 },
    sigset_t: { size: 16 },
  },
};
