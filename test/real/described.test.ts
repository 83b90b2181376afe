// Real projects as Debian has them, with a ws.yaml added and nothing else.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { stringify } from "yaml";
import { debug, test } from "../support/native-fixtures.ts";
import { printed } from "../support/native-project.ts";
import type { Tools } from "../support/tools.ts";
import type { Workspace } from "../support/workspace.ts";

const SLOW = { timeout: 900_000 };

async function unpack(workspace: Workspace, tools: Tools, name: string): Promise<void> {
  await fs.cp(tools.needDebianSource(name), workspace.dir, { recursive: true });
}

function declare(workspace: Workspace, native: object): Promise<unknown> {
  return workspace.write("ws.yaml", stringify({ native }, { aliasDuplicateObjects: false }));
}

async function expectPassed(workspace: Workspace, atLeast: number): Promise<void> {
  const { suites } = JSON.parse((await workspace.ok("test", "--json")).stdout);
  const cases: { outcome: string }[] = suites.flatMap((it: { cases: unknown[] }) => it.cases);
  expect(cases.filter(({ outcome }) => outcome === "passed").length).toBeGreaterThanOrEqual(
    atLeast,
  );
}

test("Lua's library, interpreter and compiler", SLOW, async ({ workspace, tools, execute }) => {
  await unpack(workspace, tools, "lua5.4");
  // Debian's luaconf.h includes a header that debian/rules writes in the same way.
  const header = "lua5.4-deb-multiarch.h";
  const script = `echo '#define DEB_HOST_MULTIARCH "any"' > "$0"`;
  await declare(workspace, {
    libraries: {
      liblua: {
        ...{ baseName: "lua5.4", linkage: ["shared", "static"], version: "0.0.0" },
        ...{ sources: "src/*.c", exclude: ["src/lua.c", "src/luac.c"], publicHeaders: "src" },
        publicDefines: ["LUA_COMPAT_5_3", "LUA_USE_LINUX"],
        systemLibraries: ["m", "dl"],
        generate: { command: ["sh", "-c", script, `<Output>/${header}`], outputs: header },
        when: [
          { files: ["src/llex.c", "src/lparser.c", "src/lcode.c"], cArgs: "-Os" },
          { linkage: "shared", linkerArgs: "-Wl,--version-script=debian/version-script" },
        ],
      },
    },
    executables: {
      lua: { sources: "src/lua.c", implementation: "liblua" },
      luac: { sources: "src/luac.c", implementation: { use: "liblua", linkage: "static" } },
    },
  });
  await workspace.write("sum.lua", "print(_VERSION, math.floor(2 ^ 10))");
  const [source, compiled] = [workspace.path("sum.lua"), workspace.path("sum.luac")];

  await printed(workspace, "luac", "--", "-o", compiled, source);
  expect(await printed(workspace, "lua", "--", compiled)).toBe("Lua 5.4\t1024");
  const loaded = await execute("ldd", workspace.path(`build/${debug}/bin/lua`));
  expect(loaded).toContain(`liblua5.4.so.0 => ${workspace.dir}`);
});

test("cJSON and its tests", SLOW, async ({ workspace, tools }) => {
  await unpack(workspace, tools, "cjson");
  const names = (await fs.readdir(workspace.path("tests")))
    .filter((it) => it.endsWith(".c") && it !== "unity_setup.c")
    .map((it) => it.slice(0, -2));
  const shared = {
    ...{ version: "1.7.15", visibility: "hidden", publicHeaders: ".", standard: "c89" },
    defines: ["CJSON_EXPORT_SYMBOLS", "CJSON_API_VISIBILITY", "ENABLE_LOCALES"],
  };
  const testOf = (name: string) => ({
    ...{ sources: `tests/${name}.c`, workingDir: "tests", systemLibraries: "m" },
    implementation: ["cjson_utils", "unity"],
  });
  await declare(workspace, {
    libraries: {
      cjson: { ...shared, sources: "cJSON.c", systemLibraries: "m" },
      cjson_utils: { ...shared, sources: "cJSON_Utils.c", api: "cjson" },
      unity: { linkage: "static", publish: false, sources: "tests/unity/src/unity.c" },
    },
    tests: {
      cJSON_test: { sources: "test.c", implementation: "cjson" },
      ...Object.fromEntries(names.map((it) => [it, testOf(it)])),
    },
  });

  await expectPassed(workspace, 22);
});

test("GoogleTest, GoogleMock and the samples", SLOW, async ({ workspace, tools }) => {
  await unpack(workspace, tools, "googletest");
  const part = (folder: string, file: string, more: object) => ({
    ...{ linkage: "static", standard: "c++14", sources: `${folder}/src/${file}.cc` },
    ...{ publicHeaders: `${folder}/include`, privateHeaders: folder, ...more },
  });
  const helpers: Record<number, string[]> = { 1: ["1"], 2: ["2"], 4: ["4"], 5: ["1"] };
  const sample = (number: number) => ({
    sources: [`${number}_unittest`, ...(helpers[number] ?? [])].map(
      (it) => `googletest/samples/sample${it}.cc`,
    ),
    // The last two have a `main` of their own, and the ninth fails a test on purpose.
    framework: number === 9 ? "plain" : "gtest",
    implementation: number < 9 ? "gtest_main" : "gtest",
  });
  const numbers = Array.from({ length: 10 }, (_, index) => index + 1);
  await declare(workspace, {
    libraries: {
      gtest: part("googletest", "gtest-all", { systemLibraries: "pthread" }),
      gtest_main: part("googletest", "gtest_main", { api: "gtest" }),
      gmock: part("googlemock", "gmock-all", { api: "gtest" }),
      gmock_main: part("googlemock", "gmock_main", { api: "gmock" }),
    },
    tests: Object.fromEntries(numbers.map((it) => [`sample${it}`, sample(it)])),
  });

  await workspace.ok("build");
  await expectPassed(workspace, 50);
  const ninja = await workspace.read(`.ws/build/${debug}/build.ninja`);
  expect(ninja, "the system's copy is not linked").not.toMatch(/-lgtest|\/usr\/\S*libgtest/);
});
