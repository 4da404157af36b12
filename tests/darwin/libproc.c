// libproc and sysctl, answered from Linux's /proc.

#include "model.h"

enum {
  PROC_PIDLISTFDS = 1,
  PROC_PIDTBSDINFO = 3,
  PROC_PIDTASKINFO = 4,
  PROC_PIDVNODEPATHINFO = 9,
  PROC_PIDT_SHORTBSDINFO = 13,
};
enum { PROC_PIDFDVNODEPATHINFO = 2 };
enum { PROX_FDTYPE_VNODE = 1, PROX_FDTYPE_SOCKET = 2, PROX_FDTYPE_PIPE = 6 };
enum { PROC_FLAG_TRACED = 2, DARWIN_NODEV = -1 };
enum { MASTER_MAJOR = 15, SLAVE_MAJOR = 16 };
enum { SRUN = 2, SSTOP = 4, SZOMB = 5 };
enum { CTL_KERN = 1, KERN_ARGMAX = 8, KERN_PROCARGS2 = 49 };

typedef struct {
  uint32_t pid, parent, group, status;
  char name[16];
  uint32_t flags, ids[7];
} ShortBsdInfo;

typedef struct {
  uint32_t flags, status, exit_status, pid, parent, ids[7];
  char name[16], long_name[32];
  uint32_t file_count, group, job_count, terminal, foreground, nice;
  uint64_t start[2];
} BsdInfo;

typedef struct {
  int32_t fd, type;
} FdInfo;

typedef struct {
  char file[24], stat_before_rdev[116];
  uint32_t rdev;
  char rest_of_vnode[32], path[1024];
} VnodeFdInfo;

typedef struct {
  uint64_t virtual_size, resident_size;
  uint64_t total_user, total_system, threads_user, threads_system;
  int32_t policy, counters[8];
  int32_t thread_count, running_count, priority;
} TaskInfo;

typedef struct {
  struct {
    char vnode[152], path[1024];
  } current, root;
} VnodePathInfo;

_Static_assert(sizeof(ShortBsdInfo) == 64, "struct proc_bsdshortinfo");
_Static_assert(sizeof(BsdInfo) == 136, "struct proc_bsdinfo");
_Static_assert(sizeof(VnodeFdInfo) == 1200, "struct vnode_fdinfowithpath");
_Static_assert(sizeof(TaskInfo) == 96, "struct proc_taskinfo");
_Static_assert(sizeof(VnodePathInfo) == 2352, "struct proc_vnodepathinfo");

int darwin_proc_listallpids(pid_t *pids, int size) {
  int count = 0, room = size / (int)sizeof *pids;
  DIR *proc = opendir("/proc");
  for (pid_t pid; (!pids || count < room) && (pid = next_pid(proc)); count++) {
    if (pids) pids[count] = pid;
  }
  closedir(proc);
  return count;
}

// proc_info.c, proc_pidshortbsdinfo: a sleeper is SRUN, and there are no arguments.
static int short_bsd_info(pid_t pid, const Process *process, ShortBsdInfo *info) {
  *info = (ShortBsdInfo){.pid = pid, .parent = process->parent, .group = process->group};
  bool stopped = process->state == 'T' || process->state == 't';
  info->status = process->state == 'Z' ? SZOMB : stopped ? SSTOP : SRUN;
  info->flags = process->state == 't' ? PROC_FLAG_TRACED : 0;
  memcpy(info->name, process->name, sizeof info->name);
  return sizeof *info;
}

// proc_info.c, proc_pidbsdinfo. The terminal keeps Linux's number, as stat does.
static int bsd_info(pid_t pid, const Process *process, BsdInfo *info) {
  char line[512];
  int terminal = 0, foreground = 0;
  if (read_proc(pid, "stat", line, sizeof line) <= 0) return fail(ESRCH);
  sscanf(strrchr(line, ')'), ") %*c %*d %*d %*d %d %d", &terminal, &foreground);
  *info = (BsdInfo){.pid = pid, .parent = process->parent, .group = process->group};
  info->terminal = terminal == 0 ? DARWIN_NODEV : terminal;
  info->foreground = terminal == 0 ? 0 : foreground;
  return sizeof *info;
}

static bool link_of(pid_t pid, int fd, char *target, size_t size) {
  char link[64];
  snprintf(link, sizeof link, "/proc/%d/fd/%d", pid, fd);
  memset(target, 0, size);
  return readlink(link, target, size - 1) > 0;
}

// proc_info.c, proc_pidfdlist. With no buffer it returns a size, with room for 20 more.
static int list_fds(pid_t pid, FdInfo *list, size_t size) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/fd", pid);
  DIR *fds = opendir(path);
  if (!fds) return fail(EPERM);
  size_t count = 0;
  for (struct dirent *entry; (entry = readdir(fds));) {
    int fd = atoi(entry->d_name);
    if (entry->d_name[0] == '.' || !link_of(pid, fd, path, sizeof path)) continue;
    if (list && count == size / sizeof *list) break;
    int type = path[0] == '/' ? PROX_FDTYPE_VNODE
      : path[0] == 's'        ? PROX_FDTYPE_SOCKET
                              : PROX_FDTYPE_PIPE;
    if (list) list[count] = (FdInfo){fd, type};
    count++;
  }
  closedir(fds);
  return (list ? count : count + 20) * sizeof *list;
}

