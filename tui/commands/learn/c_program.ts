// Completes a lesson's C program. Each one must stand alone, so it gets its own
// copy of the helper functions that it calls.

import type { Lesson } from "./lesson.ts";

const HEADERS = String.raw`
#define _GNU_SOURCE
#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>`;

/** POSIX has no openpty, forkpty or login_tty, so each system has its own header. */
const LIBUTIL_HEADERS = String.raw`
#if defined(__APPLE__)
#include <util.h>
#elif defined(__FreeBSD__)
#include <libutil.h>
#else
#include <pty.h>
#include <utmp.h>
#endif`;

/** A helper may call only those above it. */
const HELPERS: Readonly<Record<string, string>> = {
  CHECK: String.raw`
/* Returns the result of a call, or exits with its error if that is -1. */
#define CHECK(call) check((call), #call)
static long check(long result, const char *call) {
  if (result == -1) err(1, "%s", call);
  return result;
}`,

  set_signal: String.raw`
/* Sets the action of a signal. An ignored signal stays so across exec. */
static void set_signal(int number, void (*action)(int)) {
  if (signal(number, action) == SIG_ERR) err(1, "signal");
}`,

  start: String.raw`
/* Runs a program on the slave, and closes our descriptor of the slave. */
static pid_t start(int master, int slave, char *argv[]) {
  int error, report[2]; /* An exec closes this pipe, or sends its error. */
  CHECK(pipe(report));
  CHECK(fcntl(report[1], F_SETFD, FD_CLOEXEC));
  CHECK(fflush(stdout)); /* Or the child would inherit the buffer. */
  pid_t pid = CHECK(fork());
  if (pid == 0) {
    CHECK(close(report[0]));
    CHECK(close(master));
    set_signal(SIGINT, SIG_DFL);
    set_signal(SIGHUP, SIG_DFL);
    CHECK(login_tty(slave));
    execvp(argv[0], argv);
    error = errno;
    CHECK(write(report[1], &error, sizeof error));
    _exit(127);
  }
  CHECK(close(report[1]));
  /* Wait for the exec, since a key typed sooner could miss the program. */
  if (CHECK(read(report[0], &error, sizeof error)) > 0) {
    errx(1, "%s: %s", argv[0], strerror(error));
  }
  CHECK(close(report[0]));
  CHECK(close(slave));
  return pid;
}`,

  read_once: String.raw`
/* Returns what one read gets. The next call overwrites it. */
static const char *read_once(int fd) {
  static char text[256];
  text[CHECK(read(fd, text, sizeof text - 1))] = '\0';
  return text;
}`,

  read_to_end: String.raw`
/* Returns the rest of a master's output. Linux reports its end as EIO. */
static const char *read_to_end(int master) {
  static char text[256];
  char *end = text, *limit = text + sizeof text - 1;
  ssize_t count;
  while ((count = read(master, end, limit - end)) > 0) end += count;
  if (count == -1 && errno != EIO) err(1, "read");
  if (end == limit) errx(1, "too much output");
  *end = '\0';
  return text;
}`,

  show: String.raw`
/* Prints text in quotes, with its control characters made visible. */
static void show(const char *label, const char *text) {
  printf("%s \"", label);
  for (; *text != '\0'; text++) {
    if (*text == '\r') printf("\\r");
    else if (*text == '\n') printf("\\n");
    else printf(iscntrl((unsigned char)*text) ? "\\u%04x" : "%c", *text);
  }
  puts("\"");
}`,

  wait_for_success: String.raw`
/* Waits for a child, and exits unless the child succeeded. */
static void wait_for_success(pid_t pid) {
  int status;
  CHECK(waitpid(pid, &status, 0));
  if (!WIFEXITED(status) || WEXITSTATUS(status) != 0) {
    errx(1, "the child failed");
  }
}`,

  fatal_signal: String.raw`
/* Waits for a child, and returns the name of the signal that killed it. */
static const char *fatal_signal(pid_t pid) {
  int status;
  CHECK(waitpid(pid, &status, 0));
  if (!WIFSIGNALED(status)) return "no signal";
  if (WTERMSIG(status) == SIGINT) return "SIGINT";
  if (WTERMSIG(status) == SIGHUP) return "SIGHUP";
  return strsignal(WTERMSIG(status));
}`,
};

/** Returns the source of each helper that the C code `source` needs. */
export function cHelpers(source: string): string[] {
  const helpers: string[] = [];
  for (const [name, helper] of Object.entries(HELPERS).toReversed()) {
    const isCalled = [source, ...helpers].join("").includes(`${name}(`);
    if (isCalled) helpers.unshift(helper);
  }
  return helpers;
}

/** Returns the whole source of a lesson's C program, or undefined if it has none. */
export function cProgram({ name, title, c }: Lesson): string | undefined {
  if (c === undefined) return undefined;
  const needsLibutil = /openpty|forkpty|login_tty/.test(c);
  return [
    `/* ${title}\n * Build with: cc -Wall -Werror ${name}.c -lutil\n */`,
    HEADERS + (needsLibutil ? LIBUTIL_HEADERS : ""),
    ...cHelpers(c),
    c,
  ].map((part) => part.trim()).join("\n\n");
}
