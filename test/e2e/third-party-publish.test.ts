// Third-party libraries, and checkouts that an entry describes, in reports and in releases.
import { expect } from "vitest";
import { cmakeLists } from "../support/external-projects.ts";
import { moduleManifest, printed, printing, writeFiles } from "../support/native-project.ts";
import { readZip } from "../support/release.ts";
import { test } from "../support/source-fixtures.ts";
import { buildTar } from "../support/tar-builder.ts";
import type { Workspace } from "../support/workspace.ts";

const debugOnly = {
  configurationSetTypes: { One: { like: "DLL_64", configurations: ["Debug"] } },
  configurationSets: { main: { type: "One" } },
};

async function writeArchive(to: Workspace, file: string, files: object): Promise<void> {
  const entries = Object.entries(files).map(([name, text]) => ({
    name: `top/${name}`,
    content: `${text}\n`,
  }));
  await to.write(file, buildTar(entries));
}

/** An entry for a library whose one function has its name. */
async function compiled(to: Workspace, name: string, body: string, keys = {}): Promise<object> {
  const url = `${name}-1.0.tar`;
  await writeArchive(to, url, { "a.c": body, [`api/${name}.h`]: `int ${name}(void);` });
  const libraries = { [name]: { sources: "a.c", publicHeaders: "api" } };
  return { url, native: { libraries }, ...keys };
}

const patch = (value: number): string =>
  `--- a/odd/sdk.h\n+++ b/odd/sdk.h\n@@ -1 +1 @@\n-#define SDK 0\n+#define SDK ${value}`;

test("a release takes along the libraries that its users need, and no others", async ({
  workspace,
  sandbox,
}) => {
  const repo = await sandbox.folder("repository");
  await writeArchive(workspace, "sdk-2.1.tar", { "odd/sdk.h": "#define SDK 0" });
  await writeArchive(workspace, "unused.tar", { "include/unused.h": "" });
  const thirdPartyDependencies = {
    "dep/loaded": await compiled(workspace, "loaded", "int loaded(void) { return 1; }", {
      linkage: "shared",
    }),
    "dep/inner": await compiled(
      workspace,
      "inner",
      "#include <loaded.h>\nint inner(void) { return loaded() + 1; }",
      { uses: ["dep/loaded"] },
    ),
    "dep/open": await compiled(workspace, "open", "int open(void) { return 30; }", {
      usage: { includeDirs: ["include"], libraries: ["lib/*.a"], defines: ["OPEN=4"] },
    }),
    "dep/sdk": {
      ...{ url: "sdk-2.1.tar", buildWith: "none", patches: ["patches/*.patch"] },
      ...{ usage: { includeDirs: ["odd"] }, licenses: [{ name: "MIT" }] },
    },
    "dep/unused": "unused.tar",
    "dep/windows": { url: "unused.tar", when: { os: "windows" } },
  };
  const api = ["dep/sdk", "dep/open", "dep/windows"];
  const native = { libraries: { top: { sources: "top.c", api, implementation: ["dep/inner"] } } };
  await writeFiles(workspace, {
    ...moduleManifest("top", repo, { ...debugOnly, thirdPartyDependencies, native }),
    "top.c": "#include <inner.h>\nint top(void) { return inner(); }",
    "patches/1.patch": patch(5),
  });
  await workspace.ok("publish");
  expect((await repo.tree(".")).filter((it) => /ivy.*\.xml$/.test(it))).toEqual([
    "org/top/1.0/ivy-1.0.xml",
    "thirdparty/loaded/1.0/ivy-1.0.xml",
    "thirdparty/open/1.0/ivy-1.0.xml",
    "thirdparty/sdk/2.1/ivy-2.1.xml",
  ]);
  expect(await repo.read("thirdparty/sdk/2.1/ivy-2.1.xml")).toContain('<license name="MIT"');
  const script = await readZip(repo, "org/top/1.0/top-buildScript-1.0.zip");
  expect(Object.keys(script)).toContain("patches/1.patch");

  const user = await workspace.another({ name: "user", home: "other-home" });
  await writeFiles(user, {
    ...moduleManifest("user", repo, {
      packedDependencies: { "dep/top": "org:top:1.0" },
      ...debugOnly,
      native: { executables: { app: { sources: "main.c", implementation: ["dep/top"] } } },
    }),
    "main.c": printing(
      ["top()", "open()", "OPEN", "SDK"],
      "#include <sdk.h>\n#include <open.h>\nint top(void);",
    ),
  });
  expect(await printed(user)).toBe("2 30 4 5");
  await writeArchive(user, "sdk-2.1.tar", { "include/sdk.h": "" });
  await writeFiles(
    user,
    moduleManifest("user", repo, {
      packedDependencies: { "dep/top": "org:top:1.0" },
      thirdPartyDependencies: { "dep/sdk": "sdk-2.1.tar" },
      ...debugOnly,
    }),
  );
  expect((await user.ok("fetch")).stderr).not.toContain("several things meet");
  expect(await user.read("dep/sdk/include/sdk.h")).toBe("\n");

  // Every zip holds the build's number, so these differ from those that are published.
  const later = workspace.with({ env: { BUILD_NUMBER: "2" } });
  await later.ok("publish", "-Pversion=2.0");
  await workspace.write("patches/1.patch", `${patch(6)}\n`);
  const { stderr } = await later.fails("publish", "-Pversion=3.0");
  expect(stderr).toMatch(
    /sdk:2.1 is already in .* made from other[\s\S]*give the entry a `version`/,
  );
});

