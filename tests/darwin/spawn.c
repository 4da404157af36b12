// posix_spawn, whose two types are pointers, and Apple's bash 3.2 as /bin/sh.

#include "model.h"
#include <regex.h>
#include <spawn.h>

enum {
  /** RESETIDS, SETPGROUP, SETSIGDEF and SETSIGMASK have Linux's values. */
  SHARED_FLAGS = 0xf,
  DARWIN_SPAWN_SETSID = 0x400,
  DARWIN_SPAWN_CLOEXEC_DEFAULT = 0x4000,
  /** An action's target descriptor must be below this. */
  TARGET_LIMIT = 32,
};

typedef struct {
  posix_spawn_file_actions_t list;
  /** The descriptors that an action opens in the child. */
  bool given[TARGET_LIMIT];
  /** What the model has opened for the child. */
  int opened[TARGET_LIMIT], opened_count;
  /** The pty that the child gets a slave of, and whether that is its stdin. */
  Pty *pty;
  bool pty_is_stdin;
} Actions;

typedef struct {
  posix_spawnattr_t attributes;
  int flags;
} Attributes;

int darwin_posix_spawnattr_init(Attributes **self) {
  *self = calloc(1, sizeof **self);
  return posix_spawnattr_init(&(*self)->attributes);
}

int darwin_posix_spawnattr_destroy(Attributes **self) {
  free(*self);
  return 0;
}

int darwin_posix_spawnattr_setflags(Attributes **self, short flags) {
  if (flags & ~(SHARED_FLAGS | DARWIN_SPAWN_SETSID | DARWIN_SPAWN_CLOEXEC_DEFAULT)) {
    not_modelled("posix_spawnattr_setflags", flags);
    return EINVAL;
  }
  (*self)->flags = flags;
  int setsid = flags & DARWIN_SPAWN_SETSID ? POSIX_SPAWN_SETSID : 0;
  return posix_spawnattr_setflags(&(*self)->attributes, (flags & SHARED_FLAGS) | setsid);
}

int darwin_posix_spawnattr_setsigdefault(Attributes **self, const uint32_t *bits) {
  sigset_t set = signal_set_to_linux(*bits);
  return posix_spawnattr_setsigdefault(&(*self)->attributes, &set);
}

int darwin_posix_spawnattr_setsigmask(Attributes **self, const uint32_t *bits) {
  sigset_t set = signal_set_to_linux(*bits);
  return posix_spawnattr_setsigmask(&(*self)->attributes, &set);
}

int darwin_posix_spawn_file_actions_init(Actions **self) {
  *self = calloc(1, sizeof **self);
  return posix_spawn_file_actions_init(&(*self)->list);
}

int darwin_posix_spawn_file_actions_destroy(Actions **self) {
  for (int i = 0; i < (*self)->opened_count; i++) close((*self)->opened[i]);
  posix_spawn_file_actions_destroy(&(*self)->list);
  free(*self);
  return 0;
}

int darwin_posix_spawn_file_actions_adddup2(Actions **self, int fd, int to) {
  if (to >= TARGET_LIMIT) {
    not_modelled("posix_spawn_file_actions_adddup2 to", to);
    return EINVAL;
  }
  lock();
  File file = file_of(fd);
  (*self)->given[to] = true;
  if (file.kind == SLAVE && file.pty) {
    (*self)->pty = file.pty;
    if (to == STDIN_FILENO) (*self)->pty_is_stdin = true;
  }
  return unlock(posix_spawn_file_actions_adddup2(&(*self)->list, fd, to));
}

int darwin_posix_spawn_file_actions_addinherit_np(Actions **self, int fd) {
  return darwin_posix_spawn_file_actions_adddup2(self, fd, fd);
}

// kern_exec.c: file actions run before setsid, so this acquires no terminal.
int darwin_posix_spawn_file_actions_addopen(Actions **self, int to,
                                            const char *path, int flags) {
  int first = darwin_open(path, flags | DARWIN_O_NOCTTY | DARWIN_O_CLOEXEC);
  if (first == -1) return *darwin___error();
  // Out of the way of the other actions' targets.
  int fd = fcntl(first, F_DUPFD_CLOEXEC, TARGET_LIMIT);
  close(first);
  if (fd == -1) return EMFILE;
  (*self)->opened[(*self)->opened_count++] = fd;
  return darwin_posix_spawn_file_actions_adddup2(self, fd, to);
}

