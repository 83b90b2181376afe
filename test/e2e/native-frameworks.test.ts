import fs from "node:fs/promises";
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { library, writeFiles } from "../support/native-project.ts";
import { outcomes } from "../support/test-results.ts";

/** The frameworks compile much sooner without debug information. */
const quickly = "buildTypes: { Debug: { cppArgs: -g0 } }";

const testedWith = (framework: string) => `
  native:
    ${quickly}
    libraries: { answer: }
    tests:
      unit: { component: answer, framework: ${framework} }`;

test("GoogleTest cases are reported and filtered, and none can end the run as a pass", async ({
  workspace,
  tools,
}) => {
  tools.need("gtest");
  await workspace.manifest(testedWith("gtest"));
  await writeFiles(workspace, {
    ...library("answer", "42"),
    "src/test/cpp/test.cpp": `
      #include <gtest/gtest.h>
      extern "C" int answer();
      TEST(Answer, right) { EXPECT_EQ(answer(), 42); }
      TEST(Answer, wrong) { EXPECT_EQ(answer(), 41) << "off by one"; }
      TEST(Answer, later) { GTEST_SKIP(); }
      TEST(Ending, crashes) { abort(); }
      TEST(Ending, leaves) { exit(0); }`,
  });

  expect((await workspace.fails("test", "--tests", "Answer")).stdout).toContain("off by one");
  expect(await outcomes(workspace, "unit")).toEqual({
    right: "passed",
    wrong: "failed",
    later: "skipped",
  });

  for (const filter of ["Ending.crashes", "Ending.leaves"]) {
    await workspace.ok("test", "--tests", "*.right");
    expect(await outcomes(workspace, "unit")).toEqual({ right: "passed" });
    await workspace.fails("test", "--tests", filter);
    expect(Object.values(await outcomes(workspace, "unit")), filter).toEqual(["failed"]);
  }
  expect((await workspace.fails("test", "--tests", "Absent.*")).stderr).toContain("Absent.*");
});

test("Catch2 cases are reported and filtered", async ({ workspace, tools }) => {
  tools.need("catch2");
  await workspace.manifest(testedWith("catch2"));
  await writeFiles(workspace, {
    ...library("answer", "42"),
    "src/test/cpp/test.cpp": `
      #if __has_include(<catch2/catch_test_macros.hpp>)
      #include <catch2/catch_test_macros.hpp>
      #else
      #include <catch2/catch.hpp>
      #endif
      extern "C" int answer();
      TEST_CASE("is right") { REQUIRE(answer() == 42); }
      TEST_CASE("is wrong") { REQUIRE(answer() == 41); }`,
  });

  expect((await workspace.fails("test")).stdout).toContain("42 == 41");
  expect(await outcomes(workspace, "unit")).toEqual({ "is right": "passed", "is wrong": "failed" });

  await workspace.ok("test", "--tests", "is r*");
  expect(await outcomes(workspace, "unit")).toEqual({ "is right": "passed" });
});

test("CUnit suites run by a generated launcher", async ({ workspace, tools }) => {
  tools.need("cunit");
  await workspace.manifest(testedWith("cunit"));
  await writeFiles(workspace, {
    ...library("answer", "42"),
    "src/unit/c/suites.c": `
      #include <CUnit/Basic.h>
      #include <answer.h>
      #include "gradle_cunit_register.h"
      static void right(void) { CU_ASSERT(answer() == 42); }
      static void wrong(void) { CU_ASSERT(answer() < 41 && "too large"); }
      static int refuse(void) { return 1; }
      void gradle_cunit_register(void) {
        CU_pSuite suite = CU_add_suite("Answer", NULL, NULL);
        CU_add_test(suite, "right", right);
        CU_add_test(suite, "wrong", wrong);
        CU_add_test(CU_add_suite("Unready", refuse, NULL), "never", right);
      }`,
  });

  expect((await workspace.fails("test", "--tests", "Answer")).stdout).toContain("too large");
  expect(await outcomes(workspace, "unit")).toEqual({ right: "passed", wrong: "failed" });

  await workspace.ok("test", "--tests", "Answer.right");
  expect(await outcomes(workspace, "unit")).toEqual({ right: "passed" });

  await workspace.fails("test", "--tests", "Unready");
  expect(Object.values(await outcomes(workspace, "unit"))).not.toContain("passed");
});

for (const toolchain of ["gcc", "clang"] as const) {
  test(`${toolchain} builds GoogleTest from its sources, and its samples pass`, {
    timeout: 600_000,
  }, async ({ workspace, tools }) => {
    tools.need(toolchain);
    await fs.cp(tools.need("googletest"), workspace.dir, { recursive: true });
    // Samples 9 and 10 are programs of their own, which fail on purpose.
    await workspace.manifest(`
      native:
        ${quickly}
        libraries:
          gtest: { linkage: static, sources: src/gtest-all.cc, privateHeaders: . }
        tests:
          samples:
            framework: gtest
            sources: samples
            exclude: [samples/sample9_*, samples/sample10_*]
            implementation: gtest`);

    await workspace.ok("test", "--toolchain", toolchain);

    const results = await outcomes(workspace, "samples");
    expect(results).toMatchObject({ Negative: "passed", Dequeue: "passed", Increment: "passed" });
    expect(new Set(Object.values(results))).toEqual(new Set(["passed"]));
  });
}
