// Identities, signals and waiting for children.

#include "model.h"
#include <grp.h>
#include <sys/wait.h>

enum { DARWIN_SIGCONT = 19, STOPPED_STATUS = 0x7f };

typedef struct {
  void (*handler)(int);
  uint32_t mask;
  int flags;
} DarwinSigaction;

static const Row WAIT_OPTIONS[] = {
  {0x1, WNOHANG}, {0x2, WUNTRACED}, {0x10, WCONTINUED}, {0, 0},
};

static const Row ACTION_FLAGS[] = {
  {0x1, SA_ONSTACK}, {0x2, SA_RESTART}, {0x4, SA_RESETHAND},
  {0x8, SA_NOCLDSTOP}, {0x10, SA_NODEFER}, {0x20, SA_NOCLDWAIT},
  {0x40, SA_SIGINFO}, {0, 0},
};

int darwin_getpid(void) { return getpid(); }
int darwin_getppid(void) { return getppid(); }
int darwin_getpgrp(void) { return getpgrp(); }
int darwin_setsid(void) { return checked(setsid()); }
uid_t darwin_getuid(void) { return getuid(); }
uid_t darwin_geteuid(void) { return geteuid(); }
gid_t darwin_getgid(void) { return getgid(); }
gid_t darwin_getegid(void) { return getegid(); }
int darwin_setuid(uid_t user) { return checked(setuid(user)); }
int darwin_setgid(gid_t group) { return checked(setgid(group)); }
int darwin_setreuid(uid_t real, uid_t effective) { return checked(setreuid(real, effective)); }
int darwin_setregid(gid_t real, gid_t effective) { return checked(setregid(real, effective)); }

/** kern_proc.c, proc_find: a process that has begun to exit is not found. */
static bool is_exiting(pid_t pid) {
  siginfo_t info = {0};
  return pid > 0 && waitid(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) == 0 && info.si_pid;
}

int darwin_getpgid(pid_t pid) { return is_exiting(pid) ? fail(ESRCH) : checked(getpgid(pid)); }
int darwin_getsid(pid_t pid) { return is_exiting(pid) ? fail(ESRCH) : checked(getsid(pid)); }

int darwin_setgroups(int count, const gid_t *groups) {
  return checked(setgroups(count, groups));
}

int darwin_execve(const char *path, char **argv, char **envp) {
  return checked(execve(path, argv, envp));
}

static bool has_only_zombies(pid_t group) {
  int members = 0, zombies = 0;
  DIR *proc = opendir("/proc");
  for (pid_t pid; (pid = next_pid(proc));) {
    Process process;
    if (getpgid(pid) != group || !describe(pid, &process)) continue;
    members++;
    if (process.state == 'Z') zombies++;
  }
  closedir(proc);
  return members > 0 && zombies == members;
}

int darwin_killpg(pid_t group, int signal) {
  if (group <= 1) return not_modelled("killpg of group", group);
  // kern_sig.c, killpg1: the group exists, but no member could be signalled.
  if (has_only_zombies(group)) return fail(EPERM);
  return checked(killpg(group, value_to_linux(SIGNALS, signal)));
}

int darwin_kill(pid_t pid, int signal) {
  if (signal > 31) return fail(EINVAL);
  if (pid <= 0) return darwin_killpg(-pid, signal);
  return checked(kill(pid, value_to_linux(SIGNALS, signal)));
}

int darwin_raise(int signal) {
  return checked(raise(value_to_linux(SIGNALS, signal)));
}

int darwin_sigaction(int signal, const DarwinSigaction *action,
                     DarwinSigaction *old) {
  struct sigaction next = {0}, previous;
  if (signal > 31) return fail(EINVAL);
  if (action) {
    next.sa_handler = action->handler;
    next.sa_mask = signal_set_to_linux(action->mask);
    next.sa_flags = bits_to_linux(ACTION_FLAGS, action->flags);
  }
  int number = value_to_linux(SIGNALS, signal);
  if (sigaction(number, action ? &next : NULL, &previous)) return fail(errno);
  if (old) {
    old->handler = previous.sa_handler;
    old->mask = signal_set_to_darwin(&previous.sa_mask);
    old->flags = bits_to_darwin(ACTION_FLAGS, (unsigned)previous.sa_flags);
  }
  return 0;
}

sighandler_t darwin_signal(int signal, sighandler_t handler) {
  int restart = bits_to_darwin(ACTION_FLAGS, SA_RESTART);
  DarwinSigaction action = {handler, 0, restart}, old;
  return darwin_sigaction(signal, &action, &old) == -1 ? SIG_ERR : old.handler;
}

/** Darwin's SIG_BLOCK, SIG_UNBLOCK and SIG_SETMASK are each one above Linux's. */
int darwin_pthread_sigmask(int how, const uint32_t *bits, uint32_t *old) {
  sigset_t next = signal_set_to_linux(bits ? *bits : 0), previous;
  int error = pthread_sigmask(how - 1, bits ? &next : NULL, &previous);
  if (!error && old) *old = signal_set_to_darwin(&previous);
  return error;
}

int darwin_sigprocmask(int how, const uint32_t *bits, uint32_t *old) {
  int error = darwin_pthread_sigmask(how, bits, old);
  return error ? fail(error) : 0;
}

static int status_to_darwin(int status) {
  if (WIFCONTINUED(status)) return DARWIN_SIGCONT << 8 | STOPPED_STATUS;
  if (WIFSIGNALED(status)) return value_to_darwin(SIGNALS, WTERMSIG(status));
  if (!WIFSTOPPED(status)) return status;
  return value_to_darwin(SIGNALS, WSTOPSIG(status)) << 8 | STOPPED_STATUS;
}

/** As waitpid with WNOHANG, but a leader's death is not reported early. */
static pid_t wait_now(pid_t pid, int *status, int options) {
  if (!is_held_by_pty(pid)) return checked(waitpid(pid, status, options | WNOHANG));
  siginfo_t info = {0};
  int changes = options & (WUNTRACED | WCONTINUED);
  if (changes) waitid(P_PID, pid, &info, changes | WNOHANG);
  *status = info.si_code == CLD_CONTINUED ? 0xffff : W_STOPCODE(info.si_status);
  return info.si_pid;
}

pid_t darwin_waitpid(pid_t pid, int *status, int darwin_options) {
  if (pid <= 0) return not_modelled("waitpid of pid", pid);
  int options = bits_to_linux(WAIT_OPTIONS, darwin_options);
  for (int round = 0;; round++) {
    int linux_status;
    lock();
    pid_t result = unlock(wait_now(pid, &linux_status, options));
    if (result > 0 && status) *status = status_to_darwin(linux_status);
    if (result != 0 || options & WNOHANG) return result;
    pause_for_round(round);
  }
}

/** macOS has syscall(2), but its numbers differ from Linux's. */
long darwin_syscall(long number) { return not_modelled("syscall", number); }

// It is bound on every system, but only called on Linux.
int darwin_waitid(int type, unsigned id, void *info, int options) {
  (void)id, (void)info, (void)options;
  return not_modelled("waitid of idtype", type);
}
