// Completes a lesson's C program. Each one must stand alone, so it gets its own
// copy of the helper functions that it calls.

import type { Lesson } from "./lesson.ts";

const HEADERS = String.raw`
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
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

const HELPERS: Readonly<Record<string, string>> = {
  CHECK: String.raw`
/* Returns the result of a call, or exits with its error if that is -1. */
#define CHECK(call) check((call), #call)
static long check(long result, const char *call) {
  if (result == -1) err(1, "%s", call);
  return result;
}`,

  start: String.raw`
/* Runs a program on the slave, and closes our descriptor of the slave. */
static pid_t start(int master, int slave, char *argv[]) {
  int gate[2]; /* The child's exec closes this pipe. */
  CHECK(pipe(gate));
  CHECK(fcntl(gate[1], F_SETFD, FD_CLOEXEC));
  pid_t pid = CHECK(fork());
  if (pid == 0) {
    CHECK(close(gate[0]));
    CHECK(close(master));
    CHECK(login_tty(slave));
    CHECK(execvp(argv[0], argv));
  }
  char none;
  CHECK(close(gate[1]));
  CHECK(read(gate[0], &none, 1)); /* A key typed sooner could miss it. */
  CHECK(close(gate[0]));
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
  static char text[1 << 18];
  char *end = text, *limit = text + sizeof text - 1;
  ssize_t count;
  while ((count = read(master, end, limit - end)) > 0) end += count;
  if (count == -1 && errno != EIO) err(1, "read");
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
    else printf(*text < ' ' ? "\\u%04x" : "%c", *text);
  }
  puts("\"");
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

/** Returns the source of each helper that the C code `source` calls. */
export function cHelpers(source: string): string[] {
  return Object.entries(HELPERS)
    .flatMap(([name, helper]) => source.includes(`${name}(`) ? [helper] : []);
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
