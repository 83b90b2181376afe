import { expect } from "vitest";
import { debug, host, release, test } from "../support/native-fixtures.ts";
import { library, printed, printing, writeFiles } from "../support/native-project.ts";

const optimised = [
  "#ifdef __OPTIMIZE__",
  "#define OPTIMISED 1",
  "#else",
  "#define OPTIMISED 0",
  "#endif",
];

test("Debug is the default, and Release is optimised with its symbols in their own file", async ({
  workspace,
  tools,
  execute,
}) => {
  await workspace.manifest("native: { executables: { app: } }");
  await writeFiles(workspace, { "src/main/c/main.c": printing("OPTIMISED", ...optimised) });
  const sections = async (file: string) =>
    (await tools.run("readelf", ["--sections", "--wide", workspace.path(file)])).stdout;

  await workspace.ok("build");
  expect(await workspace.exists(`build/${release}`)).toBe(false);
  await workspace.ok("buildRelease");

  expect(await execute(workspace.path(`build/${debug}/bin/app`))).toBe("0");
  expect(await execute(workspace.path(`build/${release}/bin/app`))).toBe("1");
  expect(await sections(`build/${debug}/bin/app`)).toContain(".debug_info");
  expect(await sections(`build/${release}/bin/app.debug`)).toContain(".debug_info");
  const stripped = await sections(`build/${release}/bin/app`);
  expect(stripped).not.toContain(".debug_info");
  expect(stripped).toContain(".gnu_debuglink");
});

test("a build type of the user's own starts from the one that it is like", async ({
  workspace,
}) => {
  await workspace.manifest(`
    native:
      buildTypes:
        Profile: { like: Release, defines: SAMPLES=9, cArgs: -DDEPTH=4 }
      executables: { app: }`);
  await writeFiles(workspace, {
    "src/main/c/main.c": printing(["OPTIMISED", "SAMPLES", "DEPTH"], ...optimised),
  });

  expect(await printed(workspace, "--configuration", "Profile")).toBe("1 9 4");
  expect(await workspace.exists(`build/${host}_Profile/bin/app`)).toBe(true);

  const { code, stderr } = await workspace.run("build", "--configuration", "Profle");
  expect(code).toBe(2);
  expect(stderr).toMatch(/Profle[\s\S]*Profile/);
});

test("`when` adds settings where all its conditions hold", async ({ workspace }) => {
  await workspace.manifest(`
    native:
      flavors: [english, french]
      libraries:
        part:
          linkage: [shared, static]
          when:
            - { linkage: shared, defines: LINKAGE=1 }
            - { linkage: static, defines: LINKAGE=2 }
      executables:
        app:
          sources: main.c
          when:
            - { flavor: english, sources: english.c, implementation: part }
            - { flavor: french, sources: french.c, implementation: { use: part, linkage: static } }
            - { configuration: Debug, defines: LEVEL=1 }
            - { configuration: Release, flavor: french, defines: LEVEL=2 }
            - { configuration: Release, flavor: english, defines: LEVEL=3 }
            - { os: linux, platform: ${host}, toolchain: gcc, defines: HERE=1 }
            - { os: windows, cArgs: /W4 }
            - { toolchain: clang, cArgs: -Weverything }`);
  await writeFiles(workspace, {
    ...library("part", "LINKAGE"),
    "english.c": "int dial = 44;",
    "french.c": "int dial = 33;",
    "main.c": printing(
      ["dial", "part()", "LEVEL", "HERE"],
      "#include <part.h>",
      "extern int dial;",
    ),
  });

  expect(await printed(workspace)).toBe("44 1 1 1");
  const french = ["--flavor", "french", "--configuration", "Release"];
  expect(await printed(workspace, ...french)).toBe("33 2 2 1");
});

test("--all-variants builds each component within its limits", async ({ workspace }) => {
  await workspace.manifest(`
    native:
      flavors: [free, paid]
      executables:
        app: { sources: main.c }
        probe: { sources: main.c, configurations: Debug }
        till: { sources: main.c, flavors: paid }
        tray: { sources: main.c, platforms: Win32 }`);
  await writeFiles(workspace, { "main.c": printing("0") });

  await workspace.ok("build", "--all-variants");

  const programs = (await workspace.tree("build")).filter((file) => /^\w+\/bin\/\w+$/.test(file));
  expect(programs).toEqual([
    `${debug}_free/bin/app`,
    `${debug}_free/bin/probe`,
    `${debug}_paid/bin/app`,
    `${debug}_paid/bin/probe`,
    `${debug}_paid/bin/till`,
    `${release}_free/bin/app`,
    `${release}_paid/bin/app`,
    `${release}_paid/bin/till`,
  ]);
});

test("one build uses two flavors of a library", async ({ workspace, execute }) => {
  await workspace.manifest(`
    native:
      flavors: [normal, metrics]
      libraries:
        engine:
          when:
            - { flavor: normal, defines: COUNTERS=0 }
            - { flavor: metrics, defines: COUNTERS=8 }
      executables:
        plain: { sources: main.c, implementation: engine }
        measured: { sources: main.c, implementation: { use: engine, flavor: metrics } }`);
  await writeFiles(workspace, {
    ...library("engine", "COUNTERS"),
    "main.c": printing("engine()", "#include <engine.h>"),
  });

  await workspace.ok("build");

  expect(await execute(workspace.path(`build/${debug}_normal/bin/plain`))).toBe("0");
  expect(await execute(workspace.path(`build/${debug}_normal/bin/measured`))).toBe("8");
});
