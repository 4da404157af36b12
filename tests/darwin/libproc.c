// libproc and sysctl, answered from Linux's /proc.

#include "model.h"

enum {
  PROC_PIDTASKINFO = 4,
  PROC_PIDVNODEPATHINFO = 9,
  PROC_PIDT_SHORTBSDINFO = 13,
};
enum { SRUN = 2, SSTOP = 4, SZOMB = 5 };
enum { CTL_KERN = 1, KERN_ARGMAX = 8, KERN_PROCARGS2 = 49 };

typedef struct {
  uint32_t pid, parent, group, status;
  char name[16];
  uint32_t flags, ids[7];
} ShortBsdInfo;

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
  info->status = process->state == 'Z' ? SZOMB : process->state == 'T' ? SSTOP : SRUN;
  memcpy(info->name, process->name, sizeof info->name);
  return sizeof *info;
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
  switch (flavor) {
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

/** Gives the size of what it filled in, or 0. */
int darwin_proc_pidinfo(pid_t pid, int flavor, uint64_t argument, void *out, int size) {
  int filled = pid_info(pid, flavor, argument != 0, out, size);
  return filled == -1 ? 0 : filled;
}

int darwin_proc_pidfdinfo(pid_t pid, int fd, int flavor) {
  (void)pid, (void)fd;
  not_modelled("proc_pidfdinfo", flavor);
  return 0;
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