test("reports and tasks know a library by its path", async ({ workspace, sandbox }) => {
  await writeArchive(workspace, "sdk-2.1.tar", { "odd/sdk.h": "#define SDK 0", "include/a.h": "" });
  await writeArchive(workspace, "plain.tar", { "include/plain.h": "" });
  const repo = await sandbox.folder("repository");
  await writeFiles(workspace, {
    ...moduleManifest("top", repo, {
      thirdPartyDependencies: {
        "dep/sdk": { url: "sdk-2.1.tar", patches: ["1.patch"], uses: ["dep/plain"] },
        "dep/plain": "plain.tar",
      },
      sourceDependencyTasks: { where: [{ invoke: ["pwd"] }] },
    }),
    "1.patch": patch(5),
  });
  const { components } = JSON.parse((await workspace.ok("sbom")).stdout);
  expect(components[0]).toMatchObject({
    purl: expect.stringMatching(/^pkg:generic\/thirdparty\/sdk@2.1\?checksum=sha256%3A\w{64}$/),
    pedigree: { patches: [{ diff: { url: "1.patch" } }] },
    properties: expect.arrayContaining([{ name: "ws:path", value: "dep/sdk" }]),
  });
  const { stdout, stderr } = await workspace.ok("dependencies", "where");
  expect(stdout).toContain("└── thirdparty:plain:unspecified (third party) at dep/plain");
  expect(stdout + stderr).not.toContain("third-party/");
  expect((await workspace.run("publish")).stderr).toMatch(/plain must be published.*no version/);
  expect((await workspace.run("sdk:dependencies")).stderr).toContain("dep/sdk is a third-party");
  expect((await workspace.run("remove", "dep/plain")).stderr).toContain("sdk uses dep/plain");
  await workspace.ok("remove", "dep/sdk");
  expect(await workspace.read("ws.yaml")).not.toContain("sdk");
});

test("checkouts without a manifest are built and published as their entries say", async ({
  workspace,
  sandbox,
  sources,
  tools,
}) => {
  const repo = await sandbox.folder("repository");
  const [headers, base, middle] = await Promise.all([
    sources.git("headers", { "odd/h.h": "#define H (7 + MORE)\n" }),
    sources.git("base", { "b.c": "#include <h.h>\nint base(void) { return H; }\n" }),
    sources.git("middle", {
      "m.c": "int base(void);\nint middle(void) { return base() + 1; }\n",
      "CMakeLists.txt": cmakeLists(
        "find_package(base REQUIRED)",
        "add_library(middle m.c)",
        "target_link_libraries(middle base::base)",
        "install(TARGETS middle)",
      ),
    }),
  ]);
  const sourceDependencies = {
    "lib/headers": { ...headers.entry(), usage: { includeDirs: ["odd"], defines: ["MORE=1"] } },
    "lib/base": {
      ...{ ...base.entry(), uses: ["lib/headers"] },
      native: { libraries: { base: { sources: "b.c", linkage: "static" } } },
    },
    "lib/middle": { ...middle.entry(), buildWith: "cmake", uses: ["lib/base"] },
  };
  const main = printing(["middle()", "H"], "#include <h.h>\nint middle(void);");
  const program = (use: string): object => ({ app: { sources: "main.c", implementation: [use] } });
  const libraries = { top: { linkage: "headers", api: ["lib/middle"] } };
  const native = { libraries, executables: program("top") };
  await writeFiles(workspace, {
    ...moduleManifest("top", repo, { ...debugOnly, sourceDependencies, native }),
    "main.c": main,
  });
  expect(await printed(workspace)).toBe("9 8");
  await workspace.ok("publish");
  for (const cwd of Object.keys(sourceDependencies).map((it) => workspace.path(it)))
    expect((await tools.run("git", ["status", "--short"], { cwd })).stdout).toBe("");

  const user = await workspace.another({ name: "user" });
  const packedDependencies = { "dep/top": "org:top:1.0" };
  const blocks = { ...debugOnly, packedDependencies, native: { executables: program("dep/top") } };
  await writeFiles(user, { ...moduleManifest("user", repo, blocks), "main.c": main });
  expect(await printed(user)).toBe("9 8");

  const packageArtifacts = { all: { includeBuildScript: { pinnedSourceDependencies: ["base"] } } };
  await writeFiles(
    workspace,
    moduleManifest("top", repo, { sourceDependencies, packageArtifacts }),
  );
  expect((await workspace.run("packageEverything")).stderr).toContain(
    "cannot carry the entry that describes base",
  );
});
