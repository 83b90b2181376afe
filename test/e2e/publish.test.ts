import fs from "node:fs/promises";
import { describe, expect } from "vitest";
import { parse } from "yaml";
import { test } from "../support/fixtures.ts";
import {
  declareGreet,
  expectWholeGreet,
  greet,
  readDescriptor,
  readZip,
  withChecksums,
} from "../support/release.ts";

describe("to a folder", () => {
  test("what is published is fetched again, with its modes and links", async ({
    repo,
    workspace,
  }) => {
    await declareGreet(workspace, repo, {
      packageArtifacts: { headers: { include: ["include/**", "bin/*", "lib/*"] } },
    });
    await workspace.write("bin/greet-config", "#!/bin/sh\n");
    await fs.chmod(workspace.path("bin/greet-config"), 0o755);
    await workspace.write("lib/libgreet.so.1", "machine code");
    await fs.symlink("libgreet.so.1", workspace.path("lib/libgreet.so"));

    const { stdout, stderr } = await workspace.ok("publish");

    expect(stdout + stderr).toContain(greet.id);
    await expectWholeGreet(repo);
    expect((await readZip(repo, greet.buildScript))["ws.yaml"]).toBe(
      await workspace.read("ws.yaml"),
    );
    const consumer = await workspace.another();
    await consumer.declare(repo, {
      greet: { dependency: greet.id, configuration: "build->headers" },
    });
    await consumer.ok("fetch");
    expect(await consumer.read("greet/include/greet.h")).toBe("void greet();");
    expect(await fs.readlink(consumer.path("greet/lib/libgreet.so"))).toBe("libgreet.so.1");
    expect((await fs.stat(consumer.path("greet/bin/greet-config"))).mode & 0o111).toBe(0o111);
  });

  test("a release stays as it is: the same again succeeds, anything else is refused", async ({
    repo,
    workspace,
  }) => {
    await declareGreet(workspace, repo);
    await workspace.ok("publish");
    const released = await repo.contents();

    await workspace.remove("packages");
    await fs.utimes(workspace.path("include/greet.h"), 1e9, 1e9);
    await workspace.ok("publish");
    await workspace.write("include/greet.h", "void greet(int times);");
    const { stderr } = await workspace.fails("publish");

    expect(stderr).toContain(greet.id);
    expect(stderr).toContain("greet-headers");
    expect(await repo.contents()).toEqual(released);
  });

  test("the same zips with other dependencies are not the same release", async ({
    repo,
    workspace,
  }) => {
    const upstream = await repo.another();
    for (const version of ["1.0", "2.0"]) await upstream.add(`org:zlib:${version}`, { version });
    await declareGreet(workspace, repo, {
      repositories: [{ ivy: upstream.dir }],
      packedDependencies: { "dep/zlib": `org:zlib:\${zlib}` },
    });
    await workspace.ok("publish", "-Pzlib=1.0");
    const released = await repo.contents();

    const { stderr } = await workspace.fails("publish", "-Pzlib=2.0");

    expect(stderr).toContain(greet.id);
    expect(await repo.contents()).toEqual(released);
  });

  test("zips without a descriptor are no release, and give way to new ones", async ({
    repo,
    workspace,
  }) => {
    await declareGreet(workspace, repo);
    await workspace.ok("publish");
    for (const file of withChecksums(greet.descriptor)) await repo.remove(file);
    await workspace.write("include/greet.h", "void greet(int times);");

    await workspace.ok("publish");

    await expectWholeGreet(repo);
    expect((await readZip(repo, greet.headers))["include/greet.h"]).toContain("times");
  });
});

