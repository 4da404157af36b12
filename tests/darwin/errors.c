// Darwin's errno, and the report of what the model lacks.

#include "model.h"

static _Thread_local int darwin_errno;

int *darwin___error(void) { return &darwin_errno; }

char *darwin_strerror(int number) {
  return strerror(value_to_linux(ERRNOS, number));
}

int fail(int number) {
  darwin_errno = value_to_darwin(ERRNOS, number);
  return -1;
}

long checked(long result) { return result == -1 ? fail(errno) : result; }

bool failed_with(int number) {
  return darwin_errno == value_to_darwin(ERRNOS, number);
}

// The caller may swallow an error, so `run` fails if this file has any line.
void model_report_gap(const char *what) {
  FILE *file = fopen(GAPS_FILE, "ae");
  if (file == NULL) abort();
  fprintf(file, "%s\n", what);
  fclose(file);
}

int not_modelled(const char *what, unsigned long number) {
  char line[128];
  snprintf(line, sizeof line, "%s %#lx", what, number);
  model_report_gap(line);
  return fail(EINVAL);
}
