/** Values of C macros, by the macro's name. */
export type Macros = Readonly<Record<string, number>>;

/** A C struct: its size, and the offset of each member that is used. */
export type Layout<Member extends string = never> = Readonly<
  Record<Member | "size", number>
>;

/** The flag words of `struct termios`. */
export type FlagWord = "c_iflag" | "c_oflag" | "c_cflag" | "c_lflag";

/** The macros that every platform defines. */
export type Constant =
  | `O_${"RDONLY" | "WRONLY" | "RDWR" | "NOCTTY" | "NONBLOCK" | "CLOEXEC"}`
  | `F_${"GETFD" | "SETFD" | "GETFL" | "SETFL" | "DUPFD_CLOEXEC" | "OK"}`
  | `POLL${"IN" | "PRI" | "OUT" | "ERR" | "HUP" | "NVAL"}`
  | `TIOC${"GWINSZ" | "OUTQ" | "SWINSZ" | "PKT"}`
  | `TIOCPKT_${"FLUSHREAD" | "FLUSHWRITE" | "STOP" | "START"}`
  | `TIOCPKT_${"NOSTOP" | "DOSTOP" | "IOCTL"}`
  | `TCSA${"NOW" | "DRAIN" | "FLUSH"}`
  | `TC${"IFLUSH" | "OFLUSH" | "IOFLUSH" | "OOFF" | "OON"}`
  | `POSIX_SPAWN_${"SETSIGDEF" | "SETSIGMASK"}`
  | "FD_CLOEXEC"
  | "FIONREAD"
  | "PIPE_BUF"
  | "RTLD_LAZY"
  | "SIG_SETMASK"
  | "WNOHANG"
  | "X_OK"
  | "_POSIX_VDISABLE";

/** The macros that only some platforms define. */
export type OptionalConstant =
  | "POSIX_SPAWN_CLOEXEC_DEFAULT"
  | "POSIX_SPAWN_SETSID"
  | "SYS_pidfd_open"
  | "P_PID"
  | "WSTOPPED"
  | "WNOWAIT"
  | "TIOCEXT"
  | "TIOCGPTLCK";

/**
 * Values from the system's headers. Keys are C names, so that a test can turn
 * the table into assertions for a C compiler.
 */
export interface Abi {
  readonly constants:
    & Readonly<Record<Constant, number>>
    & Readonly<Partial<Record<OptionalConstant, number>>>;
  readonly errno:
    & Macros
    & Readonly<Record<"EAGAIN" | "EINTR" | "EIO" | "EPIPE" | "ESRCH", number>>
    & Readonly<Record<"EACCES" | "ENOENT" | "ENOEXEC" | "ENOTTY", number>>;
  /** If two names share a number, an exit status reports the first. */
  readonly signals:
    & Macros
    & Readonly<Record<"SIGCHLD" | "SIGKILL" | "SIGSTOP", number>>;
  readonly flags: Readonly<Record<FlagWord, Macros>>;
  /** Indexes into `c_cc`. */
  readonly characters: Macros;
  readonly structs: {
    /** On Linux `c_ospeed` is absent, because libc does not keep the rate there. */
    readonly "struct termios":
      & Layout<FlagWord | "c_cc">
      & { readonly c_ospeed?: number };
    readonly "struct winsize": Layout<
      "ws_row" | "ws_col" | "ws_xpixel" | "ws_ypixel"
    >;
    readonly "struct pollfd": Layout<"fd" | "events" | "revents">;
    readonly "struct dirent": Layout<"d_name">;
    readonly "struct sigaction": Layout<"sa_handler">;
    readonly posix_spawnattr_t: Layout;
    readonly posix_spawn_file_actions_t: Layout;
    readonly sigset_t: Layout;
  };
}

/** A platform: its ABI, its libraries, and the ways in which its ptys differ. */
export interface Platform extends Abi {
  readonly libc: string;
  /** The libraries to search, in order, if libc lacks `openpty` and `login_tty`. */
  readonly libutil: readonly string[];
  /** The libraries to search if libc lacks `dlsym`. */
  readonly libdl: readonly string[];
  /** The function that returns the address of `errno`. */
  readonly errnoAccessor: string;
  /** `RTLD_DEFAULT`, as an address. */
  readonly defaultHandle: bigint;
  /** The directory that lists this process's file descriptors. */
  readonly descriptorDirectory: string;
  /** The setting that limits the number of ptys, for error messages. */
  readonly ptyLimit: string;
  /** The size of the input queue in bytes, which also limits a canonical line. */
  readonly inputCapacity: number;
  /** Flags whose values the pty driver enforces. */
  readonly fixedFlags: Readonly<Record<string, boolean>>;
  /** The ioctl on a master that counts unread output. */
  readonly outputQueueRequest: "FIONREAD" | "TIOCOUTQ";
  /** How a child gets its controlling terminal: see `ffi/spawn/`. */
  readonly spawnRoute: "direct" | "shell" | "helper";
  /**
   * Whether the slave is revoked when the session leader exits, and its last
   * close discards unread output and modes.
   */
  readonly revokesSlave: boolean;
  /** Whether killpg fails with EPERM if every member is exiting or dead. */
  readonly refusesDeadGroup: boolean;
}