test("the descriptor has the module's facts, and the versions that ws.lock holds", async ({
  repo,
  workspace,
}) => {
  await repo.add("org:zlib:1.2", { "zlib.h": "" });
  await declareGreet(workspace, repo, {
    description: 'Says "hello" to <you> & Zoë',
    repositories: [{ ivy: repo.dir }],
    configurations: { api: {}, api_conflict1: {}, privateTools: {}, hidden: { visible: false } },
    packedDependencies: {
      "dep/zlib": { dependency: "org:zlib:1.+", configuration: "api_conflict1->default" },
    },
    publishPackages: {
      status: "milestone",
      branch: "stable",
      licenses: ["MIT", { name: "Zlib", url: "https://example.com/zlib?a=1&b=2" }],
      extraInfo: { compiler: "gcc <12>" },
    },
  });
  await workspace.ok("fetch");
  await repo.add("org:zlib:1.3", { "zlib.h": "" });

  await workspace.ok("generateIvyModuleDescriptor");

  const descriptor = await readDescriptor(workspace, "build/publications/ivy/ivy.xml");
  expect(descriptor.info).toMatchObject({
    organisation: "com.example",
    module: "greet",
    revision: "1.0",
    status: "milestone",
    branch: "stable",
    description: 'Says "hello" to <you> & Zoë',
    license: [{ name: "MIT" }, { name: "Zlib", url: "https://example.com/zlib?a=1&b=2" }],
    compiler: "gcc <12>",
  });
  const visibilities = descriptor.configurations.map((it) => [it.name, it.visibility ?? "public"]);
  expect(visibilities.sort()).toEqual([
    ["api", "public"],
    ["buildScript", "public"],
    ["headers", "public"],
    ["hidden", "private"],
    ["privateTools", "private"],
  ]);
  expect(descriptor.artifacts.map(({ name, ext, conf }) => [name, ext, conf]).sort()).toEqual([
    ["greet-buildScript", "zip", "buildScript"],
    ["greet-headers", "zip", "headers"],
  ]);
  expect(descriptor.dependencies).toMatchObject([
    { org: "org", name: "zlib", rev: "1.2", conf: "api->default" },
  ]);
  expect(await repo.tree("com.example")).toEqual([]);
});

describe("the version", () => {
  test("can come from a property or from the environment", async ({ repo, workspace }) => {
    await declareGreet(workspace, repo, { version: `\${major}.\${env.NEXT_VERSION_NUMBER}` });

    await workspace.with({ env: { NEXT_VERSION_NUMBER: "10" } }).ok("publish", "-Pmajor=2");

    const { info } = await readDescriptor(repo, "com.example/greet/2.10/ivy-2.10.xml");
    expect(info).toMatchObject({ revision: "2.10", status: "release" });
  });

  test("can come from a file, which moves on only after a publish", async ({ repo, workspace }) => {
    await declareGreet(workspace, repo, {
      version: undefined,
      publishPackages: { nextVersionNumberAutoIncrementFile: "next.txt" },
    });
    await workspace.write("next.txt", "1.4.9\n");
    await repo.add("com.example:greet:1.4.11", { "other.h": "" });

    await workspace.ok("publish", "--dry-run");
    await workspace.ok("publish");
    await workspace.ok("publish");
    await workspace.fails("publish");

    const versions = await fs.readdir(repo.path("com.example/greet"));
    expect(versions.sort()).toEqual(["1.4.10", "1.4.11", "1.4.9"]);
    expect((await workspace.read("next.txt")).trim()).toBe("1.4.11");
  });
});

test("the sdk template publishes a vendor's folders as it stands", async ({ workspace }) => {
  await workspace.write("sdk/include/vendor.h", "vendor header");
  await workspace.write("sdk/lib/libvendor.a", "vendor library");

  await workspace.ok("init", "sdk");
  const { group, version } = parse(await workspace.read("ws.yaml"), { schema: "failsafe" });
  await workspace.ok("publish");

  const consumer = await workspace.another();
  await consumer.declare("../repo", { sdk: `${group}:workspace:${version}` });
  await consumer.ok("fetch");
  expect(await consumer.contents("sdk")).toMatchObject({
    "include/vendor.h": "vendor header",
    "lib/libvendor.a": "vendor library",
  });
});
