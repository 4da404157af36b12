import { platform } from "../platform/current.ts";

const FD = { parameters: ["i32"], result: "i32" } as const;
const ID = { parameters: [], result: "u32" } as const;
const TWO_INTS = { parameters: ["i32", "i32"], result: "i32" } as const;
const STRUCT = { parameters: ["buffer"], result: "i32" } as const;
const STRUCTS = { parameters: ["buffer", "buffer"], result: "i32" } as const;
const STRUCT_INT = { parameters: ["buffer", "i32"], result: "i32" } as const;
// Transfers stay under 2 GiB, so ssize_t is read as an int to avoid a BigInt.
const IO = { parameters: ["i32", "buffer", "usize"], result: "i32" } as const;

// Deno has no variadic calls. Apple arm64 reads variadic arguments from the
// stack, and the other targets read them from registers. So the argument is
// passed both third and ninth, the first position that is on the stack on Apple arm64.
const PADDING = ["usize", "usize", "usize", "usize", "usize"] as const;

/** Functions that are in libutil on FreeBSD and before glibc 2.34. */
export const UTIL_SYMBOLS = {
  // int openpty(int *master, int *slave, char *name,
  //             const struct termios *, const struct winsize *);
  openpty: {
    parameters: ["buffer", "buffer", "pointer", "buffer", "buffer"],
    result: "i32",
    optional: true,
  },
  // int login_tty(int fd);
  login_tty: { ...FD, optional: true },
} as const satisfies Deno.ForeignLibraryInterface;

/** The dynamic linker, which was in libdl before glibc 2.34. */
export const DL_SYMBOLS = {
  // void *dlopen(const char *path, int flags);
  dlopen: { parameters: ["buffer", "i32"], result: "pointer", optional: true },
  // void *dlsym(void *handle, const char *name);
  dlsym: {
    parameters: ["pointer", "buffer"],
    result: "pointer",
    optional: true,
  },
} as const satisfies Deno.ForeignLibraryInterface;

