import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { ivyDescriptor } from "../support/ivy-descriptor.ts";
import { zipOf } from "../support/zip-builder.ts";

const descriptorOf = (id: string, name: string) =>
  ivyDescriptor(id, [{ name, ext: "zip", conf: "default" }], {});

describe("layouts", () => {
  test("m2compatible makes folders of a group", async ({ repo, workspace, nginx }) => {
    for (const version of ["1.0", "1.1"]) {
      const folder = `org/demo/png/${version}`;
      await repo.put(
        `${folder}/ivy-${version}.xml`,
        descriptorOf(`org.demo:png:${version}`, "png"),
      );
      await repo.put(`${folder}/png-${version}.zip`, zipOf({ version }));
    }
    const { url } = await nginx(repo);
    await workspace.declare(
      [],
      { png: "org.demo:png:1.+" },
      {
        repositories: [{ ivy: url, m2compatible: true }],
      },
    );
    await workspace.ok("fetch");
    expect(await workspace.read("png/version")).toBe("1.1");
  });

  test("each of several patterns is tried and listed", async ({ repo, workspace }) => {
    await repo.put("new/png/1.0.xml", descriptorOf("org:png:1.0", "png"));
    await repo.put("old/png-1.1.xml", descriptorOf("org:png:1.1", "png"));
    await repo.put("new/png/png-1.1.zip", zipOf({ version: "1.1" }));
    await repo.put("new/zlib/2.0.xml", descriptorOf("org:zlib:2.0", "zlib"));
    await repo.put("old/zlib-2.0.zip", zipOf({ version: "2.0" }));
    const declare = (png: string) =>
      workspace.manifest(`
        repositories:
          - ivy: ${repo.dir}
            ivyPattern: ["new/[module]/[revision].xml", "old/[module]-[revision].xml"]
            artifactPattern:
              - new/[module]/[artifact]-[revision].[ext]
              - old/[artifact]-[revision].[ext]
        packedDependencies:
          dep/png: org:png:${png}
          dep/zlib: org:zlib:2.0
      `);
    await declare("1.+");
    await workspace.ok("fetch");
    expect(await workspace.contents("dep")).toEqual({
      "png/version": "1.1",
      "zlib/version": "2.0",
    });

    await declare("3.0");
    const { stderr } = await workspace.fails("fetch");
    for (const place of ["new/png/3.0.xml", "old/png-3.0.xml"]) expect(stderr).toContain(place);
  });
});

describe("a module with no descriptor", () => {
  test.for([
    ["1.0", "png.jar"],
    ["1.0@zip", "png.h"],
    ["1.+@zip", "png.h"],
  ])("is found as %s by its artifact", async ([version, file], { repo, workspace, nginx }) => {
    if (file === "png.jar") await repo.put("org/png/1.0/png-1.0.jar", "classes");
    else await repo.put("org/png/1.0/png-1.0.zip", zipOf({ "png.h": "" }));
    await workspace.declare((await nginx(repo)).url, { png: `org:png:${version}` });
    await workspace.ok("fetch");
    expect(await workspace.tree("png")).toEqual([file]);
  });

  test("is looked at again after a day, in case its descriptor was late", async ({
    repo,
    workspace,
    nginx,
  }) => {
    await repo.add("org:zlib:1.0", { "zlib.h": "" });
    await repo.put("org/png/1.0/png-1.0.zip", zipOf({ "png.h": "" }));
    await workspace.declare((await nginx(repo)).url, { png: "org:png:1.0" });
    await workspace.ok("dependencies");
    await repo.add("org:png:1.0", { "png.h": "" }, { dependencies: ["org:zlib:1.0"] });
    expect((await workspace.ok("dependencies")).stdout).not.toContain("zlib");
    await workspace.write(
      "tomorrow.cjs",
      "const { now } = Date; Date.now = () => now() + 25 * 3600e3;",
    );
    const tomorrow = workspace.with({ env: { NODE_OPTIONS: "--require ./tomorrow.cjs" } });
    expect((await tomorrow.ok("dependencies")).stdout).toContain("org:zlib:1.0");
  });

  test("gives way to a later repository that has one", async ({ repo, workspace }) => {
    await repo.put("org/png/1.0/png-1.0.jar", "classes");
    const described = await repo.another();
    await described.add("org:png:1.0", { "png.h": "" });
    await workspace.declare([repo, described], { png: "org:png:1.0" });
    await workspace.ok("fetch");
    expect(await workspace.tree("png")).toEqual(["png.h"]);
  });
});

