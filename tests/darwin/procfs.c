// Reading Linux's /proc.

#include "model.h"

int read_proc(pid_t pid, const char *name, char *buffer, int size) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/%s", pid, name);
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd == -1) return -1;
  int count = read(fd, buffer, size - 1);
  close(fd);
  if (count >= 0) buffer[count] = '\0';
  return count;
}

bool describe(pid_t pid, Process *process) {
  char line[512];
  if (read_proc(pid, "stat", line, sizeof line) <= 0) return false;
  // The name may hold brackets, so the last one ends it.
  char *name = strchr(line, '(') + 1, *rest = strrchr(line, ')');
  memset(process, 0, sizeof *process);
  snprintf(process->name, sizeof process->name, "%.*s", (int)(rest - name), name);
  return sscanf(rest, ") %c %d %d", &process->state, &process->parent,
                &process->group) == 3;
}

pid_t next_pid(DIR *proc) {
  for (struct dirent *entry; proc && (entry = readdir(proc));) {
    if (atoi(entry->d_name) > 0) return atoi(entry->d_name);
  }
  return 0;
}
