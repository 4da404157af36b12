/* The work of ../work.ts in plain C: forkpty, and blocking reads and writes. */
#include <pty.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define WARM_UP 25000

static char buffer[65536];
static int master;

static double micros(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}
static double wall(void) { return micros(CLOCK_MONOTONIC); }
static double cpu(void) { return micros(CLOCK_PROCESS_CPUTIME_ID); }

static long must(long result, const char *what) {
  if (result > 0) return result;
  perror(what);
  exit(1);
}

static pid_t start(char *const argv[]) {
  pid_t pid = forkpty(&master, NULL, NULL, NULL);
  if (pid == 0) _exit(execv(argv[0], argv));
  return must(pid, "forkpty");
}

static void receive(long count) {
  while (count > 0) count -= must(read(master, buffer, sizeof buffer), "read");
}

static double round_trips(long count) {
  double begin = wall();
  for (long i = 0; i < count; i++) {
    must(write(master, "x", 1), "write");
    receive(1);
  }
  return (wall() - begin) / count;
}

static int ascending(const void *a, const void *b) {
  return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}

static double quantile(double *samples, long count, double fraction) {
  qsort(samples, count, sizeof *samples, ascending);
  return samples[(long)(count * fraction)];
}

static void spawns(long count) {
  double samples[count];
  for (long i = 0; i < count; i++) {
    double begin = wall();
    waitpid(start((char *[]){"/bin/true", NULL}), NULL, 0);
    close(master);
    samples[i] = (wall() - begin) / 1000;
  }
  printf("{\"time\":%f}\n", quantile(samples, count, 0.5));
}

static void paced(long count, int counted) {
  double samples[count];
  double before = cpu();
  for (long i = 0; i < count; i++) {
    usleep(1000);
    samples[i] = round_trips(1);
  }
  double spent = (cpu() - before) / count;
  if (!counted) return;
  printf("{\"cpu\":%f,\"median\":%f,\"p99\":%f}\n", spent,
         quantile(samples, count, 0.5), quantile(samples, count, 0.99));
}

static void bulk(int output, long count, int counted) {
  memset(buffer, 'x', sizeof buffer);
  double begin = wall(), before = cpu();
  if (output) must(write(master, "\n", 1), "write");
  for (long sent = 0; !output && sent < count;)
    sent += must(write(master, buffer, sizeof buffer), "write");
  receive(output ? count : 1);
  if (!counted) return;
  printf("{\"speed\":%f,\"cpu\":%f}\n", count / (wall() - begin),
         (cpu() - before) * 1000 / count);
}

int main(int argc, char *argv[]) {
  if (argc != 4) return 2;
  const char *kind = argv[1];
  long count = atol(argv[2]);
  if (!strcmp(kind, "resident")) {
    static char *volatile ballast;
    memset(ballast = malloc(1L << 30), 1, 1L << 30);
  }
  if (!strcmp(kind, "spawn") || !strcmp(kind, "resident")) {
    spawns(count);
    return 0;
  }
  start((char *[]){"/bin/sh", "-c", argv[3], NULL});
  receive(1);
  if (!strcmp(kind, "paced")) {
    round_trips(WARM_UP);
    for (int pass = 0; pass < 2; pass++) paced(count, pass);
  } else if (!strcmp(kind, "trips")) {
    round_trips(WARM_UP);
    printf("{\"time\":%f}\n", round_trips(count));
  } else {
    for (int pass = 0; pass < 2; pass++)
      bulk(!strcmp(kind, "output"), count, pass);
  }
  return 0;
}
