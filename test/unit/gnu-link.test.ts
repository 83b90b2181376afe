import { expect, test } from "vitest";
import { joinSettings, type System } from "../../src/model/native.ts";
import { emptyLibrary } from "../../src/native/graph/library.ts";
import { versionedNames } from "../../src/native/toolchains/file-names.ts";
import { linkFlags } from "../../src/native/toolchains/gnu/link.ts";
import type { LinkRequest } from "../../src/native/toolchains/toolchain.ts";

function flagsFor(os: System, plain: string, more: Partial<LinkRequest>): string {
  const [final = ""] = versionedNames(plain, more.library ?? {});
  const request: LinkRequest = {
    ...{ linkage: "shared", output: final, final, importLibrary: undefined, objects: [] },
    ...{ libraries: [], whole: [], indirect: [], loadedDirectly: [], runtimeDirs: [] },
    ...{ languages: [], compilerDirs: [], hasTests: false, optimized: false },
    settings: joinSettings([]),
    formatPath: (path) => path,
    ...more,
  };
  return linkFlags({ os, arch: "x64" }, request).join(" ").replaceAll("-Xlinker ", "");
}

test.for([
  ["libx.so", { version: "1.2" }, "libx.so.1.2 libx.so.1 libx.so"],
  ["libx.so", { soversion: "3" }, "libx.so.3 libx.so"],
  ["libx.dylib", { version: "1.2", soversion: "3" }, "libx.1.2.dylib libx.3.dylib libx.dylib"],
  ["x.dll", { version: "1.2" }, "x.dll"],
] as const)("the names of %s with %o", ([plain, versions, names]) => {
  expect(versionedNames(plain, versions).join(" ")).toBe(names);
});

test("a library's version is recorded as each system has it", () => {
  const library = { version: "1.2.3.4", exportAll: true };
  expect(flagsFor("macos", "libx.1.2.3.4.y.dylib", { library })).toContain(
    "@rpath/libx.1.2.3.4.y.1.dylib -compatibility_version 1 -current_version 1.2.3",
  );
  expect(flagsFor("windows", "x.dll", { library })).toContain(
    "--export-all-symbols --major-image-version 1 --minor-image-version 2",
  );
});

test("an archive that two libraries name is taken whole only the first time", () => {
  const origin = { module: { group: "g", name: "n", version: "1" } };
  const libraries = ["a", "b"].map((it) => ({ ...emptyLibrary(it, origin), linkFiles: ["z.a"] }));
  expect(flagsFor("macos", "libx.dylib", { libraries, whole: ["z.a"] })).toMatch(
    / -force_load z.a z.a$/,
  );
});

test.for([
  ["windows", "x.dll", "20240116.2", "on Windows"],
  ["macos", "libx.dylib", "1.256", "on macOS"],
] as const)("a version that %s cannot record is an error", ([os, plain, version, hint]) => {
  expect(() => flagsFor(os, plain, { library: { version } })).toThrow(
    expect.objectContaining({ hint: expect.stringContaining(hint) }),
  );
});
