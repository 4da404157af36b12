// Opening, closing, reading and writing.

#include "model.h"

enum { DARWIN_F_DUPFD_CLOEXEC = 67 };

/** tty_dev.c, ptsclose: how long a slave's last close waits for a reader. */
static const double CLOSE_WAIT_MS = 600;

int darwin_open(const char *path, int flags) {
  lock();
  Pty *pty = pty_at(path);
  // Opening a FIFO may block.
  if (!pty) unlock(0);
  bool afresh = pty && (!pty->opened || is_hung_up(pty));
  int fd = open(path, bits_to_linux(OPEN_FLAGS, flags));
  int error = errno;
  if (!pty) lock();
  // A locked slave is EAGAIN.
  if (fd == -1) return unlock(fail(pty && error == EIO ? EAGAIN : error));
  if (afresh) reset_terminal(pty, fd);
  if (strcmp(path, "/dev/ptmx") == 0) master_opened(fd);
  return unlock(track(fd));
}

// tty.c, ttylclose: output that is unread at the last close is lost.
static void discard_output(Pty *pty, bool wait) {
  double deadline = now_ms() + CLOSE_WAIT_MS;
  for (int round = 0; wait && now_ms() < deadline; round++) {
    if (unread_output(pty) == 0) break;
    pause_for_round(round);
  }
  tcflush(pty->master, TCIFLUSH);
  // ttyclose flushes both queues, and the events stay until packet mode reads them.
  pty->status |= TIOCPKT_FLUSHREAD | TIOCPKT_FLUSHWRITE;
}

int darwin_close(int fd) {
  lock();
  File file = file_of(fd);
  bool blocking = !(fcntl(fd, F_GETFL) & O_NONBLOCK);
  if (file.kind == MASTER && file.pty->master == fd) master_closing(file.pty);
  int result = checked(close(fd));
  // A leader that is dead on Linux still holds the slave while it waits to exit.
  bool was_last = file.kind == SLAVE && file.pty && is_hung_up(file.pty) &&
                  !(file.pty->child && file.pty->controls_child);
  if (was_last) discard_output(file.pty, blocking);
  return unlock(result);
}

int darwin_pipe(int ends[2]) { return checked(pipe(ends)); }
int darwin_dup(int fd) { return track(checked(dup(fd))); }
int darwin_dup2(int fd, int to) { return track(checked(dup2(fd, to))); }

int darwin_fcntl(int fd, int command, long argument) {
  int flags;
  switch (command) {
    case F_GETFD:
    case F_SETFD:
      return checked(fcntl(fd, command, argument));
    case F_DUPFD:
      return track(checked(fcntl(fd, F_DUPFD, argument)));
    case DARWIN_F_DUPFD_CLOEXEC:
      return track(checked(fcntl(fd, F_DUPFD_CLOEXEC, argument)));
    case F_GETFL:
      flags = fcntl(fd, F_GETFL);
      return flags == -1 ? fail(errno) : (int)bits_to_darwin(OPEN_FLAGS, flags);
    case F_SETFL:
      // kern_descrip.c: it sets the flags, and then tells the driver by ioctl.
      flags = bits_to_linux(OPEN_FLAGS, argument);
      if (fcntl(fd, F_SETFL, flags) == -1) return fail(errno);
      lock();
      return unlock(is_too_early(file_of(fd)) ? fail(ENOTTY) : 0);
    default:
      return not_modelled("fcntl", command);
  }
}

/** Linux reports a hang-up as EIO, and XNU as the end of the file. */
static long read_from_linux(int fd, void *buffer, size_t size) {
  long count = read(fd, buffer, size);
  return count == -1 && errno == EIO ? 0 : checked(count);
}

/** After a "modes changed" status come the modes, as far as there is room. */
static long append_modes(int master, unsigned char *packet, size_t size) {
  DarwinTermios modes;
  size_t count = size - 1 < sizeof modes ? size - 1 : sizeof modes;
  darwin_tcgetattr(master, &modes);
  memcpy(packet + 1, &modes, count);
  return 1 + count;
}

