import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";

const twoConfigurations = { configurations: { old: {}, new: {} } };
const into = (configuration: string, dependency: string) => ({
  dependency,
  configuration: `${configuration}->default`,
});

test.beforeEach(async ({ repo }) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "one" });
  await repo.add("org:zlib:2.0", { "zlib.h": "two" });
  await repo.add("org:png:1.0", { "png.h": "png" }, { dependencies: ["org:zlib:1.0"] });
  await repo.add("org:tiff:1.0", { "tiff.h": "tiff" }, { dependencies: ["org:zlib:2.0"] });
});

describe("a transitive dependency", () => {
  test("appears beside each entry that brought it", async ({ repo, workspace }) => {
    await repo.add("org:gif:1.0", { "gif.h": "" }, { dependencies: ["org:zlib:1.0"] });
    await workspace.declare(repo, { "a/pictures": "org:png:1.0", "b/gif": "org:gif:1.0" });
    await workspace.ok("fetch");
    expect(await workspace.tree("a")).toEqual(["pictures/png.h", "zlib/zlib.h"]);
    expect(await workspace.tree("b")).toEqual(["gif/gif.h", "zlib/zlib.h"]);
    expect(await workspace.isLink("a/zlib")).toBe(true);
  });

  test("appears only at its own path if it is declared", async ({ repo, workspace }) => {
    await workspace.declare(repo, { "dep/png": "org:png:1.0", "other/z": "org:zlib:1.0" });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["png/png.h"]);
    expect(await workspace.tree("other")).toEqual(["z/zlib.h"]);
  });

  test("gets a link although the module above it has no artifacts", async ({ repo, workspace }) => {
    await repo.add("org:bundle:1.0", {}, { dependencies: ["org:zlib:1.0"] });
    await workspace.declare(repo, { "dep/bundle": "org:bundle:1.0" });
    await workspace.ok("fetch");
    expect(await workspace.exists("dep/bundle")).toBe(false);
    expect(await workspace.tree("dep")).toEqual(["zlib/zlib.h"]);
  });

  test("gets its version in its name when two meet", async ({ repo, workspace }) => {
    const entries = {
      "dep/png": into("old", "org:png:1.0"),
      "dep/tiff": into("new", "org:tiff:1.0"),
    };
    await workspace.declare(repo, entries, twoConfigurations);
    const { stderr } = await workspace.ok("fetch");
    expect(stderr).toMatch(/^warning: .*zlib/m);
    expect(await workspace.contents("dep")).toEqual({
      "png/png.h": "png",
      "tiff/tiff.h": "tiff",
      "zlib-1.0/zlib.h": "one",
      "zlib-2.0/zlib.h": "two",
    });
  });
});

describe("declared paths", () => {
  test("one module may be at two", async ({ repo, workspace }) => {
    await workspace.declare(repo, { "dep/zlib": "org:zlib:1.0", "tools/z": "org:zlib:1.0" });
    await workspace.ok("fetch");
    expect(await workspace.read("dep/zlib/zlib.h")).toBe("one");
    expect(await workspace.read("tools/z/zlib.h")).toBe("one");
  });

  test("two versions may live in two configurations", async ({ repo, workspace }) => {
    const entries = {
      "dep/z1": into("old", "org:zlib:1.0"),
      "dep/z2": into("new", "org:zlib:2.0"),
    };
    await workspace.declare(repo, entries, twoConfigurations);
    await workspace.ok("fetch");
    expect(await workspace.contents("dep")).toEqual({ "z1/zlib.h": "one", "z2/zlib.h": "two" });
  });

  test.for(["sub/../a", "a/inside"])("a and %s are an error", async (path, { repo, workspace }) => {
    await workspace.declare(repo, { a: "org:zlib:1.0", [path]: "org:png:1.0" });
    const { code, stderr } = await workspace.run("fetch");
    expect(code).not.toBe(0);
    expect(stderr).toContain("ws.yaml:4");
    expect(stderr).toContain("ws.yaml:5");
    expect(await workspace.tree()).toEqual(["ws.yaml"]);
  });

  test.for([
    ["dep\\win\\zlib", "dep/win/zlib"],
    ["/dep/zlib", "dep/zlib"],
    ["../beside/zlib", "../beside/zlib"],
  ] as const)("%s is %s", async ([declared, actual], { repo, workspace }) => {
    await workspace.declare(repo, { [declared]: "org:zlib:1.0" });
    await workspace.ok("fetch");
    expect(await workspace.contents(actual)).toEqual({ "zlib.h": "one" });
  });

  test("<version> is the version that was chosen", async ({ repo, workspace }) => {
    await workspace.declare(repo, { "dep/zlib <version> x": "org:zlib:1.+" });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["zlib 1.0 x/zlib.h"]);
    await workspace.declare(repo, { "dep/zlib <version> x": "org:zlib:2.+" });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["zlib 2.0 x/zlib.h"]);
  });
});

