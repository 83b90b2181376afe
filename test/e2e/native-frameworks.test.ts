import { execSync } from "node:child_process";
import fs from "node:fs/promises";
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { library, writeFiles } from "../support/native-project.ts";
import { outcomes } from "../support/test-results.ts";
import type { Workspace } from "../support/workspace.ts";

/** The frameworks compile much sooner without debug information. */
const quickly = "buildTypes: { Debug: { cppArgs: -g0 } }";

const testedWith = (framework: string) => `
  native:
    ${quickly}
    libraries: { answer: }
    tests:
      unit: { component: answer, framework: ${framework} }`;

/** The cases that run with these values of --tests, each after its suite if it has one. */
async function chosen(workspace: Workspace, ...values: string[]): Promise<string[]> {
  const { stdout } = await workspace.run("test", "--json", ...values.map((it) => `--tests=${it}`));
  const cases: { suite: string; name: string }[] = JSON.parse(stdout).suites[0].cases;
  return cases.map(({ suite, name }) => (suite === "unit" ? name : `${suite}.${name}`)).sort();
}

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
      TEST(Ending, leaves) { exit(0); }
      TEST(Answer, DISABLED_old) { FAIL(); }
      TEST(Afterwards, objects) { atexit([] { _exit(23); }); }
      struct Unready : testing::Test { static void SetUpTestSuite() { FAIL(); } };
      TEST_F(Unready, never) {}
      struct Valued : testing::TestWithParam<int> {};
      TEST_P(Valued, holds) {}
      TEST_P(Valued, holdsToo) {}
      INSTANTIATE_TEST_SUITE_P(Few, Valued, testing::Values(7, 8));
      template <class T> struct Typed : testing::Test {};
      TYPED_TEST_SUITE(Typed, int);
      TYPED_TEST(Typed, fits) {}
      struct Made : testing::Test { void TestBody() override {} };
      void add(const char *suite, std::string name) {
        testing::RegisterTest(suite, name.c_str(), 0, 0, "", 0, [] { return new Made; });
      }
      int added = [] {
        add("Odd", "a-b:c, é*");
        for (int i = 0; i < 700; i++) add("Many", std::string(200, 'x') + std::to_string(i));
        return 0;
      }();`,
  });

  expect((await workspace.fails("test", "--tests", "Answer")).stdout).toContain("off by one");
  expect(await outcomes(workspace, "unit")).toEqual({
    right: "passed",
    wrong: "failed",
    later: "skipped",
    DISABLED_old: "skipped",
  });
  expect(await chosen(workspace, "Valued.holds,Typed.fits", "Odd.a-b:c, é*", "right")).toEqual([
    "Answer.right",
    "Few/Valued.holds/0",
    "Few/Valued.holds/1",
    "Odd.a-b:c, é*",
    "Typed/0.fits",
  ]);
  expect(await chosen(workspace, "Answer.r?ght")).toEqual(["Answer.right"]);
  expect(await chosen(workspace, "Answer,Typed/0,-*.wrong,-*.later,-*old,-Typed/0")).toEqual([
    "Answer.right",
  ]);
  expect(await chosen(workspace, "Many")).toHaveLength(700);
  expect((await workspace.fails("test", "--tests", "Afterwards")).stdout).toContain("with 23");
  await workspace.fails("test", "--tests", "Unready");

  for (const filter of ["Ending.crashes", "Ending.leaves"]) {
    await workspace.ok("test", "--tests", "*.right");
    expect(await outcomes(workspace, "unit")).toEqual({ right: "passed" });
    await workspace.fails("test", "--tests", filter);
    expect(Object.values(await outcomes(workspace, "unit")), filter).toEqual(["failed"]);
  }
  expect((await workspace.fails("test", "--tests", "right,Absent.*")).stderr).toContain(
    'matches "Absent.*"',
  );
});

/** As a third-party library. conda-forge's build needs the newer libstdc++ that lies beside it. */
async function declareCatch3(workspace: Workspace, prefix: string): Promise<void> {
  const parts = "include/catch2 lib/cmake/Catch2 lib/libCatch2*";
  execSync(`tar -cf '${workspace.path("catch-3.tar")}' ${parts}`, { cwd: prefix });
  await workspace.manifest(`
    thirdPartyDependencies:
      dep/testing: { url: catch-3.tar, buildWith: none }
    native:
      ${quickly}
      libraries: { answer: }
      tests:
        unit:
          component: answer
          framework: catch2
          implementation: dep/testing
          linkerArgs: ["-L${prefix}/lib", "-Wl,-rpath,${prefix}/lib"]`);
}

const ODD_NAMES = [
  ...["adds, then subtracts", "operator[] reads", "operator*", "*it", "-x", "~Dtor", "#1"],
  ...['say "hi", \\ there\\', "größe: <a&b>", "exclude:me", "«quoted»"],
];

test.for([2, 3])(
  "Catch2 %i cases are found by any name, and judged as Catch2 does",
  async (version, { workspace, tools }) => {
    if (version === 2) {
      tools.need("catch2");
      await workspace.manifest(testedWith("catch2"));
    } else await declareCatch3(workspace, tools.needCondaPackage("catch3"));
    await writeFiles(workspace, {
      ...library("answer", "42"),
      "src/test/cpp/test.cpp": `
        #if ${version} == 3
        #include <catch2/catch_template_test_macros.hpp>
        #else
        #include <catch2/catch.hpp>
        #define SKIP()
        #endif
        #include <cstdlib>
        extern "C" int answer();
        TEST_CASE("is right", "[quick]") { REQUIRE(answer() == 42); }
        TEST_CASE("is wrong") { SECTION("inner") { REQUIRE(answer() == 41); } }
        TEST_CASE("is known", "[!mayfail]") { FAIL(); }
        TEST_CASE("is refuted", "[!shouldfail]") { FAIL(); }
        TEST_CASE("is mended", "[!shouldfail]") { SUCCEED(); }
        TEST_CASE("later") { SKIP(); }
        TEST_CASE("leaves", "[.]") { std::_Exit(0); }
        TEST_CASE("adds") {}
        TEST_CASE("adds - twice") {}
        TEST_CASE("operator*=") {}
        TEMPLATE_TEST_CASE("typed", "", int, char) {}
        SCENARIO("story") {}
        ${ODD_NAMES.map((it) => `TEST_CASE(${JSON.stringify(it)}) {}`).join("\n")}`,
    });

    expect((await workspace.fails("test")).stdout).toMatch(/inner[\s\S]*42 == 41/);
    expect(await outcomes(workspace, "unit")).toMatchObject({
      "is right": "passed",
      "is wrong": "failed",
      "is known": "passed",
      "is refuted": "passed",
      "is mended": "failed",
      later: version === 3 ? "skipped" : "passed",
    });

    expect(await chosen(workspace, ...ODD_NAMES)).toEqual(ODD_NAMES.toSorted());
    expect(await chosen(workspace, "adds,typed,story", "[quick]")).toEqual([
      "Scenario: story",
      "adds",
      "is right",
      "typed - char",
      "typed - int",
    ]);
    await workspace.ok("test", "--tests", "is r*,i*own");
    await workspace.ok("test", "--tests", "later");
    expect((await workspace.fails("test", "--tests", "leaves")).stdout).toContain("without report");
    expect((await workspace.fails("test", "--tests", "-y")).stderr).toContain("no test matches");
  },
);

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
        CU_pSuite odd = CU_add_suite("Odd", NULL, NULL);
        CU_add_test(odd, "a*, <é>", right);
        CU_add_test(odd, "ab, <é>", wrong);
        CU_set_fail_on_inactive(CU_FALSE);
        CU_set_test_active(CU_add_test(odd, "off", wrong), CU_FALSE);
        CU_add_test(CU_add_suite("Unready", refuse, NULL), "never", right);
      }`,
  });

  expect((await workspace.fails("test", "--tests", "Answer")).stdout).toContain("too large");
  expect(await outcomes(workspace, "unit")).toEqual({ right: "passed", wrong: "failed" });

  await workspace.ok("test", "--tests", "Answer.right");
  expect(await outcomes(workspace, "unit")).toEqual({ right: "passed" });

  expect(await chosen(workspace, "a*, <é>")).toEqual(["Odd.a*, <é>"]);
  await workspace.ok("test", "--tests", "Odd.off");
  expect(await outcomes(workspace, "unit")).toEqual({ off: "skipped" });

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
