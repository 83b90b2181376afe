// `ws test` in projects that another system builds.
import { expect } from "vitest";
import { manifestOf, writeProject } from "../support/external-projects.ts";
import { test } from "../support/native-fixtures.ts";
import { writeFiles } from "../support/native-project.ts";
import { outcomes } from "../support/test-results.ts";

const SYSTEMS = ["cmake", "meson", "configure"] as const;

const PROGRAMS = {
  "good.c": "int main(void) { return 0; }",
  "bad.c": 'int puts(const char *);\nint main(void) { puts("two is not three"); return 1; }',
  "later.c": "int main(void) { return 77; }",
};

const DECLARATIONS = {
  cmake: {
    "CMakeLists.txt": `enable_testing()
foreach(it good bad later)
  add_executable(\${it} \${it}.c)
  add_test(NAME \${it} COMMAND \${it})
endforeach()
set_tests_properties(later PROPERTIES SKIP_RETURN_CODE 77)`,
  },
  meson: {
    "meson.build": `foreach name : ['good', 'bad', 'later']
  test(name, executable(name, name + '.c'), suite: name + 's')
endforeach`,
  },
  configure: { "Makefile.am": "check_PROGRAMS = good bad later\nTESTS = $(check_PROGRAMS)" },
};

test.for(SYSTEMS)(
  "the tests of a %s project are reported, here through the runner of a cross build",
  async (system, { workspace, tools }) => {
    for (const tool of ["aarch64-g++", "qemu-aarch64"] as const) tools.need(tool);
    await writeProject(workspace, tools, system, {
      extra: { ...PROGRAMS, ...DECLARATIONS[system] },
    });
    await workspace.manifest(manifestOf(system, [], { native: { platforms: { arm64: {} } } }));
    const task = ["test", "--platform", "arm64"];
    const results = () => outcomes(workspace, "it", "arm64_Debug");

    const { stdout, stderr } = await workspace.fails(...task, "--json");
    expect(stdout + stderr).toContain("1 test failed");
    expect(await results()).toEqual({ good: "passed", bad: "failed", later: "skipped" });
    expect(await workspace.read("build/reports/tests/index.html")).toContain("two is not three");

    expect((await workspace.fails(...task, "--tests", "nothing")).stderr).toContain(
      "no test match",
    );
    if (system === "configure") return;
    await workspace.ok(...task, "--tests", "go*");
    expect(await results()).toEqual({ good: "passed" });
  },
);

test.for([...SYSTEMS, "command"] as const)(
  "a %s project without tests says so",
  async (system, { workspace, tools }) => {
    await writeProject(workspace, tools, system);
    expect((await workspace.ok("test")).stderr).toContain("it has no tests");
  },
);

test("a test that ctest cannot start, or that takes too long, fails", async ({
  workspace,
  tools,
}) => {
  tools.need("cmake");
  await writeFiles(workspace, {
    "ws.yaml": "name: it\nbuildWith: { cmake: ., testTimeout: 1 }",
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.19)
project(it NONE)
enable_testing()
add_test(NAME absent COMMAND /no/such/program)
add_test(NAME slow COMMAND sleep 100)
add_test(NAME off COMMAND false)
set_tests_properties(off PROPERTIES DISABLED ON)`,
  });
  await workspace.fails("test");
  expect(await outcomes(workspace, "it")).toEqual({
    absent: "failed",
    slow: "failed",
    off: "skipped",
  });
});

test("ctest's tests are found by any name", async ({ workspace, tools }) => {
  tools.need("cmake");
  const names = ["a, b[0]", "a*", "-x: \\é", "off (Disabled)", " padded "];
  await writeFiles(workspace, {
    "ws.yaml": "name: it\nbuildWith: cmake",
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.19)
project(it NONE)
enable_testing()
add_test(NAME a COMMAND false)
${names.map((it) => `add_test(NAME [=[${it}]=] COMMAND true)`).join("\n")}
add_test(NAME Few/Valued.holds/0 COMMAND true)
add_test(NAME Typed.fits<int> COMMAND true)`,
  });
  const values = [...names, "Valued.holds,Typed.fits"];
  await workspace.ok("test", ...values.map((it) => `--tests=${it}`));
  expect(Object.keys(await outcomes(workspace, "it"))).toHaveLength(names.length + 2);
});

test("a plain `make check` is one test, and its time-out ends all that it started", async ({
  workspace,
  tools,
}) => {
  tools.need("make");
  const checking = (rule: string) =>
    writeFiles(workspace, {
      "ws.yaml": "name: it\nbuildWith: { configure: ., testTimeout: 2 }",
      configure: 'echo "prefix = $(echo "$1" | cut -d= -f2)" > config.mk',
      Makefile: `include config.mk\nall:\ninstall:\n\tcp Makefile $(DESTDIR)$(prefix)\n${rule}`,
    });
  await checking("");
  expect((await workspace.ok("test")).stderr).toContain("it has no tests");
  await checking("check:\n\ttrue");
  await workspace.ok("test");
  expect(await outcomes(workspace, "it")).toEqual({ it: "passed" });
  await checking("check:\n\tsh -c 'sleep 1000; true'; true");
  const { stdout, stderr } = await workspace.fails("test");
  expect(stdout + stderr).toContain("timed out after 2 s");
});
