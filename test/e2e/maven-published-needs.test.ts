// How a module's dependencies are published.
import { XMLParser } from "fast-xml-parser";
import { expect } from "vitest";
import { selectedModules, test } from "../support/maven-fixtures.ts";
import { gav, type MavenRepository, needs } from "../support/maven-repository.ts";
import { declareGreet, greet } from "../support/release.ts";
import { zipOf } from "../support/zip-builder.ts";

const module = "com/example/greet";

async function dependenciesInPom(maven: MavenRepository): Promise<unknown[]> {
  const pom = new XMLParser({ parseTagValue: false }).parse(
    await maven.read(`${module}/1.0/greet-1.0.pom`),
  );
  return [pom.project.dependencies.dependency].flat();
}

test("a consumer gets no more of a Maven module than the publisher had", async ({
  repo,
  maven,
  workspace,
}) => {
  for (const name of ["zlib", "provided", "optional"]) await maven.add(`org.demo:${name}:1.0`);
  const others = [
    gav("org.demo:provided:1.0", { scope: "provided" }),
    gav("org.demo:optional:1.0", { optional: true }),
  ];
  await maven.add("org.demo:png:1.0", needs("org.demo:zlib:1.0", ...others));
  const packedDependencies = { png: "org.demo:png:1.0" };
  await declareGreet(workspace, [repo, maven.entry], {
    repositories: [maven.entry],
    packedDependencies,
  });
  await workspace.ok("publish");

  for (const repositories of [[repo, maven.entry], [maven.entry]]) {
    const consumer = await workspace.another();
    await consumer.declare(repositories, { greet: "com.example:greet:1.0" });
    expect(await selectedModules(consumer)).toEqual({
      default: ["com.example:greet:1.0", "org.demo:png:1.0", "org.demo:zlib:1.0"],
    });
  }
});

test("the .module says which file of a dependency is meant, and what it must not bring", async ({
  maven,
  workspace,
}) => {
  await maven.add("org.demo:png:1.0");
  await maven.add("org.demo:sdk:1.0", {}, { "-x64.zip": zipOf({ version: "1.0" }) });
  await declareGreet(workspace, maven.entry, {
    repositories: [maven.entry],
    dependenciesSettings: { exclude: ["org.legacy:*"] },
    packedDependencies: {
      png: "org.demo:png:1.0",
      sdk: { dependency: "org.demo:sdk:1.0:x64@zip", transitive: false },
    },
  });
  await workspace.ok("publish");
  const { variants } = JSON.parse(await maven.read(`${module}/1.0/greet-1.0.module`));
  const [png, sdk] = variants.find(({ name }: { name: string }) => name === "default").dependencies;
  expect(png).toEqual({
    group: "org.demo",
    module: "png",
    version: { requires: "1.0" },
    excludes: [{ group: "org.legacy", module: "*" }],
  });
  expect(sdk).toMatchObject({
    excludes: [{ group: "*", module: "*" }],
    thirdPartyCompatibility: {
      artifactSelector: { name: "sdk", extension: "zip", classifier: "x64" },
    },
  });
});

test("the POM has what a public configuration inherits from a private one", async ({
  maven,
  workspace,
}) => {
  for (const name of ["png", "tool"]) await maven.add(`org.demo:${name}:1.0`);
  await declareGreet(workspace, maven.entry, {
    repositories: [maven.entry],
    configurations: {
      inner: { visible: false },
      tools: { visible: false },
      all: { extendsFrom: "inner" },
    },
    packedDependencies: {
      png: { dependency: "org.demo:png:1.0", configuration: "inner->default" },
      tool: { dependency: "org.demo:tool:1.0", configuration: "tools->default" },
    },
  });
  await workspace.ok("publish");
  expect(await dependenciesInPom(maven)).toMatchObject([{ artifactId: "png", type: "zip" }]);
});

test("the POM names a module once, under its new name, and excludes only what every entry does", async ({
  maven,
  workspace,
}) => {
  await maven.add("org.demo:png:1.0");
  await maven.add(
    "org.old:libpng:1.0",
    { distributionManagement: { relocation: gav("org.demo:png") } },
    {},
  );
  await declareGreet(workspace, maven.entry, {
    repositories: [maven.entry],
    packedDependencies: {
      image: { dependency: "org.old:libpng:1.0", exclude: ["org.legacy:junk"] },
      png: { dependency: "org.demo:png:1.0", transitive: false },
    },
  });
  await workspace.ok("publish");
  expect(await dependenciesInPom(maven)).toEqual([
    gav("org.demo:png:1.0", {
      type: "zip",
      scope: "compile",
      exclusions: { exclusion: gav("org.legacy:junk") },
    }),
  ]);
});

test("a wildcard within a name is published as a regular expression", async ({
  repo,
  workspace,
}) => {
  for (const name of ["c++abi", "cxxabi"]) await repo.add(`org:${name}:1.0`);
  await repo.add("org:png:1.0", {}, { dependencies: ["org:c++abi:1.0", "org:cxxabi:1.0"] });
  await declareGreet(workspace, repo, {
    repositories: [{ ivy: repo.dir }],
    packedDependencies: { png: { dependency: "org:png:1.0", exclude: ["*:c++*"] } },
  });
  await workspace.ok("publish");
  expect(await repo.read(greet.descriptor)).toContain('matcher="regexp"');

  const consumer = await workspace.another();
  await consumer.declare(repo, { greet: greet.id });
  expect((await selectedModules(consumer)).default).toEqual([
    greet.id,
    "org:cxxabi:1.0",
    "org:png:1.0",
  ]);
});
