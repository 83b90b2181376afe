import fs from "node:fs/promises";
import { expect } from "vitest";
import { debug, host, release, test } from "../support/native-fixtures.ts";
import {
  library,
  moduleManifest,
  printed,
  printing,
  publishModule,
  writeFiles,
} from "../support/native-project.ts";
import { readDescriptor, readZip } from "../support/release.ts";

/** The blocks of a program that uses one packed module, at dep/<name>. */
function userOf(name: string, use: string | object = `dep/${name}`, native: object = {}) {
  return {
    packedDependencies: { [`dep/${name}`]: `org:${name}:1.0` },
    native: { executables: { app: { implementation: [use] } }, ...native },
  };
}

/** The blocks of a library that uses one packed module. */
function libraryOver(used: string, name: string, settings: object) {
  return {
    packedDependencies: { [`dep/${used}`]: `org:${used}:1.0` },
    native: { libraries: { [name]: settings } },
  };
}

test("a published library is fetched, linked and installed, and the install stands alone", async ({
  workspace,
  repo,
  sandbox,
  tools,
  execute,
}) => {
  const when = [
    { configuration: "Debug", defines: "VALUE=1" },
    { configuration: "Release", defines: "VALUE=2" },
  ];
  const baseBlocks = { native: { libraries: { base: { when } } } };
  const base = await publishModule(workspace, repo, "base", baseBlocks, library("base", "VALUE"));
  const greet = await publishModule(
    workspace,
    repo,
    "greet",
    libraryOver("base", "greet", { implementation: "dep/base", publicDefines: "GREET_API=3" }),
    library("greet", "base() + 40", "#include <base.h>"),
  );
  for (const project of [base, greet]) await project.remove(".");
  await writeFiles(workspace, {
    ...moduleManifest("app", repo, userOf("greet")),
    "src/main/c/main.c": printing(["greet()", "GREET_API"], "#include <greet.h>"),
  });

  expect(await printed(workspace)).toBe("41 3");
  await workspace.ok("install", "--configuration", "Release");

  await fs.rename(workspace.path("build/install", release), sandbox.path("moved"));
  for (const folder of [workspace.home, workspace.dir, repo.dir]) await sandbox.remove(folder);
  expect(await execute(sandbox.path("moved/bin/app"))).toBe("42 3");
  const files = await sandbox.tree("moved");
  expect(files).toEqual(["bin/app", "lib/libbase.so", "lib/libgreet.so"]);
  for (const file of files) {
    const { stdout } = await tools.run("readelf", ["--dynamic", sandbox.path("moved", file)]);
    const folders = /path: \[(.*)\]/.exec(stdout)?.[1]?.split(":") ?? [];
    expect(folders.filter((it) => !it.startsWith("$ORIGIN"))).toEqual([]);
    expect((await sandbox.bytes(`moved/${file}`)).includes(sandbox.dir), file).toBe(false);
  }
});

test("the import, runtime and debugging zips follow from the components", async ({
  workspace,
  repo,
}) => {
  const native = {
    libraries: { greet: { linkage: ["shared", "static"], publicDefines: "GREET_API=3" } },
    executables: { tool: { implementation: "greet" } },
    tests: { check: { component: "greet" } },
  };
  await writeFiles(workspace, {
    ...moduleManifest("greet", repo, { native }),
    ...library("greet", "1"),
    "src/greet/c/private.h": "",
    "src/tool/c/main.c": printing("greet()", "#include <greet.h>"),
    "src/check/c/main.c": "int main(void) { return 0; }",
  });

  await workspace.ok("publish");

  const { artifacts } = await readDescriptor(repo, "org/greet/1.0/ivy-1.0.xml");
  const ofVariants = ["import", "runtime", "debugging"].flatMap((stage) =>
    [debug, release].map((variant) => `${stage}_${variant}`),
  );
  expect(artifacts.map(({ conf }) => conf)).toEqual(expect.arrayContaining(ofVariants));
  const zip = (name: string) => readZip(repo, `org/greet/1.0/greet-${name}-1.0.zip`);
  const files = async (name: string) =>
    Object.keys(await zip(name)).filter((file) => !/^build_info\/|\.cps$/.test(file));
  const inRelease = (...names: string[]) => names.map((name) => `${release}/${name}`);
  expect(await files("import_common")).toEqual(["include/greet.h"]);
  expect(await files(`import_${release}`)).toContain(`${release}/lib/libgreet.a`);
  expect(await files(`runtime_${release}`)).toEqual(inRelease("bin/tool", "lib/libgreet.so"));
  expect(await files(`debugging_${release}`)).toEqual(
    inRelease("bin/tool.debug", "lib/libgreet.so.debug"),
  );

  const specification = (await zip(`import_${release}`))[`${release}/lib/cps/greet.cps`] ?? "";
  expect(JSON.parse(specification)).toMatchObject({
    cps_version: expect.any(String),
    name: "greet",
    version: "1.0",
    platform: { kernel: expect.stringMatching(/linux/i) },
  });
  expect(specification).toContain("GREET_API");
  expect(specification).toContain("@prefix@/include");
  expect(specification).not.toContain(workspace.dir);
});

