/* The main of a CUnit program. Usage:
     program [report.xml [filter...]]
     program report.xml --ws-list         reports every case without running it
     program report.xml --ws-cases FILE   FILE has a 1 or a 0 for each case of that list */
#include <CUnit/CUnit.h>
#include <CUnit/TestRun.h>
#include <stdio.h>
#include <string.h>

#include "gradle_cunit_register.h"

static int matches(const char *pattern, const char *text) {
  if (*pattern == '*') return matches(pattern + 1, text) || (*text && matches(pattern, text + 1));
  return *pattern == *text && (!*text || matches(pattern + 1, text + 1));
}

static int is_wanted(CU_pSuite suite, CU_pTest test, int count, char **filters) {
  char name[1024];
  int index;
  snprintf(name, sizeof name, "%s.%s", suite->pName, test->pName);
  for (index = 0; index < count; index++) {
    if (matches(filters[index], name)) return 1;
  }
  return count <= 0;
}

static void write_escaped(FILE *report, const char *text) {
  for (; text && *text; text++) {
    if (*text == '&' || *text == '<' || *text == '>' || *text == '"') fprintf(report, "&#%d;", *text);
    else fputc(*text, report);
  }
}

/* Returns whether the test failed. */
static int run(FILE *report, CU_pSuite suite, CU_pTest test, int is_listing) {
  CU_pFailureRecord failure;
  if (!is_listing) CU_run_test(suite, test);
  fputs("<testcase classname=\"", report);
  write_escaped(report, suite->pName);
  fputs("\" name=\"", report);
  write_escaped(report, test->pName);
  fputs("\">", report);
  for (failure = CU_get_failure_list(); failure; failure = failure->pNext) {
    fputs("<failure>", report);
    write_escaped(report, failure->strFileName);
    fprintf(report, ":%u: ", failure->uiLineNumber);
    write_escaped(report, failure->strCondition);
    fputs("</failure>", report);
  }
  if (!suite->fActive || !test->fActive) fputs("<skipped/>", report);
  fputs("</testcase>\n", report);
  return CU_get_failure_list() != NULL;
}

int main(int argc, char **argv) {
  FILE *report = argc > 1 ? fopen(argv[1], "w") : stdout;
  CU_pSuite suite;
  CU_pTest test;
  int failed = 0;
  int is_listing = argc == 3 && strcmp(argv[2], "--ws-list") == 0;
  FILE *cases = NULL;
  if (argc == 4 && strcmp(argv[2], "--ws-cases") == 0 && !(cases = fopen(argv[3], "r"))) return 2;
  if (!report || CU_initialize_registry() != CUE_SUCCESS) return 2;
  gradle_cunit_register();
  fputs("<testsuite>\n", report);
  for (suite = CU_get_registry()->pSuite; suite; suite = suite->pNext) {
    for (test = suite->pTest; test; test = test->pNext) {
      int wanted = cases ? fgetc(cases) == '1' : is_wanted(suite, test, argc - 2, argv + 2);
      if (wanted || is_listing) failed |= run(report, suite, test, is_listing);
    }
  }
  fputs("</testsuite>\n", report);
  fclose(report);
  if (cases) fclose(cases);
  CU_cleanup_registry();
  return failed;
}
