// poll and select, which wait by polling in a loop.

#include "model.h"
#include <sched.h>
#include <time.h>

enum { DARWIN_FD_SETSIZE = 1024 };

typedef struct {
  long seconds;
  int microseconds;
} DarwinTimeval;

/** What a descriptor is ready for. One that has ended is readable and writable. */
typedef struct {
  bool read, write, ended;
  /** A master in packet mode has a status to read. */
  bool status;
} Readiness;

double now_ms(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

void pause_for_round(int round) { usleep(round < 20 ? 100 * (round + 1) : 2000); }

int darwin_usleep(unsigned microseconds) { return checked(usleep(microseconds)); }
int darwin_sched_yield(void) { return sched_yield(); }

static Readiness readiness_of(int fd, File file) {
  int events = linux_events(fd);
  Readiness ready = {
    .read = events & POLLIN,
    .write = events & POLLOUT,
    .ended = events & (POLLHUP | POLLERR),
  };
  if (file.kind == MASTER) {
    Pty *pty = file.pty;
    ready.status = events & POLLPRI || (pty->packet_mode && pty->status);
    ready.read = ready.status || (ready.read && !pty->stopped);
    ready.write = ready.write && pty->opened;
    ready.ended = is_hung_up(pty);
  }
  if (ready.ended) ready.read = ready.write = true;
  return ready;
}

// sys_generic.c, poll_nocancel and poll_callback. An entry becomes a one-shot
// kqueue filter for reading, one for writing, both or neither. `read_spent` says
// that the first has fired, which it does once even if it has nothing to report.
static int poll_entry(struct pollfd entry, bool *read_spent) {
  bool reads = entry.events & (POLLIN | POLLPRI | POLLHUP) && !*read_spent;
  bool writes = entry.events & POLLOUT;
  if (entry.fd < 0 || !(reads || writes)) return 0;
  if (fcntl(entry.fd, F_GETFD) == -1) return POLLNVAL;
  File file = file_of(entry.fd);
  // spec_vnops.c, filt_specattach: kqueue refuses /dev/null, /dev/tty and the like.
  if (file.kind == DEVICE || file.kind == REVOKED) return POLLNVAL;

  Readiness ready = readiness_of(entry.fd, file);
  int events = 0;
  if (reads && ready.read) {
    // Asking for POLLPRI sets a flag on the filter that a pty never clears.
    events |= entry.events & (POLLIN | POLLPRI);
    *read_spent = true;
  }
  if (ready.ended) events |= POLLHUP;
  else if (writes && ready.write) events |= POLLOUT;
  return events;
}

int darwin_poll(struct pollfd *entries, unsigned count, int timeout_ms) {
  bool read_spent[count + 1];
  memset(read_spent, 0, sizeof read_spent);
  double deadline = now_ms() + timeout_ms;
  for (int round = 0;; round++) {
    int ready = 0;
    lock();
    for (unsigned i = 0; i < count; i++) {
      entries[i].revents = poll_entry(entries[i], &read_spent[i]);
      if (entries[i].revents) ready++;
    }
    unlock(0);
    if (ready > 0 || (timeout_ms >= 0 && now_ms() >= deadline)) return ready;
    pause_for_round(round);
  }
}

enum { READ_SET, WRITE_SET, EXCEPTION_SET, SET_COUNT };

static bool is_selected(int fd, int set) {
  File file = file_of(fd);
  // Files, /dev/null and revoked descriptors are always ready, even in the
  // exception set. /dev/tty forwards the select to the terminal.
  if (file.kind == REGULAR || file.kind == REVOKED) return true;
  if (file.kind == DEVICE && !isatty(fd)) return true;
  Readiness ready = readiness_of(fd, file);
  if (set == READ_SET) return ready.read;
  if (set == WRITE_SET) return ready.write;
  // tty_dev.c, ptcselect. A slave or a pipe is never exceptional.
  return file.kind == MASTER && (ready.status || ready.ended);
}

// tty_dev.c, ptsstop: a stop wakes no one, and a flush of input wakes only writers.
// So a select that is already asleep does not return for those events.
static bool wakes_select(int fd, int set) {
  File file = file_of(fd);
  if (set == WRITE_SET || file.kind != MASTER || is_hung_up(file.pty)) return true;
  Pty *pty = file.pty;
  int status = pending_status(pty);
  if (status == 0 || status & ~(TIOCPKT_STOP | TIOCPKT_FLUSHREAD)) return true;
  return set == READ_SET && !pty->stopped && unread_output(pty) > 0;
}

/** Fills `found`. Returns the number of ready descriptors, or -1. */
static int select_now(int limit, uint32_t *asked[], int words,
                      uint32_t found[][words], bool asleep) {
  int ready = 0;
  for (int set = 0; set < SET_COUNT; set++) {
    memset(found[set], 0, sizeof found[set]);
    for (int fd = 0; asked[set] && fd < limit; fd++) {
      uint32_t bit = 1u << fd % 32;
      if (!(asked[set][fd / 32] & bit)) continue;
      if (fcntl(fd, F_GETFD) == -1) return fail(EBADF);
      if (!is_selected(fd, set) || (asleep && !wakes_select(fd, set))) continue;
      found[set][fd / 32] |= bit;
      ready++;
    }
  }
  return ready;
}

/** select$DARWIN_EXTSN, which takes sets of any size. */
int darwin_select_DARWIN_EXTSN(int limit, uint32_t *read, uint32_t *write,
                               uint32_t *exception, const DarwinTimeval *timeout) {
  if (limit < 0) return fail(EINVAL);
  uint32_t *asked[] = {read, write, exception};
  int words = (limit + 31) / 32;
  uint32_t found[SET_COUNT][words + 1];
  double deadline = now_ms();
  if (timeout) deadline += timeout->seconds * 1e3 + timeout->microseconds / 1e3;
  int ready;
  for (int round = 0;; round++) {
    lock();
    ready = unlock(select_now(limit, asked, words + 1, found, round > 0));
    if (ready == -1) return -1;
    if (ready > 0 || (timeout && now_ms() >= deadline)) break;
    pause_for_round(round);
  }
  for (int set = 0; set < SET_COUNT; set++) {
    if (asked[set]) memcpy(asked[set], found[set], words * sizeof(uint32_t));
  }
  return ready;
}

int darwin_select(int limit, uint32_t *read, uint32_t *write,
                  uint32_t *exception, const DarwinTimeval *timeout) {
  if (limit > DARWIN_FD_SETSIZE) return fail(EINVAL);
  return darwin_select_DARWIN_EXTSN(limit, read, write, exception, timeout);
}