test("usage travels through packed static and header-only modules", async ({ workspace, repo }) => {
  const root = { linkage: "static", systemLibraries: "m", publicDefines: "ROOT" };
  await publishModule(
    workspace,
    repo,
    "root",
    { native: { libraries: { root } } },
    library("root", "cbrt(cube) + 0.5", "double cbrt(double);", "double cube = 27;"),
  );
  await publishModule(
    workspace,
    repo,
    "trunk",
    libraryOver("root", "trunk", { linkage: "static", implementation: "dep/root" }),
    library("trunk", "root() + 10", "#include <root.h>"),
  );
  await publishModule(
    workspace,
    repo,
    "leaf",
    libraryOver("trunk", "leaf", { linkage: "headers", api: "dep/trunk", publicDefines: "TWO=2" }),
    { "include/leaf.h": "#include <trunk.h>\n#define LEAF (trunk() * TWO)" },
  );
  await writeFiles(workspace, {
    ...moduleManifest("app", repo, userOf("leaf")),
    "src/main/c/main.c": printing(
      "LEAF",
      "#include <leaf.h>",
      "#if __has_include(<root.h>) || ROOT",
      "#error a private dependency is visible",
      "#endif",
    ),
  });

  expect(await printed(workspace)).toBe("26");
});

test("a user picks one component of a module, and its linkage", async ({ workspace, repo }) => {
  const libraries = {
    wanted: { linkage: ["shared", "static"] },
    other: { publicDefines: "OTHER" },
  };
  const files = { ...library("wanted", "1"), ...library("other", "2") };
  await publishModule(workspace, repo, "kit", { native: { libraries } }, files);
  await writeFiles(workspace, {
    ...moduleManifest("app", repo, userOf("kit", { use: "dep/kit:wanted", linkage: "static" })),
    "src/main/c/main.c": printing("wanted()", "#include <wanted.h>", "#if OTHER\n#error\n#endif"),
  });

  expect(await printed(workspace)).toBe("1");
  await workspace.ok("install");
  expect(await workspace.tree(`build/install/${debug}`)).toEqual(["bin/app"]);

  await writeFiles(workspace, moduleManifest("app", repo, userOf("kit", "dep/kit:wantde")));
  const { code, stderr } = await workspace.run("build");
  expect(code).not.toBe(0);
  expect(stderr).toMatch(/wantde[\s\S]*wanted/);
});

test.skipIf(host !== "x64")(
  "a module for another architecture is named before the linker runs",
  async ({ workspace, repo, tools }) => {
    tools.need("aarch64-g++");
    const blocks = { native: { libraries: { greet: {} } } };
    await publishModule(workspace, repo, "greet", blocks, library("greet", "1"));
    const platforms = { arm64: { os: "linux", arch: "arm64" } };
    await writeFiles(workspace, {
      ...moduleManifest("app", repo, userOf("greet", "dep/greet", { platforms })),
      "src/main/c/main.c": printing("greet()", "#include <greet.h>"),
    });

    expect(await printed(workspace)).toBe("1");
    const { stderr } = await workspace.fails("build", "--platform", "arm64");

    expect(stderr).toMatch(/^error: .*greet.*(x64|x86.64).*(arm64|aarch64)/m);
    expect(stderr).not.toContain("FAILED");
  },
);