// proc_info.c, proc_security_policy: most flavors are for the same user, or root.
static bool may_inspect(pid_t pid) {
  char path[64];
  struct stat file;
  snprintf(path, sizeof path, "/proc/%d", pid);
  return geteuid() == 0 || (stat(path, &file) == 0 && file.st_uid == geteuid());
}

static int task_info(pid_t pid, const Process *process, TaskInfo *info) {
  char times[64] = "";
  read_proc(pid, "schedstat", times, sizeof times);
  *info = (TaskInfo){
    .total_user = atol(times),
    .thread_count = 1,
    .running_count = process->state == 'R',
  };
  return sizeof *info;
}

static int vnode_path_info(pid_t pid, VnodePathInfo *info) {
  char link[64];
  snprintf(link, sizeof link, "/proc/%d/cwd", pid);
  memset(info, 0, sizeof *info);
  int length = readlink(link, info->current.path, sizeof info->current.path - 1);
  return length == -1 ? fail(EPERM) : (int)sizeof *info;
}

static int pid_info(pid_t pid, int flavor, bool find_zombies, void *out, size_t size) {
  Process process;
  if (!describe(pid, &process)) return fail(ESRCH);
  if (process.state == 'Z' && !find_zombies) return fail(ESRCH);
  if (flavor != PROC_PIDT_SHORTBSDINFO && !may_inspect(pid)) return fail(EPERM);
  switch (flavor) {
    case PROC_PIDLISTFDS:
      return list_fds(pid, out, size);
    case PROC_PIDTBSDINFO:
      return size < sizeof(BsdInfo) ? fail(ENOMEM) : bsd_info(pid, &process, out);
    case PROC_PIDT_SHORTBSDINFO:
      return size < sizeof(ShortBsdInfo) ? fail(ENOMEM) : short_bsd_info(pid, &process, out);
    case PROC_PIDTASKINFO:
      return size < sizeof(TaskInfo) ? fail(ENOMEM) : task_info(pid, &process, out);
    case PROC_PIDVNODEPATHINFO:
      return size < sizeof(VnodePathInfo) ? fail(ENOMEM) : vnode_path_info(pid, out);
    default:
      return not_modelled("proc_pidinfo", flavor);
  }
}

/** Returns the number of bytes written, or 0 on failure. */
int darwin_proc_pidinfo(pid_t pid, int flavor, uint64_t argument, void *out, int size) {
  int filled = pid_info(pid, flavor, argument != 0, out, size);
  return filled == -1 ? 0 : filled;
}

// proc_info.c, pid_vnodeinfopath. tty_ptmx.c gives both ends of a pty one minor number.
static int vnode_fd_info(pid_t pid, int fd, VnodeFdInfo *info) {
  memset(info, 0, sizeof *info);
  if (!may_inspect(pid)) return fail(EPERM);
  if (!link_of(pid, fd, info->path, sizeof info->path)) return fail(EBADF);
  char name[32], text[256] = "";
  snprintf(name, sizeof name, "fdinfo/%d", fd);
  read_proc(pid, name, text, sizeof text);
  const char *master = strstr(text, "tty-index:");
  int index;
  if (master && sscanf(master, "tty-index: %d", &index) == 1) {
    info->rdev = MASTER_MAJOR << 24 | index;
    strcpy(info->path, "/dev/ptmx");
  } else if (sscanf(info->path, "/dev/pts/%d", &index) == 1) {
    info->rdev = SLAVE_MAJOR << 24 | index;
    snprintf(info->path, sizeof info->path, "/dev/ttys%03d", index);
  }
  return sizeof *info;
}

/** Returns the number of bytes written, or 0 on failure. */
int darwin_proc_pidfdinfo(pid_t pid, int fd, int flavor, void *out, int size) {
  int filled = flavor != PROC_PIDFDVNODEPATHINFO ? not_modelled("proc_pidfdinfo", flavor)
    : size < (int)sizeof(VnodeFdInfo)            ? fail(ENOMEM)
                                                 : vnode_fd_info(pid, fd, out);
  return filled == -1 ? 0 : filled;
}

/** KERN_PROCARGS2 is argc, the program's path, NULs as padding, and then argv. */
static int process_arguments(pid_t pid, char *out, size_t *size) {
  enum { PADDING = 3 };
  char arguments[4096];
  int length = read_proc(pid, "cmdline", arguments, sizeof arguments);
  if (length <= 0) return fail(EINVAL);
  int argc = 0;
  for (int i = 0; i < length; i++) argc += arguments[i] == '\0';
  size_t start = sizeof argc + strlen(arguments) + PADDING;
  if (out) {
    if (*size < start + length) return fail(EINVAL);
    memset(out, 0, start);
    memcpy(out, &argc, sizeof argc);
    strcpy(out + sizeof argc, arguments);
    memcpy(out + start, arguments, length);
  }
  *size = start + length;
  return 0;
}

int darwin_sysctl(const int *name, unsigned length, void *out, size_t *size) {
  if (name[0] == CTL_KERN && name[1] == KERN_ARGMAX) {
    *(int *)out = 1 << 20;
    *size = sizeof(int);
    return 0;
  }
  if (name[0] == CTL_KERN && name[1] == KERN_PROCARGS2 && length == 3) {
    return process_arguments(name[2], out, size);
  }
  return not_modelled("sysctl", name[0] << 16 | name[1]);
}
