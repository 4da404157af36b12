// A model of macOS 14's libSystem, over Linux's ptys. See README.md.
//
// darwin_NAME stands in for the function NAME. It takes and returns Darwin's
// numbers and layouts. Everything declared here uses Linux's, unless its name
// says otherwise.

#pragma once
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

// numbers.c

/** A number on each system. A table ends with a row of zeros. */
typedef struct {
  unsigned long on_darwin, on_linux;
} Row;

extern const Row ERRNOS[], SIGNALS[], OPEN_FLAGS[];

/** These two return the value unchanged if the table lacks it. */
long value_to_darwin(const Row *table, long value);
long value_to_linux(const Row *table, long value);
/** These two drop a bit if the table lacks it. */
unsigned long bits_to_darwin(const Row *table, unsigned long bits);
unsigned long bits_to_linux(const Row *table, unsigned long bits);
uint32_t signal_set_to_darwin(const sigset_t *set);
sigset_t signal_set_to_linux(uint32_t bits);

// errors.c

/** Sets Darwin's errno from Linux's number, and returns -1. */
int fail(int number);
/** Returns the result of a Linux call, and translates errno if the result is -1. */
long checked(long result);
/** Whether the last failure on this thread was Linux's `number`. */
bool failed_with(int number);
/** Reports something that a Mac may do and the model does not. Returns -1. */
int not_modelled(const char *what, unsigned long number);
int *darwin___error(void);

// kernel.c

typedef struct {
  unsigned long iflag, oflag, cflag, lflag;
  unsigned char cc[20];
  unsigned long ispeed, ospeed;
} DarwinTermios;

/** What XNU knows of a pty whose master is ours, beyond what Linux does. */
typedef struct {
  bool live;
  int master;
  /** Whether the slave has ever been opened. */
  bool opened;
  /** Whether the slave has been revoked, and not opened since. */
  bool revoked;
  /** Whether output is stopped. It is still queued, but cannot be read. */
  bool stopped;
  bool packet_mode;
  /** Packet events of the model's own, which Linux does not know of. */
  int status;
  /** The child that was started on it and has not finished exiting, or 0. */
  pid_t child;
  /** Whether it is that child's controlling terminal. */
  bool controls_child;
  /** The modes as last set, including those that Linux lacks. */
  DarwinTermios modes;
} Pty;

/** What a descriptor is. `pty` is null for the slave of another process's pty. */
typedef struct {
  enum { OTHER, REGULAR, DEVICE, MASTER, SLAVE, REVOKED } kind;
  Pty *pty;
} File;

/** One recursive lock guards every Pty. `unlock` returns its argument. */
void lock(void);
long unlock(long result);

File file_of(int fd);
Pty *pty_at(const char *slave_path);
/** Records a descriptor that the model has opened, and returns it. */
int track(int fd);
void master_opened(int fd);
void master_closing(Pty *pty);
/** Returns the events that Linux's poll reports for `fd` now. */
int linux_events(int fd);
/** Whether the slave has been opened, and has then had its last close. */
bool is_hung_up(const Pty *pty);
/** Whether it is a master whose slave was never opened, which refuses most calls. */
bool is_too_early(File file);
int unread_output(const Pty *pty);
/** A descriptor of the slave for the model's own use, which the caller closes. */
int borrow_slave(const Pty *pty);
void child_started(Pty *pty, pid_t child, bool controlling);
/** Whether `child` is running on a pty, or is dead and cannot finish exiting. */
bool is_held_by_pty(pid_t child);

// terminals.c

void reset_terminal(Pty *pty, int slave);
void touch_input(Pty *pty);
void set_stopped(Pty *pty, bool stopped);
int darwin_tcgetattr(int fd, DarwinTermios *modes);
int darwin_tcsetattr(int fd, int when, const DarwinTermios *modes);

// descriptors.c

enum {
  DARWIN_O_NOCTTY = 0x20000,
  DARWIN_O_CLOEXEC = 0x1000000,
};

int darwin_open(const char *path, int flags);
int darwin_close(int fd);
/** Returns the packet events that are waiting, without consuming them. */
int pending_status(Pty *pty);

// waiting.c

double now_ms(void);
/** Sleeps between two polls, for longer as `round` grows. */
void pause_for_round(int round);

// procfs.c

/** A process as Linux describes it. */
typedef struct {
  char name[16], state;
  pid_t parent, group;
} Process;

bool describe(pid_t pid, Process *process);
/** Reads /proc/PID/NAME, ends it with a NUL, and returns its length, or -1. */
int read_proc(pid_t pid, const char *name, char *buffer, int size);
/** Returns the next pid in an open /proc, or 0. */
pid_t next_pid(DIR *proc);
