import { bsd } from "./bsd.ts";
import type { Platform } from "./types.ts";

/** The part of the ABI that only process listing needs. */
export const libproc = {
  constants: {
    CTL_KERN: 1,
    KERN_PROCARGS2: 49,
    PROC_PIDLISTFDS: 1,
    PROC_PIDTBSDINFO: 3,
    PROC_PIDTASKINFO: 4,
    PROC_PIDVNODEPATHINFO: 9,
    PROC_PIDT_SHORTBSDINFO: 13,
    PROC_PIDFDVNODEPATHINFO: 2,
    PROC_FLAG_TRACED: 2,
    PROX_FDTYPE_VNODE: 1,
    PROX_FDTYPE_SOCKET: 2,
    PROX_FDTYPE_PIPE: 6,
    SSTOP: 4,
    SZOMB: 5,
  },
  structs: {
    "struct proc_bsdshortinfo": {
      size: 64,
      pbsi_ppid: 4,
      pbsi_pgid: 8,
      pbsi_status: 12,
      pbsi_comm: 16,
      pbsi_flags: 32,
    },
    "struct proc_bsdinfo": { size: 136, e_tdev: 108, e_tpgid: 112 },
    "struct proc_taskinfo": { size: 96, pti_numrunning: 88 },
    "struct proc_fdinfo": { size: 8, proc_fd: 0, proc_fdtype: 4 },
    "struct vnode_fdinfowithpath": {
      size: 1200,
      "pvip.vip_vi.vi_stat.vst_rdev": 140,
      "pvip.vip_path": 176,
    },
    "struct proc_vnodepathinfo": { size: 2352, "pvi_cdir.vip_path": 152 },
  },
} as const;

/** macOS on arm64 and x86_64. */
export const darwin: Platform = {
  ...bsd,
  libc: "/usr/lib/libSystem.B.dylib",
  libutil: [],
  ptyLimit: "sysctl kern.tty.ptmx_max",
  // FIONREAD counts the slave's input, on either end.
  outputQueueRequest: "TIOCOUTQ",
  // File actions run before setsid, so opening the slave in one does not make
  // it the controlling terminal.
  spawnRoute: "shell",
  refusesDeadGroup: true,
  constants: {
    ...bsd.constants,
    O_NOCTTY: 0x20000,
    O_CLOEXEC: 0x1000000,
    F_DUPFD_CLOEXEC: 67,
    TIOCEXT: 0x80047460,
    POSIX_SPAWN_SETSIGDEF: 0x4,
    POSIX_SPAWN_SETSIGMASK: 0x8,
    POSIX_SPAWN_SETSID: 0x400,
    POSIX_SPAWN_CLOEXEC_DEFAULT: 0x4000,
  },
  errno: { ...bsd.errno, ENOSR: 98 },
  structs: {
    ...bsd.structs,
    // The flag words are 8 bytes wide, and every flag is in the low half.
    "struct termios": {
      size: 72,
      c_iflag: 0,
      c_oflag: 8,
      c_cflag: 16,
      c_lflag: 24,
      c_cc: 32,
      c_ospeed: 64,
    },
    "struct dirent": { size: 1048, d_name: 21 },
    "struct sigaction": { size: 16, sa_handler: 0 },
    sigset_t: { size: 4 },
  },
};
