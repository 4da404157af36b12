// Modes, flow control and ioctls. Both ends of a pty are one tty in XNU.

#include "model.h"

enum {
  DARWIN_EXTPROC = 0x800,
  DARWIN_PENDIN = 0x20000000,
  DARWIN_VMIN = 16,
  DARWIN_VTIME = 17,
  DARWIN_VDISABLE = 0xff,
  DARWIN_TCIFLUSH = 1,
  DARWIN_TCOFLUSH = 2,
  DARWIN_TCOOFF = 1,
  DARWIN_TCOON = 2,
};

enum {
  DARWIN_FIOCLEX = 0x20006601,
  DARWIN_FIONBIO = 0x8004667e,
  DARWIN_FIONREAD = 0x4004667f,
  DARWIN_TIOCEXT = 0x80047460,
  DARWIN_TIOCGPGRP = 0x40047477,
  DARWIN_TIOCGWINSZ = 0x40087468,
  DARWIN_TIOCOUTQ = 0x40047473,
  DARWIN_TIOCPKT = 0x80047470,
  DARWIN_TIOCSCTTY = 0x20007461,
  DARWIN_TIOCSTART = 0x2000746e,
  DARWIN_TIOCSTOP = 0x2000746f,
  DARWIN_TIOCSWINSZ = 0x80087467,
};

static const Row INPUT_FLAGS[] = {
  {0x1, IGNBRK}, {0x2, BRKINT}, {0x4, IGNPAR}, {0x8, PARMRK}, {0x10, INPCK},
  {0x20, ISTRIP}, {0x40, INLCR}, {0x80, IGNCR}, {0x100, ICRNL}, {0x200, IXON},
  {0x400, IXOFF}, {0x800, IXANY}, {0x2000, IMAXBEL}, {0x4000, IUTF8}, {0, 0},
};

static const Row OUTPUT_FLAGS[] = {
  {0x1, OPOST}, {0x2, ONLCR}, {0x4, TAB3}, {0x10, OCRNL}, {0x20, ONOCR},
  {0x40, ONLRET}, {0, 0},
};

/** Linux's ptys do not let the size, the parity or CREAD be changed. */
static const Row CONTROL_FLAGS[] = {
  {0x400, CSTOPB}, {0x2000, PARODD}, {0x4000, HUPCL}, {0x8000, CLOCAL}, {0, 0},
};

static const Row LOCAL_FLAGS[] = {
  {0x1, ECHOKE}, {0x2, ECHOE}, {0x4, ECHOK}, {0x8, ECHO}, {0x10, ECHONL},
  {0x20, ECHOPRT}, {0x40, ECHOCTL}, {0x80, ISIG}, {0x100, ICANON},
  {0x400, IEXTEN}, {DARWIN_EXTPROC, EXTPROC}, {0x400000, TOSTOP},
  {0x800000, FLUSHO}, {0x80000000, NOFLSH}, {0, 0},
};

/** Indexes into c_cc. */
static const Row CHARACTERS[] = {
  {0, VEOF}, {1, VEOL}, {2, VEOL2}, {3, VERASE}, {4, VWERASE}, {5, VKILL},
  {6, VREPRINT}, {8, VINTR}, {9, VQUIT}, {10, VSUSP}, {12, VSTART},
  {13, VSTOP}, {14, VLNEXT}, {15, VDISCARD}, {0, 0},
};

/** sys/ttydefaults.h. Unlike Linux's, they have IXANY and lack ECHOK. */
static const DarwinTermios DEFAULT_MODES = {
  .iflag = 0x2b02,
  .oflag = 0x3,
  .cflag = 0x4b00,
  .lflag = 0x5cb,
  .cc = {4, 255, 255, 127, 23, 21, 18, 255, 3, 28,
         26, 25, 17, 19, 22, 15, 1, 0, 20, 255},
  .ispeed = 9600,
  .ospeed = 9600,
};

static void modes_to_linux(const DarwinTermios *from, struct termios *to) {
  to->c_iflag = bits_to_linux(INPUT_FLAGS, from->iflag);
  to->c_oflag = bits_to_linux(OUTPUT_FLAGS, from->oflag);
  to->c_cflag &= ~bits_to_linux(CONTROL_FLAGS, ~0ul);
  to->c_cflag |= bits_to_linux(CONTROL_FLAGS, from->cflag);
  to->c_lflag = bits_to_linux(LOCAL_FLAGS, from->lflag);
  for (const Row *row = CHARACTERS; row->on_darwin || row->on_linux; row++) {
    int character = from->cc[row->on_darwin];
    to->c_cc[row->on_linux] = character == DARWIN_VDISABLE ? 0 : character;
  }
  to->c_cc[VMIN] = from->cc[DARWIN_VMIN];
  to->c_cc[VTIME] = from->cc[DARWIN_VTIME];
}

