import { execFileSync } from "node:child_process";
import fs from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { expect } from "vitest";
import { parse } from "yaml";
import { test } from "../support/maven-fixtures.ts";
import { declareGreet } from "../support/release.ts";
import { buildTar } from "../support/tar-builder.ts";

const files = { "include/sdk.h": "sdk" };
const tarOf = (contents: Record<string, string>): Buffer =>
  buildTar(Object.entries(contents).map(([name, content]) => ({ name, content })));
const artifacts = [{ ext: "tar.gz", content: gzipSync(tarOf(files)) }];
const unpacked = { "dep/sdk": { dependency: "org:sdk:1.0", unpackTars: true } };

test("a tar is a file until the entry asks, and is then verified, repaired and bundled", async ({
  repo,
  workspace,
}) => {
  await repo.add("org:sdk:1.0", {}, { artifacts });
  await workspace.declare(repo, { "dep/sdk": "org:sdk:1.0" });
  await workspace.ok("fetch");
  expect(await workspace.tree("dep/sdk")).toEqual(["sdk.tar.gz"]);

  await workspace.declare(repo, unpacked);
  await workspace.ok("fetch", "--locked", "--offline");
  expect(await workspace.contents("dep/sdk")).toEqual(files);

  await fs.chmod(workspace.path("dep/sdk/include/sdk.h"), 0o644);
  await workspace.write("dep/sdk/include/sdk.h", "SDK");
  const { stdout, stderr } = await workspace.fails("verify");
  expect(stdout + stderr).toContain("sdk.h");
  await workspace.ok("verify", "--repair");
  expect(await workspace.contents("dep/sdk")).toEqual(files);

  await workspace.ok("collectDependencies");
  await repo.remove(".");
  await workspace.cache.remove(".");
  await workspace.ok("fetch", "--locked");
  expect(await workspace.contents("dep/sdk")).toEqual(files);
});

test("every compression is read on the workers, from a Maven repository", async ({
  maven,
  workspace,
  tools,
}) => {
  const compressed = (tool: "bzip2" | "xz" | "zstd") =>
    execFileSync(tools.need(tool), ["-c"], { input: tarOf({ [tool]: tool }) });
  const published = {
    // Large enough to start the workers.
    tar: tarOf({ large: "x".repeat(7e6) }),
    tgz: gzipSync(tarOf({ gzip: "gzip" })),
    "tar.bz2": compressed("bzip2"),
    "tar.xz": compressed("xz"),
    "tar.zst": compressed("zstd"),
  };
  const byEnding = Object.entries(published).map(([ext, content]) => [`.${ext}`, content]);
  await maven.add("org:sdk:1.0", { packaging: "pom" }, Object.fromEntries(byEnding));
  await workspace.declare(
    { maven: maven.dir },
    {
      "dep/all": {
        dependency: "org:sdk:1.0",
        artifacts: Object.keys(published).map((ext) => ({ ext })),
      },
      "dep/one": { dependency: "org:sdk:1.0@tar.xz", unpackToCache: false },
    },
    { packedDependenciesDefault: { unpackTars: true } },
  );

  expect((await workspace.ok("fetch")).stderr).not.toMatch(/warning/i);

  expect(await workspace.tree("dep/all")).toEqual(["bzip2", "gzip", "large", "xz", "zstd"]);
  expect(await workspace.read("dep/one/xz")).toBe("xz");
});

test("a damaged tar leaves nothing behind", async ({ repo, workspace }) => {
  const content = gzipSync(tarOf(files)).subarray(0, -4);
  await repo.add("org:sdk:1.0", {}, { artifacts: [{ ext: "tar.gz", content }] });
  await workspace.declare(repo, unpacked);

  expect((await workspace.fails("fetch")).stderr).toContain("sdk.tar.gz of org:sdk:1.0 is damaged");

  expect(await workspace.cache.tree("trees")).toEqual([]);
  expect(await workspace.cache.tree("tmp")).toEqual([]);
});

test("a meta-package asks for its tars to be unpacked too", async ({ repo, workspace, tools }) => {
  await repo.add("org:sdk:1.0", {}, { artifacts });
  const includeBuildScript = { packedDependencies: { sdk: ["default->default"] } };
  await declareGreet(workspace, [], {
    repositories: [{ ivy: repo.dir }],
    packedDependencies: unpacked,
    packageArtifacts: { release: { includeBuildScript } },
  });

  await workspace.ok("packageEverything");

  const zip = workspace.path("packages/greet-release.zip");
  const { stdout } = await tools.run("unzip", ["-p", zip, "ws.yaml"]);
  expect(parse(stdout).packedDependencies["dep/sdk"]).toMatchObject({ unpackTars: true });
});
