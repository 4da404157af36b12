// What XNU keeps for each pty, and what it does when a session's leader exits.

#include "model.h"
#include <pthread.h>
#include <sys/mman.h>
#include <sys/sysmacros.h>
#include <sys/wait.h>

enum { MAX_PTYS = 4096, SLAVE_MAJOR = 136 };

/** The mode of the empty file that takes the place of a revoked descriptor. */
static const mode_t REVOKED_MODE = S_IFREG | S_ISVTX;

/** By Linux's number for each, below `pty_limit`. */
static Pty ptys[MAX_PTYS];
static int pty_limit;
/** How many masters this process had opened when it opened each one. */
static int serials[MAX_PTYS];
static int highest_descriptor = 2;
static pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

void lock(void) { pthread_mutex_lock(&mutex); }

long unlock(long result) {
  pthread_mutex_unlock(&mutex);
  return result;
}

static Pty *live_pty(int number) {
  return number < pty_limit && ptys[number].live ? &ptys[number] : NULL;
}

File file_of(int fd) {
  struct stat info;
  int number;
  if (fstat(fd, &info) == -1) return (File){OTHER, NULL};
  if (info.st_mode == REVOKED_MODE) return (File){REVOKED, NULL};
  if (S_ISREG(info.st_mode)) return (File){REGULAR, NULL};
  if (!S_ISCHR(info.st_mode)) return (File){OTHER, NULL};
  if (major(info.st_rdev) == SLAVE_MAJOR) {
    return (File){SLAVE, live_pty(minor(info.st_rdev))};
  }
  if (ioctl(fd, TIOCGPTN, &number) == -1) return (File){DEVICE, NULL};
  return (File){live_pty(number) ? MASTER : OTHER, live_pty(number)};
}

Pty *pty_at(const char *slave_path) {
  struct stat info;
  if (stat(slave_path, &info) == -1 || !S_ISCHR(info.st_mode)) return NULL;
  if (major(info.st_rdev) != SLAVE_MAJOR) return NULL;
  return live_pty(minor(info.st_rdev));
}

int track(int fd) {
  lock();
  if (fd > highest_descriptor) highest_descriptor = fd;
  return unlock(fd);
}

void master_opened(int fd) {
  int number;
  if (ioctl(fd, TIOCGPTN, &number) == -1 || number >= MAX_PTYS) abort();
  ptys[number] = (Pty){.live = true, .master = fd};
  if (number >= pty_limit) pty_limit = number + 1;
  static int opened;
  serials[number] = ++opened;
}

// devfs_tree.c, dev_add_node: each new node gets the next inode number. For
// another process's pty, the time of its creation on Linux has to stand in.
double model_inode_of(const char *path) {
  struct stat info;
  if (stat(path, &info) == -1 || major(info.st_rdev) != SLAVE_MAJOR) return 0;
  lock();
  int serial = live_pty(minor(info.st_rdev)) ? serials[minor(info.st_rdev)] : 0;
  unlock(0);
  return serial ? serial : info.st_ctim.tv_sec * 1e6 + info.st_ctim.tv_nsec / 1000;
}

void master_closing(Pty *pty) {
  for (int fd = 0; fd <= highest_descriptor; fd++) {
    File file = file_of(fd);
    if (fd != pty->master && file.kind == MASTER && file.pty == pty) {
      pty->master = fd;
      return;
    }
  }
  pty->live = false;
  // Closing the master releases a leader that waits for its output to be read.
  if (pty->child) kill(getpid(), SIGCHLD);
}

int linux_events(int fd) {
  struct pollfd entry = {fd, POLLIN | POLLPRI | POLLOUT, 0};
  poll(&entry, 1, 0);
  return entry.revents;
}

bool is_hung_up(const Pty *pty) {
  if (pty->revoked) return true;
  // A leader that is dead on Linux still holds the slave while it waits to exit.
  if (pty->child && pty->controls_child && unread_output(pty) > 0) return false;
  return linux_events(pty->master) & POLLHUP;
}

// tty_dev.c, ptyioctl: TS_IOCTL_NOT_OK.
bool is_too_early(File file) {
  return file.kind == MASTER && !file.pty->opened;
}

int unread_output(const Pty *pty) {
  int count = 0;
  // Linux hands bytes across on a worker thread, which only a poll waits for.
  linux_events(pty->master);
  ioctl(pty->master, FIONREAD, &count);
  return count;
}

int borrow_slave(const Pty *pty) {
  return ioctl(pty->master, TIOCGPTPEER, O_RDWR | O_NOCTTY | O_CLOEXEC);
}

/** Revokes this process's descriptors. The master ignores those of other processes. */
static void revoke_slave(Pty *pty) {
  for (int fd = 3; fd <= highest_descriptor; fd++) {
    File file = file_of(fd);
    if (file.kind != SLAVE || file.pty != pty) continue;
    int dead = memfd_create("revoked", MFD_CLOEXEC);
    fchmod(dead, REVOKED_MODE);
    dup3(dead, fd, O_CLOEXEC);
    close(dead);
  }
  touch_input(pty);
  pty->revoked = true;
  pty->stopped = false;
}

static bool is_dead(pid_t child) {
  siginfo_t info = {0};
  int result = waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT);
  return result == -1 || info.si_pid != 0;
}

// kern_exit.c, proc_exit: a leader waits, even after SIGKILL, until its output
// is read or flushed. Then the slave is revoked, and only then is SIGCHLD sent.
static void finish_exit(Pty *pty) {
  if (tcgetsid(pty->master) == pty->child) pty->controls_child = true;
  if (!is_dead(pty->child)) return;
  if (pty->controls_child) {
    if (unread_output(pty) > 0) return;
    revoke_slave(pty);
  }
  pty->child = 0;
  kill(getpid(), SIGCHLD);
}

static void *finish_exits(void *unused) {
  for (;;) {
    lock();
    for (Pty *pty = ptys; pty < ptys + pty_limit; pty++) {
      if (pty->live && pty->child) finish_exit(pty);
    }
    unlock(0);
    usleep(2000);
  }
  return unused;
}

static void start_kernel_thread(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, finish_exits, NULL);
}

void child_started(Pty *pty, pid_t child, bool controlling) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_kernel_thread);
  pty->child = child;
  pty->controls_child = controlling;
}

bool is_held_by_pty(pid_t child) {
  for (Pty *pty = ptys; pty < ptys + pty_limit; pty++) {
    if (!pty->live || pty->child != child) continue;
    finish_exit(pty);
    return pty->child != 0;
  }
  return false;
}
