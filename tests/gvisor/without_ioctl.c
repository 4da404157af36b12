// without_ioctl NAME PROGRAM [ARGUMENT...]
//
// Runs a program. The ioctl NAME fails with ENOTTY in it and in its children.
// A seccomp filter also reaches the ioctls that libc makes itself, as in tcflow.

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static unsigned request_named(const char *name) {
  if (strcmp(name, "TCXONC") == 0) return TCXONC;
  if (strcmp(name, "TIOCGPTLCK") == 0) return TIOCGPTLCK;
  if (strcmp(name, "TIOCGSID") == 0) return TIOCGSID;
  if (strcmp(name, "TIOCPKT") == 0) return TIOCPKT;
  return 0;
}

int main(int argc, char **argv) {
  unsigned request = argc < 3 ? 0 : request_named(argv[1]);
  if (request == 0) {
    fprintf(stderr, "Usage: without_ioctl NAME PROGRAM [ARGUMENT...]\n");
    return 2;
  }
  struct sock_filter steps[] = {
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_ioctl, 0, 3),
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[1])),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, request, 0, 1),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOTTY),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  struct sock_fprog filter = {sizeof steps / sizeof *steps, steps};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
      prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0) {
    execvp(argv[2], argv + 2);
  }
  perror("without_ioctl");
  return 127;
}
