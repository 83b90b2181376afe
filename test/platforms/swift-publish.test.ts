import { writeFile } from "node:fs/promises";
import AdmZip from "adm-zip";
import { expect } from "vitest";
import { debug, host } from "../support/native-fixtures.ts";
import {
  library,
  moduleManifest,
  printed,
  printing,
  writeFiles,
} from "../support/native-project.ts";
import { test } from "./swift.ts";

/** Half as much to compile. */
const debugOnly = {
  configurationSetTypes: { ONE: { like: "DLL", platforms: [host], configurations: ["Debug"] } },
  configurationSets: { main: { type: "ONE" } },
};

test("a published library is linked into a program, with the packed C libraries that it hides", async ({
  swift,
  another,
  repo,
  execute,
}) => {
  const numbers = await another("numbers");
  await writeFiles(numbers, {
    ...moduleManifest("numbers", repo, {
      ...debugOnly,
      native: { libraries: { seven: { linkage: "static", module: "CSeven" }, other: {} } },
    }),
    ...library("seven", "7"),
    ...library("other", "0"),
    // Published into the same folder as seven.h, and no C.
    "src/other/headers/templates.h": "template <class T> T same(T);",
  });
  await numbers.ok("publish");

  const vendor = await another("vendor");
  await writeFiles(vendor, {
    ...moduleManifest("libvendor", repo, {
      configurations: { default: null },
      packageArtifacts: { default: { include: ["include/**", "lib/**"] } },
    }),
    "include/vendor.h": "int vendor(void);",
    "include/internal.h": "#error not for users",
    "vendor.c": "int vendor(void) { return 30; }",
    "lib/notes.txt": "",
  });
  const shared = ["-shared", "-fPIC", "-o", vendor.path("lib/libvendor.so")];
  await execute("gcc", ...shared, vendor.path("vendor.c"));
  await vendor.ok("publish");

  const greeter = await another("greeter");
  await writeFiles(greeter, {
    ...moduleManifest("greeter", repo, {
      ...debugOnly,
      packedDependencies: { "dep/numbers": "org:numbers:1.0", "dep/vendor": "org:libvendor:1.0" },
      native: { libraries: { Greeter: { implementation: ["dep/numbers:seven", "dep/vendor"] } } },
    }),
    "src/main/swift/Greeter.swift": `import CSeven
      import libvendor
      public func greeting() -> String { "hello \\(seven() + vendor())" }`,
  });
  await greeter.ok("publish");

  await swift.declare(
    repo,
    { "dep/greeter": "org:greeter:1.0" },
    { native: { executables: { app: { implementation: ["dep/greeter"] } } } },
  );
  await swift.write("src/main/swift/main.swift", "import Greeter\nprint(greeting())");

  expect(await printed(swift)).toBe("hello 37");
  const imports = new AdmZip(greeter.path(`packages/greeter-import_${debug}.zip`));
  expect(imports.getEntries().map((it) => it.entryName)).toContain(
    `${debug}/lib/swift/Greeter/Greeter.swiftmodule`,
  );
});

test("a library is published in both linkages, and a compiler of another version refuses it", async ({
  swift,
  another,
  repo,
}) => {
  const greeter = await another("greeter");
  await writeFiles(greeter, {
    ...moduleManifest("greeter", repo, {
      native: { libraries: { Greeter: { linkage: ["shared", "static"] } } },
    }),
    "Sources/Greeter/Greeter.swift":
      "public func isDebug() -> Bool { _isDebugAssertConfiguration() }",
  });
  await greeter.ok("publish");
  const using = (toolchains: object): Promise<void> =>
    swift.declare(
      repo,
      { "dep/greeter": "org:greeter:1.0" },
      {
        native: {
          toolchains,
          executables: { app: { implementation: [{ use: "dep/greeter", linkage: "static" }] } },
        },
      },
    );
  await swift.write("Sources/main.swift", "import Greeter\nprint(isDebug())");

  await using({});
  expect(await printed(swift, "--configuration", "Release")).toBe("false");

  // Debian has one version of Swift, so this is the real compiler under another number.
  const script = `#!${process.execPath}
    const real = require("node:child_process").execFileSync("swiftc", process.argv.slice(2));
    console.log(String(real).replace(/Swift version [\\d.]+/, "Swift version 99.1"));`;
  await writeFile(swift.path("newer.cjs"), script, { mode: 0o755 });
  await using({ newer: { kind: "swift", path: "./newer.cjs" } });
  expect((await swift.fails("build")).stderr).toMatch(
    /org:greeter:1\.0 was built with Swift \d[\d.]+, which is incompatible with this compiler, Swift 99\.1/,
  );
});

test("published libraries may hide Swift from Swift and from C", async ({
  swift,
  another,
  repo,
}) => {
  const project = await another("layers");
  await writeFiles(project, {
    ...moduleManifest("layers", repo, {
      ...debugOnly,
      native: {
        libraries: {
          Low: { linkage: "static" },
          High: { implementation: ["Low"] },
          face: { implementation: ["Low"] },
        },
      },
    }),
    "Sources/Low/Low.swift": `public struct Low { public let text = "low"; public init() {} }
      @_cdecl("low") public func low() -> Int32 { 8 }`,
    "Sources/High/High.swift": `import Low
      public struct High { let low = Low(); public var text: String { low.text }; public init() {} }`,
    ...library("face", "low()", "int low(void);"),
  });
  await project.ok("publish");
  const using = (app: object): Promise<void> =>
    swift.declare(repo, { dep: "org:layers:1.0" }, { native: { executables: { app } } });
  await writeFiles(swift, {
    "main.swift": "import High\nprint(High().text)",
    "main.c": printing("face()", "#include <face.h>"),
  });

  await using({ sources: "main.swift", implementation: "dep:High" });
  expect(await printed(swift)).toBe("low");

  await using({ sources: "main.c", implementation: "dep:face" });
  expect(await printed(swift)).toBe("8");
  await swift.ok("install");
  expect(await swift.exists(`build/install/${debug}/lib/libswiftCore.so`)).toBe(true);
});