/** Replaces the bits of `word` that also exist on Linux. */
static void merge(unsigned long *word, const Row *table, tcflag_t bits) {
  *word = (*word & ~bits_to_darwin(table, ~0ul)) | bits_to_darwin(table, bits);
}

static void modes_to_darwin(const struct termios *from, DarwinTermios *to) {
  merge(&to->iflag, INPUT_FLAGS, from->c_iflag);
  merge(&to->oflag, OUTPUT_FLAGS, from->c_oflag);
  merge(&to->cflag, CONTROL_FLAGS, from->c_cflag);
  merge(&to->lflag, LOCAL_FLAGS, from->c_lflag);
  for (const Row *row = CHARACTERS; row->on_darwin || row->on_linux; row++) {
    int character = from->c_cc[row->on_linux];
    to->cc[row->on_darwin] = character == 0 ? DARWIN_VDISABLE : character;
  }
  to->cc[DARWIN_VMIN] = from->c_cc[VMIN];
  to->cc[DARWIN_VTIME] = from->c_cc[VTIME];
}

// tty_dev.c, ptsopen, and tty.c, ttyopen: opening an unused slave resets its settings.
void reset_terminal(Pty *pty, int slave) {
  struct termios modes;
  tcgetattr(slave, &modes);
  modes_to_linux(&DEFAULT_MODES, &modes);
  tcsetattr(slave, TCSANOW, &modes);
  tcflush(slave, TCIFLUSH);
  ioctl(slave, TIOCSWINSZ, &(struct winsize){0});
  pty->modes = DEFAULT_MODES;
  pty->opened = true;
  pty->revoked = false;
  pty->stopped = false;
}

// tty.c, ttypend and ttyflush: any use of the input queue clears PENDIN.
void touch_input(Pty *pty) {
  if (pty) pty->modes.lflag &= ~DARWIN_PENDIN;
}

int darwin_tcgetattr(int fd, DarwinTermios *modes) {
  lock();
  File file = file_of(fd);
  struct termios current;
  if (is_too_early(file)) return unlock(fail(ENOTTY));
  if (tcgetattr(fd, &current) == -1) return unlock(fail(errno));
  *modes = file.pty ? file.pty->modes : DEFAULT_MODES;
  modes_to_darwin(&current, modes);
  return unlock(0);
}

int darwin_tcsetattr(int fd, int when, const DarwinTermios *modes) {
  lock();
  File file = file_of(fd);
  struct termios next;
  if (is_too_early(file)) return unlock(fail(ENOTTY));
  if (tcgetattr(fd, &next) == -1) return unlock(fail(errno));
  // tty_dev.c, ptyioctl: through the master, it discards unread output.
  if (file.kind == MASTER) tcflush(fd, TCIFLUSH);
  // tty.c, ttioctl_locked: EXTPROC is read-only here.
  tcflag_t extproc = next.c_lflag & EXTPROC;
  bool was_canonical = next.c_lflag & ICANON;
  modes_to_linux(modes, &next);
  next.c_lflag = (next.c_lflag & ~EXTPROC) | extproc;
  if (file.pty) {
    // Going back to ICANON sets PENDIN, and only leaving it again clears that here.
    bool pending = next.c_lflag & ICANON &&
                   (!was_canonical || file.pty->modes.lflag & DARWIN_PENDIN);
    file.pty->modes = *modes;
    if (pending) file.pty->modes.lflag |= DARWIN_PENDIN;
  }
  return unlock(checked(tcsetattr(fd, when, &next)));
}

static int set_extproc(int fd, bool on) {
  struct termios modes;
  if (tcgetattr(fd, &modes) == -1) return fail(errno);
  modes.c_lflag = on ? modes.c_lflag | EXTPROC : modes.c_lflag & ~EXTPROC;
  return checked(tcsetattr(fd, TCSANOW, &modes));
}

static int slave_ioctl(const Pty *pty, unsigned long request, long argument) {
  int slave = borrow_slave(pty);
  int result = checked(ioctl(slave, request, argument));
  close(slave);
  return result;
}

void set_stopped(Pty *pty, bool stopped) {
  if (pty->stopped == stopped) return;
  pty->stopped = stopped;
  pty->status = stopped ? TIOCPKT_STOP : TIOCPKT_START;
}

