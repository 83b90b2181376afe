// Plays each of Visual Studio's programs, by its own file's name. It writes what it was given, as
// the C runtime splits it, into each output: first the variable INCLUDE, then an argument a line.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const OUTPUT_OPTIONS[] = {"-Fo", "-Fi", "-out:", "-pdb:", "-implib:"};

static void record(const char *path, int count, char **args) {
  FILE *file = fopen(path, "wb");
  if (!file) exit(1);
  fprintf(file, "%s\n", getenv("INCLUDE"));
  for (int i = 1; i < count; i++) fprintf(file, "%s\n", args[i]);
  fclose(file);
}

int main(int count, char **args) {
  if (strstr(args[0], "vswhere")) return puts(getenv("STAND_IN_HOME")) < 0;
  if (count == 1) fputs("Microsoft (R) C/C++ Optimizing Compiler Version 19.40.1 for x64\n", stderr);
  for (int i = 1; i < count; i++) {
    if (!strcmp(args[i], "-FO")) record(args[i + 1], count, args);
    for (size_t k = 0; k < sizeof OUTPUT_OPTIONS / sizeof *OUTPUT_OPTIONS; k++) {
      size_t length = strlen(OUTPUT_OPTIONS[k]);
      if (!strncmp(args[i], OUTPUT_OPTIONS[k], length)) record(args[i] + length, count, args);
    }
  }
  return 0;
}
