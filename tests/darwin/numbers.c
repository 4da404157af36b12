// Darwin's numbers, and their translation to and from Linux's.

#include "model.h"

const Row ERRNOS[] = {
  {11, EDEADLK}, {35, EAGAIN}, {45, ENOTSUP}, {54, ECONNRESET}, {62, ELOOP},
  {63, ENAMETOOLONG}, {69, EDQUOT}, {78, ENOSYS}, {84, EOVERFLOW}, {0, 0},
};

// SIGEMT and SIGINFO take the places of two signals that only Linux has.
const Row SIGNALS[] = {
  {7, SIGSTKFLT}, {10, SIGBUS}, {12, SIGSYS}, {16, SIGURG}, {17, SIGSTOP},
  {18, SIGTSTP}, {19, SIGCONT}, {20, SIGCHLD}, {23, SIGIO}, {29, SIGPWR},
  {30, SIGUSR1}, {31, SIGUSR2}, {0, 0},
};

const Row OPEN_FLAGS[] = {
  {0x1, O_WRONLY}, {0x2, O_RDWR}, {0x4, O_NONBLOCK}, {0x8, O_APPEND},
  {0x100, O_NOFOLLOW}, {0x100000, O_DIRECTORY}, {DARWIN_O_NOCTTY, O_NOCTTY},
  {DARWIN_O_CLOEXEC, O_CLOEXEC}, {0, 0},
};

static bool is_end(const Row *row) {
  return row->on_darwin == 0 && row->on_linux == 0;
}

long value_to_darwin(const Row *table, long value) {
  for (const Row *row = table; !is_end(row); row++) {
    if ((long)row->on_linux == value) return row->on_darwin;
  }
  return value;
}

long value_to_linux(const Row *table, long value) {
  for (const Row *row = table; !is_end(row); row++) {
    if ((long)row->on_darwin == value) return row->on_linux;
  }
  return value;
}

unsigned long bits_to_darwin(const Row *table, unsigned long bits) {
  unsigned long result = 0;
  for (const Row *row = table; !is_end(row); row++) {
    if (bits & row->on_linux) result |= row->on_darwin;
  }
  return result;
}

unsigned long bits_to_linux(const Row *table, unsigned long bits) {
  unsigned long result = 0;
  for (const Row *row = table; !is_end(row); row++) {
    if (bits & row->on_darwin) result |= row->on_linux;
  }
  return result;
}

uint32_t signal_set_to_darwin(const sigset_t *set) {
  uint32_t bits = 0;
  for (int number = 1; number < 32; number++) {
    int signal = value_to_linux(SIGNALS, number);
    if (sigismember(set, signal)) bits |= 1u << (number - 1);
  }
  return bits;
}

sigset_t signal_set_to_linux(uint32_t bits) {
  sigset_t set;
  sigemptyset(&set);
  for (int number = 1; number < 32; number++) {
    int signal = value_to_linux(SIGNALS, number);
    if (bits & 1u << (number - 1)) sigaddset(&set, signal);
  }
  return set;
}