describe("a flat folder", () => {
  test.beforeEach(async ({ workspace }) => {
    for (const name of ["png-1.9", "png-1.10", "png-1.9-docs", "json"]) {
      await workspace.write(`vendor/${name}.zip`, zipOf({ name }));
    }
  });

  test.for([
    ["any:png:1.9@zip", "png-1.9"],
    ["any:png:1.+@zip", "png-1.10"],
    ["any:png:1.9:docs@zip", "png-1.9-docs"],
    ["any:json:3.0@zip", "json"],
  ] as const)("gives %s from %s.zip", async ([lib, name], { workspace }) => {
    await workspace.declare({ flatDir: "vendor" }, { lib });
    await workspace.ok("fetch");
    expect(await workspace.read("lib/name")).toBe(name);
  });

  test("says where it looked", async ({ workspace }) => {
    await workspace.declare({ flatDir: "vendor" }, { lib: "any:png:2.0@zip" });
    const { stderr } = await workspace.fails("fetch");
    expect(stderr).toContain(workspace.path("vendor/png-2.0.zip"));
    expect(stderr).toContain("1.10");
  });
});

test("an artifact comes from the URL that its descriptor gives", async ({
  repo,
  workspace,
  serve,
}) => {
  const downloads = await repo.another("downloads");
  await downloads.write("latest/sdk.zip", zipOf({ "sdk.h": "" }));
  const url = `${(await serve(downloads)).url}/latest/sdk.zip`;
  const descriptor = descriptorOf("org:sdk:1.0", "sdk");
  await repo.put("org/sdk/1.0/ivy-1.0.xml", descriptor.replace("<artifact ", `$&url="${url}" `));
  await workspace.declare((await serve(repo)).url, { sdk: "org:sdk:1.0" });
  await workspace.ok("fetch");
  expect(await workspace.tree("sdk")).toEqual(["sdk.h"]);
});

describe("a parent descriptor", () => {
  test.beforeEach(async ({ repo, workspace }) => {
    await repo.put("org/png/1.0/png-1.0.zip", zipOf({ "png.h": "" }));
    await repo.put(
      "org/png/1.0/ivy-1.0.xml",
      `<ivy-module version="2.2">
        <info organisation="org" module="png" revision="1.0">
          <extends organisation="org" module="base" revision="7"/>
        </info>
        <publications><artifact name="png" type="zip" conf="headers"/></publications>
      </ivy-module>`,
    );
    await workspace.declare(repo, { "dep/png": "org:png:1.0" });
  });

  test("gives its configurations and dependencies", async ({ repo, workspace }) => {
    await repo.add("org:zlib:1.0", { "zlib.h": "" });
    const dependencies = [{ id: "org:zlib:1.0", conf: "headers->default" }];
    await repo.add("org:base:7", {}, { configurations: { headers: {} }, dependencies });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["png/png.h", "zlib/zlib.h"]);
  });

  test("that is missing is named, with its child", async ({ workspace }) => {
    const { stderr } = await workspace.fails("fetch");
    expect(stderr).toContain("org:base:7");
    expect(stderr).toMatch(/png[:/]1\.0/);
  });
});

describe("a manifest", () => {
  test.beforeEach(async ({ repo }) => {
    await repo.add("org:zlib:1.0", { "zlib.h": "" });
    const artifacts = [
      { classifier: "docs", files: { "index.html": "" } },
      { classifier: "java", ext: "jar", content: "classes" },
      { ext: "txt", content: "notice" },
    ];
    await repo.add("org:png:1.0", { "png.h": "" }, { artifacts, dependencies: ["org:zlib:1.0"] });
  });

  // As in Gradle, `@ext` asks for the artifact alone, and a classifier keeps the dependencies.
  test.for([
    ["@zip", ["png/png.h"]],
    ["@txt", ["png/png.txt"]],
    [":docs@zip", ["png/index.html"]],
    [":java", ["png/png-java.jar", "zlib/zlib.h"]],
  ] as const)("chooses an artifact with %s", async ([suffix, files], { repo, workspace }) => {
    await workspace.declare(repo, { "dep/png": `org:png:1.0${suffix}` });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(files);
  });

  test("substitutes one module for another, which need not exist", async ({ repo, workspace }) => {
    await repo.remove("org/zlib");
    await repo.add("org.new:zlib-ng:2.1", { "zlib-ng.h": "" });
    const dependenciesSettings = { substitute: { "org:zlib": "org.new:zlib-ng:2.1" } };
    await workspace.declare(repo, { "dep/png": "org:png:1.0" }, { dependenciesSettings });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep/zlib-ng")).toEqual(["zlib-ng.h"]);
    expect(await workspace.exists("dep/zlib")).toBe(false);
    await workspace.ok("fetch", "--locked");
  });
});