/** The functions of libc. An optional function is null if libc lacks it. */
export const LIBC_SYMBOLS = {
  // int *__errno_location(void);
  errnoAddress: {
    name: platform.errnoAccessor,
    parameters: [],
    result: "pointer",
  },
  // char *strerror(int errnum);
  strerror: { parameters: ["i32"], result: "pointer" },
  // size_t strlen(const char *s);
  strlen: { parameters: ["pointer"], result: "u32" },
  // char *getenv(const char *name);
  getenv: { parameters: ["buffer"], result: "pointer" },

  // int posix_openpt(int flags);
  posix_openpt: FD,
  // int getpt(void);
  getpt: { parameters: [], result: "i32", optional: true },
  // int grantpt(int fd);
  grantpt: FD,
  // int unlockpt(int fd);
  unlockpt: FD,
  // char *ptsname(int fd);
  ptsname: { parameters: ["i32"], result: "pointer" },
  // int ptsname_r(int fd, char *buf, size_t buflen);
  ptsname_r: IO,

  // int open(const char *path, int flags, ...);
  open: STRUCT_INT,
  // int close(int fd);
  close: FD,
  // ssize_t read(int fd, void *buf, size_t count);
  read: IO,
  // ssize_t pread(int fd, void *buf, size_t count, off_t offset);
  pread: { parameters: ["i32", "buffer", "usize", "i64"], result: "i32" },
  // ssize_t write(int fd, const void *buf, size_t count);
  write: IO,
  // int pipe(int fds[2]);
  pipe: STRUCT,
  // int pipe2(int fds[2], int flags);
  pipe2: { ...STRUCT_INT, optional: true },
  // int fcntl(int fd, int op, ...);
  fcntl: {
    parameters: ["i32", "i32", "isize", ...PADDING, "isize"],
    result: "i32",
  },
  // int ioctl(int fd, unsigned long op, ...);
  ioctl: {
    parameters: ["i32", "usize", "buffer", ...PADDING, "buffer"],
    result: "i32",
  },

  // int isatty(int fd);
  isatty: FD,
  // int ttyname_r(int fd, char *buf, size_t buflen);
  ttyname_r: IO,
  // int tcgetattr(int fd, struct termios *);
  tcgetattr: { parameters: ["i32", "buffer"], result: "i32" },
  // int tcsetattr(int fd, int when, const struct termios *);
  tcsetattr: { parameters: ["i32", "i32", "buffer"], result: "i32" },
  // int tcflush(int fd, int queue);
  tcflush: TWO_INTS,
  // int tcflow(int fd, int action);
  tcflow: TWO_INTS,
  // pid_t tcgetpgrp(int fd);
  tcgetpgrp: FD,
  // pid_t tcgetsid(int fd);
  tcgetsid: FD,

  // pid_t setsid(void);
  setsid: { parameters: [], result: "i32" },
  // pid_t getsid(pid_t pid);
  getsid: FD,
  // pid_t getpgid(pid_t pid);
  getpgid: FD,
  // int kill(pid_t pid, int sig);
  kill: TWO_INTS,
  // int killpg(pid_t pgrp, int sig);
  killpg: TWO_INTS,
  // pid_t waitpid(pid_t pid, int *status, int options);
  waitpid: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  // int waitid(idtype_t idtype, id_t id, siginfo_t *info, int options);
  waitid: { parameters: ["i32", "u32", "buffer", "i32"], result: "i32" },
  // int sigaction(int sig, const struct sigaction *act, struct sigaction *old);
  sigaction: { parameters: ["i32", "buffer", "buffer"], result: "i32" },

  // uid_t getuid(void);
  getuid: ID,
  // uid_t geteuid(void);
  geteuid: ID,
  // gid_t getgid(void);
  getgid: ID,
  // gid_t getegid(void);
  getegid: ID,
  // int fchown(int fd, uid_t owner, gid_t group);
  fchown: { parameters: ["i32", "u32", "u32"], result: "i32" },

  // int access(const char *path, int mode);
  access: STRUCT_INT,
  // char *getcwd(char *buf, size_t size);
  getcwd: { parameters: ["buffer", "usize"], result: "pointer" },
  // ssize_t readlink(const char *path, char *buf, size_t size);
  readlink: { parameters: ["buffer", "buffer", "usize"], result: "i32" },
  // DIR *opendir(const char *path);
  opendir: { parameters: ["buffer"], result: "pointer" },
  // struct dirent *readdir(DIR *);
  readdir: { parameters: ["pointer"], result: "pointer" },
  // int closedir(DIR *);
  closedir: { parameters: ["pointer"], result: "i32" },

  // int sched_yield(void);
  sched_yield: { parameters: [], result: "i32" },
  // int poll(struct pollfd *fds, nfds_t count, int timeout);
  poll: { parameters: ["buffer", "usize", "i32"], result: "i32" },
  // int select(int limit, fd_set *read, fd_set *write, fd_set *except,
  //            struct timeval *timeout);
  select: {
    // macOS's plain select refuses descriptors from 1024 up.
    name: Deno.build.os === "darwin" ? "select$DARWIN_EXTSN" : "select",
    parameters: ["i32", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  // int epoll_create1(int flags);
  epoll_create1: { ...FD, optional: true },
  // int epoll_ctl(int epfd, int op, int fd, struct epoll_event *);
  epoll_ctl: {
    parameters: ["i32", "i32", "i32", "buffer"],
    result: "i32",
    optional: true,
  },
  // int epoll_wait(int epfd, struct epoll_event *, int count, int timeout);
  epoll_wait: {
    parameters: ["i32", "buffer", "i32", "i32"],
    result: "i32",
    optional: true,
  },
  // int eventfd(unsigned int initval, int flags);
  eventfd: { ...TWO_INTS, optional: true },
  // long syscall(long number, ...);
  syscall: {
    parameters: ["isize", "isize", "isize"],
    result: "i32",
    optional: true,
  },

  // int posix_spawn(pid_t *pid, const char *path,
  //                 const posix_spawn_file_actions_t *, const posix_spawnattr_t *,
  //                 char *const argv[], char *const envp[]);
  posix_spawn: {
    parameters: ["buffer", "buffer", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  // int posix_spawnattr_init(posix_spawnattr_t *);
  posix_spawnattr_init: STRUCT,
  // int posix_spawnattr_destroy(posix_spawnattr_t *);
  posix_spawnattr_destroy: STRUCT,
  // int posix_spawnattr_setflags(posix_spawnattr_t *, short flags);
  posix_spawnattr_setflags: { parameters: ["buffer", "i16"], result: "i32" },
  // int posix_spawnattr_setsigdefault(posix_spawnattr_t *, const sigset_t *);
  posix_spawnattr_setsigdefault: STRUCTS,
  // int posix_spawnattr_setsigmask(posix_spawnattr_t *, const sigset_t *);
  posix_spawnattr_setsigmask: STRUCTS,
  // int posix_spawn_file_actions_init(posix_spawn_file_actions_t *);
  posix_spawn_file_actions_init: STRUCT,
  // int posix_spawn_file_actions_destroy(posix_spawn_file_actions_t *);
  posix_spawn_file_actions_destroy: STRUCT,
  // int posix_spawn_file_actions_addopen(posix_spawn_file_actions_t *, int fd,
  //                                      const char *path, int flags, mode_t);
  posix_spawn_file_actions_addopen: {
    parameters: ["buffer", "i32", "buffer", "i32", "u32"],
    result: "i32",
  },
  // int posix_spawn_file_actions_adddup2(posix_spawn_file_actions_t *,
  //                                      int fd, int newfd);
  posix_spawn_file_actions_adddup2: {
    parameters: ["buffer", "i32", "i32"],
    result: "i32",
  },
  // int posix_spawn_file_actions_addclose(posix_spawn_file_actions_t *, int fd);
  posix_spawn_file_actions_addclose: STRUCT_INT,
  // int posix_spawn_file_actions_addclosefrom_np(posix_spawn_file_actions_t *,
  //                                              int from);
  posix_spawn_file_actions_addclosefrom_np: { ...STRUCT_INT, optional: true },
  // int posix_spawn_file_actions_addchdir_np(posix_spawn_file_actions_t *,
  //                                          const char *path);
  posix_spawn_file_actions_addchdir_np: { ...STRUCTS, optional: true },

  // int proc_listallpids(void *buffer, int size);
  proc_listallpids: { ...STRUCT_INT, optional: true },
  // int proc_pidinfo(int pid, int flavor, uint64_t arg, void *buffer, int size);
  proc_pidinfo: {
    parameters: ["i32", "i32", "u64", "buffer", "i32"],
    result: "i32",
    optional: true,
  },
  // int proc_pidfdinfo(int pid, int fd, int flavor, void *buffer, int size);
  proc_pidfdinfo: {
    parameters: ["i32", "i32", "i32", "buffer", "i32"],
    result: "i32",
    optional: true,
  },
  // int sysctl(int *name, u_int length, void *old, size_t *oldsize,
  //            void *new, size_t newsize);
  sysctl: {
    parameters: ["buffer", "u32", "buffer", "buffer", "pointer", "usize"],
    result: "i32",
    optional: true,
  },
} as const satisfies Deno.ForeignLibraryInterface;

/** Functions that run on Deno's thread pool, where `errno` cannot be read. */
export const BACKGROUND_SYMBOLS = {
  poll: { ...LIBC_SYMBOLS.poll, nonblocking: true },
  select: { ...LIBC_SYMBOLS.select, nonblocking: true },
  // int usleep(useconds_t microseconds);
  usleep: { parameters: ["u32"], result: "i32", nonblocking: true },
} as const satisfies Deno.ForeignLibraryInterface;
