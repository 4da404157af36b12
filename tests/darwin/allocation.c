// Opening a pair. A slave keeps Linux's name, /dev/pts/N, so that children find it.

#include "model.h"
#include <utmp.h>

int darwin_posix_openpt(int flags) { return darwin_open("/dev/ptmx", flags); }

/** Apple's libc makes one ioctl for each of these, which only a master supports. */
static int refuse(int fd, int error) {
  // mem.c, mmioctl: /dev/null and /dev/zero have an error of their own.
  if (file_of(fd).kind == DEVICE && !isatty(fd)) return fail(ENODEV);
  return fail(error == EINVAL ? ENOTTY : error);
}

int darwin_grantpt(int fd) { return grantpt(fd) ? refuse(fd, errno) : 0; }
int darwin_unlockpt(int fd) { return unlockpt(fd) ? refuse(fd, errno) : 0; }

int darwin_ptsname_r(int fd, char *name, size_t size) {
  int error = ptsname_r(fd, name, size);
  return error ? refuse(fd, error) : 0;
}

char *darwin_ptsname(int fd) {
  static _Thread_local char name[128];
  return darwin_ptsname_r(fd, name, sizeof name) == 0 ? name : NULL;
}

int darwin_openpty(int *master, int *slave, char *name,
                   const DarwinTermios *modes, const struct winsize *size) {
  *master = darwin_posix_openpt(O_RDWR | DARWIN_O_NOCTTY);
  if (*master == -1) return -1;
  unlockpt(*master);
  *slave = darwin_open(ptsname(*master), O_RDWR | DARWIN_O_NOCTTY);
  if (*slave == -1) {
    darwin_close(*master);
    return -1;
  }
  if (name) strcpy(name, ptsname(*master));
  if (modes) darwin_tcsetattr(*slave, TCSANOW, modes);
  if (size) ioctl(*slave, TIOCSWINSZ, size);
  return 0;
}

int darwin_login_tty(int fd) { return checked(login_tty(fd)); }

/** It is looked up, but never called: JavaScript cannot run in a forked child. */
int darwin_forkpty(void) { return not_modelled("forkpty", 0); }