int darwin_posix_spawn_file_actions_addclose(Actions **self, int fd) {
  return posix_spawn_file_actions_addclose(&(*self)->list, fd);
}

int darwin_posix_spawn_file_actions_addchdir_np(Actions **self, const char *path) {
  return posix_spawn_file_actions_addchdir_np(&(*self)->list, path);
}

static void close_the_rest(Actions *actions) {
  int limit = TARGET_LIMIT;
  while (limit > 0 && !actions->given[limit - 1]) limit--;
  for (int fd = 0; fd < limit; fd++) {
    if (!actions->given[fd]) posix_spawn_file_actions_addclose(&actions->list, fd);
  }
  posix_spawn_file_actions_addclosefrom_np(&actions->list, limit);
}

static bool matches(const char *pattern, const char *text) {
  regex_t regex;
  regcomp(&regex, pattern, REG_EXTENDED | REG_NOSUB | REG_NEWLINE);
  bool found = regexec(&regex, text, 0, NULL, 0) == 0;
  regfree(&regex);
  return found;
}

// bash 3.2's redir.c, add_undo_redirect: for `exec command 3>&-` it saves a copy
// of descriptor 3, which the command inherits. An exec with only redirections
// leaves none. Linux's bash is newer, so the model matches the script's text.
static bool leaks_descriptor_3(const char *script) {
  const char *closes = "3[<>]&-";
  const char *closes_alone =
    "exec( +[0-9]*[<>][^ ;]*)* +3[<>]&-( +[0-9]*[<>][^ ;]*)* *($|;|&&|\\|\\|)";
  return matches(closes, script) && !matches(closes_alone, script);
}

static bool names_slave(char **argv, const Pty *pty) {
  for (char **argument = argv; *argument; argument++) {
    if (strncmp(*argument, "/dev/", 5) == 0 && pty_at(*argument) == pty) return true;
  }
  return false;
}

int darwin_posix_spawn(pid_t *pid, const char *path, Actions **actions_pointer,
                       Attributes **attributes_pointer, char **argv, char **envp) {
  if (!actions_pointer || !attributes_pointer) {
    not_modelled("posix_spawn with a null argument", 0);
    return EINVAL;
  }
  Actions *actions = *actions_pointer;
  Attributes *attributes = *attributes_pointer;
  if (attributes->flags & DARWIN_SPAWN_CLOEXEC_DEFAULT) close_the_rest(actions);

  int count = 0;
  while (argv[count]) count++;
  char *arguments[count + 1], *script = NULL;
  memcpy(arguments, argv, sizeof arguments);
  bool is_bash = strcmp(path, "/bin/sh") == 0 || strcmp(path, "/bin/bash") == 0;
  for (int i = 1; is_bash && i + 1 < count; i++) {
    if (strcmp(argv[i], "-c") != 0) continue;
    if (leaks_descriptor_3(argv[i + 1])) {
      if (asprintf(&script, "exec 10>&3; %s", argv[i + 1]) == -1) abort();
      arguments[i + 1] = script;
    }
    break;
  }

  lock();
  int error = posix_spawn(pid, is_bash ? "/bin/bash" : path, &actions->list,
                          &attributes->attributes, arguments, envp);
  if (!error && actions->pty) {
    // A child may exit before the model can see whether it acquired the terminal.
    // bash opens its stdin's by name (general.c, check_dev_tty), and so does
    // Linux's. A leader that is given the name is assumed to open it too.
    bool opens = (is_bash && actions->pty_is_stdin) || names_slave(argv, actions->pty);
    child_started(actions->pty, *pid, opens && attributes->flags & DARWIN_SPAWN_SETSID);
  }
  free(script);
  return unlock(value_to_darwin(ERRNOS, error));
}
