import { expect } from "vitest";
import { test } from "../support/maven-fixtures.ts";
import { gav, needs } from "../support/maven-repository.ts";

const app = { "dep/app": "org.demo:app:1.0" };

test.beforeEach(async ({ maven, workspace }) => {
  for (const version of ["1.0", "1.1", "2.0"]) await maven.add(`org.demo:zlib:${version}`);
  await maven.add("org.demo:png:1.0", needs("org.demo:zlib:1.0"));
  await maven.add("org.demo:json:1.0");
  await workspace.declare(maven.entry, app);
});

test("a relocated module leads to its new name", async ({ maven, workspace }) => {
  const distributionManagement = { relocation: { groupId: "org.demo", artifactId: "png" } };
  await maven.add("org.old:libpng:1.0", { distributionManagement }, {});
  await maven.add("org.demo:app:1.0", needs("org.old:libpng:1.0"));
  await workspace.ok("fetch");
  expect(await workspace.tree("dep")).toEqual(["app/version", "png/version", "zlib/version"]);
});

test("a declared path shows what its module was relocated to", async ({ maven, workspace }) => {
  const moved = (artifactId: string) => ({
    distributionManagement: { relocation: { groupId: "org.demo", artifactId, message: "Renamed" } },
  });
  await maven.add("org.old:libpng:1.0", moved("libpng"), {});
  await maven.add("org.demo:libpng:1.0", moved("png"), {});
  await workspace.declare(maven.entry, { "dep/image": "org.old:libpng:1.0" });
  const { stderr } = await workspace.ok("fetch");
  expect(stderr).toMatch(/org.old:libpng:1.0 has moved to org.demo:png:1.0.*Renamed/s);
  expect(await workspace.tree("dep")).toEqual(["image/version", "png/version", "zlib/version"]);

  const links = [{ at: "dep/image", to: "dep/png" }];
  await workspace.declare(maven.entry, { "dep/image": "org.old:libpng:1.0" }, { links });
  await workspace.ok("fetch");
  expect(await workspace.read("dep/image/version")).toBe("1.0");
});

test("relocations that form a cycle end", async ({ maven, workspace }) => {
  for (const [from, artifactId] of [
    ["app", "hen"],
    ["hen", "app"],
  ])
    await maven.add(
      `org.demo:${from}:1.0`,
      { distributionManagement: { relocation: { artifactId } } },
      {},
    );
  await workspace.ok("fetch");
  expect(await workspace.exists("dep")).toBe(false);
});

test("a module relocated to another version gives its dependencies alone, as in Gradle", async ({
  maven,
  workspace,
}) => {
  const distributionManagement = { relocation: { version: "1.0" } };
  await maven.add("org.demo:png:0.9", { distributionManagement }, {});
  await maven.add("org.demo:app:1.0", needs("org.demo:png:0.9"));
  await workspace.ok("fetch");
  expect(await workspace.tree("dep")).toEqual(["app/version", "zlib/version"]);
});

test("a declared path that cannot show the successor is named", async ({ maven, workspace }) => {
  await maven.add(
    "org.demo:app:1.0",
    { distributionManagement: { relocation: { version: "2.0" } } },
    {},
  );
  await maven.add("org.demo:app:2.0");
  expect((await workspace.ok("fetch")).stderr).toMatch(
    /moved to org.demo:app:2.0.*dep\/app is not made/s,
  );
});

test("an entry's `usage` holds for the successor", async ({ tools, maven, workspace }) => {
  tools.need("g++");
  await maven.add(
    "org.old:libpng:1.0",
    { distributionManagement: { relocation: gav("org.demo:png") } },
    {},
  );
  await workspace.write("main.cpp", "int main() { return ANSWER; }");
  await workspace.declare(
    maven.entry,
    { "dep/image": { dependency: "org.old:libpng:1.0", usage: { defines: ["ANSWER=0"] } } },
    { native: { executables: { app: { sources: "main.cpp", implementation: ["dep/image"] } } } },
  );
  expect(await workspace.run("run")).toMatchObject({ code: 0 });
});