/** XNU has a single stopped state, so anything that starts output undoes Ctrl-S. */
static void undo_ctrl_s(const Pty *pty) {
  int slave = borrow_slave(pty);
  if (!(linux_events(slave) & POLLOUT)) {
    tcflow(slave, TCOOFF);
    tcflow(slave, TCOON);
  }
  close(slave);
}

int darwin_tcflow(int fd, int action) {
  lock();
  File file = file_of(fd);
  if (is_too_early(file)) return unlock(fail(ENOTTY));
  if (!file.pty || (action != DARWIN_TCOOFF && action != DARWIN_TCOON)) {
    return unlock(checked(tcflow(fd, action - 1)));
  }
  set_stopped(file.pty, action == DARWIN_TCOOFF);
  if (action == DARWIN_TCOON) undo_ctrl_s(file.pty);
  return unlock(0);
}

int darwin_tcflush(int fd, int queue) {
  lock();
  File file = file_of(fd);
  if (is_too_early(file)) return unlock(fail(ENOTTY));
  if (!file.pty) return unlock(checked(tcflush(fd, queue - 1)));
  if (slave_ioctl(file.pty, TCFLSH, queue - 1) == -1) return unlock(-1);
  // tty_dev.c, ptsstop: events collect even while packet mode is off. FREAD and
  // FWRITE, which `queue` holds, have the values of the two flush events.
  file.pty->status |= queue & (TIOCPKT_FLUSHREAD | TIOCPKT_FLUSHWRITE);
  if (queue & DARWIN_TCIFLUSH) touch_input(file.pty);
  // tty.c, ttyflush: flushing output also starts it.
  if (queue & DARWIN_TCOFLUSH) {
    tcflush(file.pty->master, TCIFLUSH);
    file.pty->stopped = false;
    undo_ctrl_s(file.pty);
  }
  return unlock(0);
}

static int control(int fd, unsigned long request, int *argument) {
  File file = file_of(fd);
  if (file.kind == REVOKED) return fail(ENOTTY);

  // These work on a master whose slave was never opened.
  switch (request) {
    case DARWIN_FIOCLEX:
      return checked(ioctl(fd, FIOCLEX));
    case DARWIN_TIOCGPGRP:
      return checked(ioctl(fd, TIOCGPGRP, argument));
    case DARWIN_TIOCPKT:
      if (file.kind == MASTER) file.pty->packet_mode = *argument;
      return checked(ioctl(fd, TIOCPKT, argument));
    case DARWIN_FIONBIO:
      // The flag is set before the driver is asked, and stays if that refuses.
      if (ioctl(fd, FIONBIO, argument) == -1) return fail(errno);
      return is_too_early(file) ? fail(ENOTTY) : 0;
  }
  if (is_too_early(file)) return fail(ENOTTY);

  switch (request) {
    case DARWIN_TIOCGWINSZ:
      return checked(ioctl(fd, TIOCGWINSZ, argument));
    case DARWIN_TIOCSWINSZ:
      return checked(ioctl(fd, TIOCSWINSZ, argument));
    case DARWIN_TIOCSCTTY:
      return checked(ioctl(fd, TIOCSCTTY, 0));
    case DARWIN_TIOCEXT:
      return set_extproc(fd, *argument);
    case DARWIN_TIOCSTOP:
      return darwin_tcflow(fd, DARWIN_TCOOFF);
    case DARWIN_TIOCSTART:
      return darwin_tcflow(fd, DARWIN_TCOON);
    case DARWIN_TIOCOUTQ:
      if (!file.pty) return checked(ioctl(fd, TIOCOUTQ, argument));
      *argument = unread_output(file.pty);
      return 0;
    case DARWIN_FIONREAD:
      touch_input(file.pty);
      // On either end it counts the slave's input.
      if (file.kind != MASTER) return checked(ioctl(fd, FIONREAD, argument));
      return slave_ioctl(file.pty, FIONREAD, (long)argument);
    default:
      return not_modelled("ioctl", request);
  }
}

int darwin_ioctl(int fd, unsigned long request, int *argument) {
  lock();
  return unlock(control(fd, request, argument));
}

int darwin_isatty(int fd) {
  if (isatty(fd)) return 1;
  fail(errno);
  return 0;
}

int darwin_ttyname_r(int fd, char *name, size_t size) {
  return value_to_darwin(ERRNOS, ttyname_r(fd, name, size));
}

int darwin_tcgetpgrp(int fd) { return checked(tcgetpgrp(fd)); }
int darwin_tcsetpgrp(int fd, pid_t group) { return checked(tcsetpgrp(fd, group)); }
int darwin_tcgetsid(int fd) { return checked(tcgetsid(fd)); }