describe("a module of several zips", () => {
  const sdk = (configuration: string) => ({
    sdk: { dependency: "org:sdk:1.0", configuration: `default->${configuration}` },
  });
  const ownConfigurations = { configurations: { default: {} } };

  test.beforeEach(async ({ repo }) => {
    const zip = (conf: string) => ({
      name: `sdk-${conf}`,
      conf,
      files: { [`lib/${conf}.a`]: "", "build_info/zip.txt": conf },
    });
    const configurations = { debug: {}, release: {} };
    await repo.add(
      "org:sdk:1.0",
      {},
      { configurations, artifacts: [zip("debug"), zip("release")] },
    );
  });

  test("overlaps in the same way however it is asked for", async ({ repo, workspace }) => {
    const other = await workspace.another({ home: "other-home" });
    await workspace.declare(repo, sdk("debug,release"), ownConfigurations);
    await other.declare(repo, sdk("release,debug"), ownConfigurations);
    await Promise.all([workspace.ok("fetch"), other.ok("fetch")]);
    expect(await workspace.tree("sdk/lib")).toEqual(["debug.a", "release.a"]);
    expect(await other.contents("sdk")).toEqual(await workspace.contents("sdk"));
  });

  test("shows a workspace only the zips that it declared", async ({ repo, workspace }) => {
    const other = await workspace.another();
    await workspace.declare(repo, sdk("debug"), ownConfigurations);
    await other.declare(repo, sdk("debug,release"), ownConfigurations);
    await workspace.ok("fetch");
    await other.ok("fetch");
    expect(await workspace.tree("sdk/lib")).toEqual(["debug.a"]);
    expect(await other.tree("sdk/lib")).toEqual(["debug.a", "release.a"]);
  });
});

describe("artifacts that are not zips", () => {
  test("are placed as files, beside what the zips hold", async ({ repo, workspace }) => {
    const artifacts = [{ name: "manual", ext: "pdf", content: "%PDF" }];
    await repo.add("org:tool:1.0", { "tool.h": "header" }, { artifacts });
    await workspace.declare(repo, { "dep/tool": "org:tool:1.0" });
    await workspace.ok("fetch");
    expect(await workspace.contents("dep/tool")).toEqual({
      "manual.pdf": "%PDF",
      "tool.h": "header",
    });
  });

  test("can be picked by classifier and extension", async ({ repo, workspace }) => {
    const artifacts = ["x64", "arm"].map((cpu) => ({ ext: "exe", classifier: cpu, content: cpu }));
    await repo.add("org:tool:1.0", { "tool.h": "header" }, { artifacts });
    await workspace.declare(repo, { "dep/tool": "org:tool:1.0:arm@exe" });
    await workspace.ok("fetch");
    expect(await workspace.contents("dep/tool")).toEqual({ "tool-arm.exe": "arm" });
  });
});

describe("unpackToCache: false", () => {
  const inPlace = (dependency: string) => ({ "dep/zlib": { dependency, unpackToCache: false } });

  test("makes a real folder, which a new version replaces whole", async ({ repo, workspace }) => {
    await repo.add("org:zlib:0.9", { "zlib.h": "old", "gone.h": "" });
    await workspace.declare(repo, inPlace("org:zlib:0.9"));
    await workspace.ok("fetch");
    await workspace.declare(repo, inPlace("org:zlib:2.0"));
    await workspace.ok("fetch");
    await workspace.cache.remove(".");
    expect(await workspace.isLink("dep/zlib")).toBe(false);
    expect(await workspace.contents("dep/zlib")).toEqual({ "zlib.h": "two" });
  });

  test("can be turned on and off", async ({ repo, workspace }) => {
    for (const unpackToCache of [true, false, true]) {
      await workspace.declare(repo, { "dep/zlib": { dependency: "org:zlib:1.0", unpackToCache } });
      await workspace.ok("fetch");
      expect(await workspace.isLink("dep/zlib")).toBe(unpackToCache);
      expect(await workspace.read("dep/zlib/zlib.h")).toBe("one");
    }
  });

  test("can be the default, which an entry overrides", async ({ repo, workspace }) => {
    const entries = {
      "dep/png": "org:png:1.0",
      "dep/zlib": { dependency: "org:zlib:1.0", unpackToCache: true },
    };
    await workspace.declare(repo, entries, { packedDependenciesDefault: { unpackToCache: false } });
    await workspace.ok("fetch");
    expect(await workspace.isLink("dep/png")).toBe(false);
    expect(await workspace.isLink("dep/zlib")).toBe(true);
  });
});

test("unpackedDependenciesCacheDir moves the trees", async ({ sandbox, repo, workspace }) => {
  const packedDependenciesSettings = { unpackedDependenciesCacheDir: "../big-disk" };
  await workspace.declare(repo, { "dep/zlib": "org:zlib:1.0" }, { packedDependenciesSettings });
  await workspace.ok("fetch");
  await sandbox.remove(workspace.home);
  expect(await workspace.read("dep/zlib/zlib.h")).toBe("one");
  expect(await sandbox.tree("big-disk")).toContainEqual(expect.stringMatching(/\/zlib\.h$/));
});
