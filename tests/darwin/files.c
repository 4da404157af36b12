// Paths, directories, the environment and the dynamic linker.

#include "model.h"
#include <dlfcn.h>

typedef struct {
  uint64_t inode, offset;
  uint16_t length, name_length;
  uint8_t type;
  char name[1024];
} DarwinDirent;

/** Returns the result of a Linux call, and sets Darwin's errno if it is null. */
static void *checked_pointer(void *result) {
  if (result == NULL) fail(errno);
  return result;
}

int darwin_access(const char *path, int mode) { return checked(access(path, mode)); }
int darwin_chdir(const char *path) { return checked(chdir(path)); }

int darwin_fchown(int fd, uid_t user, gid_t group) {
  lock();
  // A revoked descriptor no longer refers to the slave's vnode.
  if (file_of(fd).kind == REVOKED) return unlock(fail(EBADF));
  return unlock(checked(fchown(fd, user, group)));
}

long darwin_pread(int fd, void *buffer, size_t size, off_t offset) {
  return checked(pread(fd, buffer, size, offset));
}

char *darwin_getcwd(char *buffer, size_t size) {
  return checked_pointer(getcwd(buffer, size));
}

long darwin_readlink(const char *path, char *buffer, size_t size) {
  return checked(readlink(path, buffer, size));
}

DIR *darwin_opendir(const char *path) { return checked_pointer(opendir(path)); }
int darwin_closedir(DIR *directory) { return checked(closedir(directory)); }

DarwinDirent *darwin_readdir(DIR *directory) {
  static _Thread_local DarwinDirent entry;
  struct dirent *found = readdir(directory);
  if (found == NULL) return NULL;
  entry.inode = found->d_ino;
  entry.length = sizeof entry;
  entry.name_length = strlen(found->d_name);
  entry.type = found->d_type;
  strcpy(entry.name, found->d_name);
  return &entry;
}

size_t darwin_strlen(const char *text) { return strlen(text); }
char *darwin_getenv(const char *name) { return getenv(name); }
char ***darwin__NSGetEnviron(void) { return &environ; }

void *darwin_dlopen(const char *path) {
  Dl_info model;
  dladdr(darwin_dlopen, &model);
  return strstr(path, "libSystem") ? dlopen(model.dli_fname, RTLD_LAZY) : NULL;
}

/** Every handle refers to libSystem. */
void *darwin_dlsym(void *handle, const char *name) {
  (void)handle;
  if (strcmp(name, "environ") == 0) return &environ;
  char stand_in[128];
  snprintf(stand_in, sizeof stand_in, "darwin_%s", name);
  return dlsym(darwin_dlopen("libSystem"), stand_in);
}
