import fs from "node:fs/promises";
import { expect } from "vitest";
import { debug, release } from "../support/native-fixtures.ts";
import { library, printed, printing, writeFiles } from "../support/native-project.ts";
import type { Workspace } from "../support/workspace.ts";
import { test } from "./swift.ts";

async function modulesBuilt(workspace: Workspace): Promise<string[]> {
  const { stderr } = await workspace.ok("build");
  return [...stderr.matchAll(/compile the module (\w+)/g)].map(([, name = ""]) => name).sort();
}

test("a second build does nothing, and an edit rebuilds its module and those that use it", async ({
  swift,
}) => {
  await swift.manifest(`
    native:
      libraries:
        Base: { linkage: static }
        Middle: { api: [Base] }
        Aside: { linkage: [shared, static], implementation: [limits] }
        limits: { linkage: headers }
      executables:
        app: { implementation: [Middle, Aside] }`);
  await writeFiles(swift, {
    "src/Base/swift/Base.swift": "public func base() -> Int { 1 }",
    "src/Middle/swift/Middle.swift": "import Base\npublic func middle() -> Int { base() + 10 }",
    "src/Aside/swift/Aside.swift": "import limits\npublic func aside() -> Int32 { MOST }",
    "src/limits/headers/most.h": "#define MOST 5",
    "src/main/swift/main.swift":
      "import Aside\nimport Base\nimport Middle\nprint(base(), middle(), aside())",
  });

  expect(await modulesBuilt(swift)).toEqual(["Aside", "Base", "Middle", "app"]);
  expect((await swift.ok("build")).stderr).not.toMatch(/^\[\d+\/\d+\]/m);
  expect(await swift.read("compile_commands.json")).toMatch(/Middle\.swift",.*swiftc/);

  await swift.write("src/Middle/swift/More.swift", "public func more() {}");
  expect(await modulesBuilt(swift)).toEqual(["Middle", "app"]);

  await swift.write("src/limits/headers/most.h", "#define MOST 500\n");
  const rebuilt = await modulesBuilt(swift);
  expect(rebuilt).toContain("Aside");
  expect(rebuilt).not.toContain("Middle");
  expect(await printed(swift)).toBe("1 11 500");

  await swift.write("src/main/swift/main.swift", "import limits\nprint(MOST)");
  expect((await swift.fails("build")).stderr).toMatch(
    /error: app imports limits, .*\nhint: add it to the implementation of app/,
  );
});

test("Swift on C on C++ builds in Release with its settings, and installs with its run time", async ({
  another,
  execute,
  sandbox,
}) => {
  const project = await another("two words, é");
  await project.manifest(`
    native:
      libraries:
        core: { linkage: static }
        c-face: { linkage: static, module: CFace, implementation: [core], publicDefines: STEP=3 }
        kit:
          module: Kit
          implementation: [c-face]
          swiftVersion: 6
          defines: [FANCY, PLAIN=0]
          when: { toolchain: swift, swiftArgs: [-D, EXTRA] }
      executables:
        my-app: { implementation: [kit] }`);
  await writeFiles(project, {
    "src/core/cpp/core.cpp":
      'extern "C" int core() { try { throw 4; } catch (int it) { return it; } }',
    "Sources/CFace/include/face.h": "int face(void);\nenum { step = STEP };",
    "Sources/CFace/face.c": "int core(void);\nint face(void) { return core(); }",
    "Sources/Kit/include/inner.h": "int inner(void);",
    "Sources/Kit/inner.c": "int inner(void) { return 9; }",
    "Sources/Kit/Kit.swift": `import CFace
      #if swift(>=6) && FANCY && EXTRA && !PLAIN && !DEBUG
      public func kit() -> String { "\\(face()) \\(step) \\(inner())" }
      #endif`,
    "Sources/my-app/App.swift":
      "import Kit\n@main struct App { static func main() { print(kit()) } }",
  });

  await project.ok("install", "--configuration", "Release");

  const moved = sandbox.path("moved");
  await fs.rename(project.path(`build/install/${release}`), moved);
  await fs.rm(project.path("build"), { recursive: true });
  const program = `${moved}/bin/my-app`;
  expect(await execute(program)).toBe("4 3 9");
  const loaded = (await execute("env", "LD_TRACE_LOADED_OBJECTS=1", program)).split("\n");
  const ofSwift = loaded.filter((line) => /libswift|libkit/.test(line));
  expect(ofSwift.join()).toContain("libswiftCore");
  expect(ofSwift.filter((line) => !line.includes(moved))).toEqual([]);
  expect(await fs.readdir(`${moved}/lib`)).not.toContain("libFoundation.so");
});

test("C calls Swift, and a binary may consist of Swift archives alone", async ({ swift }) => {
  await swift.manifest(`
    native:
      libraries:
        Answer: { linkage: static, implementation: [two] }
        two: { linkage: static }
        whole: { implementation: [Answer] }
      executables:
        viaShared: { sources: main.c, implementation: [whole] }
        viaStatic: { sources: main.c, implementation: [Answer], linkerArgs: "-Wl,-z,now" }`);
  await writeFiles(swift, {
    ...library("two", "2"),
    "src/Answer/swift/Answer.swift": `import Foundation
      import two
      @_cdecl("answer") public func answer() -> Int32 { Int32(Data(count: 40).count) + two() }`,
    "main.c": printing("answer()", "int answer(void);"),
  });

  expect(await printed(swift, "viaShared")).toBe("42");
  expect(await printed(swift, "viaStatic")).toBe("42");
  expect(await swift.exists(`build/${debug}/lib/swift/Answer/Answer.swiftmodule`)).toBe(true);
});

test("Swift can be a platform's whole toolchain, and one that it cannot build for is left out", async ({
  swift,
}) => {
  await swift.manifest(`
    native:
      platforms: { board: { arch: riscv64 } }
      executables: { app: }`);
  await writeFiles(swift, {
    "src/main/headers/which.h": "int which(void);",
    "src/main/c/which.c": "int which(void) { return __clang__; }",
    "src/main/swift/main.swift": "print(which())",
  });

  expect((await swift.ok("toolchains")).stdout).toMatch(/swift +swift \d+\.\d+.*swiftc/);
  expect(await printed(swift, "--toolchain", "swift")).toBe("1");
  expect((await swift.fails("build", "--platform", "board")).stderr).toMatch(/swiftc builds for/);
});