// Only a read shows a status on Linux, so the model reads it and keeps it.
int pending_status(Pty *pty) {
  unsigned char status;
  if (!pty->packet_mode) return 0;
  if (linux_events(pty->master) & POLLPRI && read(pty->master, &status, 1) == 1) {
    // tty_dev.c, ptsstart: a start overwrites a stop that was not read.
    if (status & (TIOCPKT_START | TIOCPKT_STOP)) {
      pty->status &= ~(TIOCPKT_START | TIOCPKT_STOP);
    }
    // tty.c, ttyflush: a flush of output restarts it with no event. Linux sends one.
    if (status & TIOCPKT_FLUSHWRITE) status &= ~TIOCPKT_START;
    pty->status |= status;
  }
  return pty->status;
}

// tty_dev.c, ptcread.
static long read_master(int fd, Pty *pty, unsigned char *buffer, size_t size) {
  if (pty->revoked) return 0;
  if (pending_status(pty)) {
    buffer[0] = pty->status;
    pty->status = 0;
    return buffer[0] & TIOCPKT_IOCTL ? append_modes(fd, buffer, size) : 1;
  }
  if (pty->stopped || !(linux_events(fd) & (POLLIN | POLLHUP))) return fail(EAGAIN);
  long count = read_from_linux(fd, buffer, size);
  bool changed = pty->packet_mode && count == 1 && buffer[0] & TIOCPKT_IOCTL;
  return changed ? append_modes(fd, buffer, size) : count;
}

long darwin_read(int fd, unsigned char *buffer, size_t size) {
  // spec_vnops.c, spec_read: the driver is not called.
  if (size == 0) return 0;
  for (int round = 0;; round++) {
    lock();
    File file = file_of(fd);
    if (file.kind == SLAVE) touch_input(file.pty);
    if (file.kind != MASTER) break;
    long count = unlock(read_master(fd, file.pty, buffer, size));
    bool empty = count == -1 && failed_with(EAGAIN);
    if (!empty || fcntl(fd, F_GETFL) & O_NONBLOCK) return count;
    pause_for_round(round);
  }
  unlock(0);
  return read_from_linux(fd, buffer, size);
}

/** tty.c, ttyinput: with IXANY, which is the default, any key starts output. */
static bool starts_output(int master, const char *typed, size_t size) {
  struct termios modes;
  tcgetattr(master, &modes);
  if (modes.c_iflag & IXANY) return size > 0;
  return modes.c_iflag & IXON && memchr(typed, modes.c_cc[VSTART], size);
}

/** tty.c, ttyinput: VINTR and VQUIT also flush output, unless NOFLSH is on. */
static bool flushes_output(int master, const char *typed, size_t size) {
  struct termios modes;
  tcgetattr(master, &modes);
  if ((modes.c_lflag & (ISIG | NOFLSH)) != ISIG) return false;
  const cc_t keys[] = {modes.c_cc[VINTR], modes.c_cc[VQUIT]};
  return (keys[0] && memchr(typed, keys[0], size)) ||
         (keys[1] && memchr(typed, keys[1], size));
}

long darwin_write(int fd, const char *buffer, size_t size) {
  lock();
  File file = file_of(fd);
  if (file.kind == REVOKED) return unlock(fail(EIO));
  // tty_dev.c, ptcwrite.
  if (file.kind == MASTER) {
    if (is_too_early(file)) return unlock(fail(EAGAIN));
    if (is_hung_up(file.pty)) return unlock(fail(EIO));
    touch_input(file.pty);
    if (flushes_output(fd, buffer, size)) file.pty->stopped = false;
    if (file.pty->stopped && starts_output(fd, buffer, size)) {
      set_stopped(file.pty, false);
    }
  }
  unlock(0);
  return checked(write(fd, buffer, size));
}
