import { describe, expect } from "vitest";
import { test } from "../support/maven-fixtures.ts";
import { gav, needs } from "../support/maven-repository.ts";
import { zipOf } from "../support/zip-builder.ts";

describe("artifacts", () => {
  test.beforeEach(async ({ maven }) => {
    await maven.add(
      "org.demo:sdk:1.0",
      { packaging: "jar" },
      {
        ".jar": "classes",
        ".zip": zipOf({ "include/sdk.h": "" }),
        "-docs.zip": zipOf({ "index.html": "" }),
        "-amd64-Linux-gpp-shared.nar": zipOf({ "lib/libsdk.so": "" }),
      },
    );
  });

  test.for([
    ["", "sdk.jar"],
    ["@zip", "include/sdk.h"],
    [":docs@zip", "index.html"],
    [":amd64-Linux-gpp-shared@nar", "lib/libsdk.so"],
  ])("org.demo:sdk:1.0%s gives %s", async ([suffix, file], { maven, workspace }) => {
    await workspace.declare(maven.entry, { sdk: `org.demo:sdk:1.0${suffix}` });
    await workspace.ok("fetch");
    expect(await workspace.tree("sdk")).toEqual([file]);
  });

  test("are chosen by the type and classifier in a POM", async ({ maven, workspace }) => {
    const docs = gav("org.demo:sdk:1.0", { type: "zip", classifier: "docs" });
    const headers = gav("org.demo:sdk:1.0", { type: "zip" });
    await maven.add("org.demo:all:1.0", { packaging: "pom", ...needs(docs, headers) });
    await workspace.declare(maven.entry, { "dep/all": "org.demo:all:1.0" });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["sdk/include/sdk.h", "sdk/index.html"]);
  });
});

test("a server without listings gives versions by maven-metadata.xml, and each file once", async ({
  maven,
  workspace,
  serve,
}) => {
  await maven.add("org.demo:base:1", { packaging: "pom" });
  const parent = gav("org.demo:base:1");
  for (const version of ["1.9", "1.10", "2.0"])
    await maven.add(`org.demo:z:${version}`, { parent });
  await maven.add("org.demo:png:1.0", { parent, ...needs("org.demo:z:[1.0,2.0)") });
  const server = await serve(maven);
  await workspace.declare(
    { maven: server.url },
    { "dep/png": "org.demo:png:1.0", "dep/z": "org.demo:z:1.+" },
  );
  await workspace.ok("fetch");

  expect(await workspace.contents("dep")).toEqual({ "png/version": "1.0", "z/version": "1.10" });
  const asked = server.requests.map(({ method, path }) => `${method} ${path}`);
  expect(asked.filter((request, index) => asked.indexOf(request) !== index)).toEqual([]);

  const second = await workspace.another();
  for (const file of ["ws.yaml", "ws.lock"]) await second.write(file, await workspace.read(file));
  await second.ok("fetch", "--offline", "--locked");
  expect(await second.contents("dep")).toEqual(await workspace.contents("dep"));
  expect(server.requests).toHaveLength(asked.length);
});

test("Ivy and Maven modules depend on each other", async ({ repo, maven, workspace }) => {
  await repo.add("org.demo:zlib:1.0", { "zlib.h": "" });
  await maven.add("org.demo:png:1.0", needs("org.demo:zlib:1.0"));
  await repo.add("org.demo:app:1.0", { "app.h": "" }, { dependencies: ["org.demo:png:1.+"] });
  await workspace.declare([repo, maven.entry], { "dep/app": "org.demo:app:1.0" });
  await workspace.ok("fetch");
  expect(await workspace.tree("dep")).toEqual(["app/app.h", "png/version", "zlib/zlib.h"]);
});

describe("a snapshot", () => {
  const snapshot = "org.demo:png:2.0-SNAPSHOT";

  test("is its newest build, and a refresh brings the next with its dependencies", async ({
    maven,
    workspace,
    serve,
  }) => {
    await maven.add("org.demo:zlib:1.0");
    for (const build of [1, 2]) await maven.addSnapshot(snapshot, build);
    await workspace.declare({ maven: (await serve(maven)).url }, { "dep/png": snapshot });
    await workspace.ok("fetch");
    expect(await workspace.contents("dep")).toEqual({ "png/build": "2" });

    await maven.addSnapshot(snapshot, 3, needs("org.demo:zlib:1.0"));
    await workspace.ok("fetch", "--refresh-dependencies");
    expect(await workspace.contents("dep")).toEqual({ "png/build": "3", "zlib/version": "1.0" });
    await workspace.remove("dep");
    await workspace.ok("fetch", "--offline");
    expect(await workspace.read("dep/png/build")).toBe("3");
  });

  test("can be named by its timestamp", async ({ maven, workspace }) => {
    for (const build of [1, 2]) await maven.addSnapshot(snapshot, build);
    await workspace.declare(maven.entry, { png: "org.demo:png:2.0-20200101.120000-1" });
    await workspace.ok("fetch");
    expect(await workspace.read("png/build")).toBe("1");
  });

  test.for([
    ["latest.release", "1.0"],
    ["latest.integration", "2.0-SNAPSHOT"],
  ])("beside a release makes %s %s", async ([request, chosen], { maven, workspace }) => {
    for (const id of ["org.demo:png:1.0", snapshot]) await maven.add(id);
    await workspace.declare(maven.entry, { png: `org.demo:png:${request}` });
    await workspace.ok("fetch");
    expect(await workspace.read("png/version")).toBe(chosen);
  });
});

test("a bundle holds Maven modules with their parents, BOMs and snapshots", async ({
  maven,
  workspace,
  nginx,
}) => {
  await maven.addSnapshot("org.demo:zlib:2.0-SNAPSHOT", 1);
  const pom = { packaging: "pom" };
  const dependencyManagement = needs("org.demo:zlib:2.0-SNAPSHOT");
  await maven.add("org.demo:bom:1", { ...pom, dependencyManagement });
  const bom = gav("org.demo:bom:1", { type: "pom", scope: "import" });
  await maven.add("org.demo:base:1", { ...pom, dependencyManagement: needs(bom) });
  await maven.add("org.demo:png:1.6", {
    parent: gav("org.demo:base:1"),
    ...needs("org.demo:zlib"),
  });
  const server = await nginx(maven);
  await workspace.declare({ maven: server.url }, { "dep/png": "org.demo:png:1.+" });

  await workspace.ok("collectDependencies");

  const zip = "org/demo/png/1.6/png-1.6.zip";
  expect(await workspace.bytes(`local_artifacts/maven/${zip}`)).toEqual(await maven.bytes(zip));
  await server.stop();
  const site = await workspace.another({ name: "site", home: "site-home" });
  for (const file of await workspace.tree("local_artifacts")) {
    await site.write(`local_artifacts/${file}`, await workspace.bytes(`local_artifacts/${file}`));
  }
  await site.write("ws.yaml", await workspace.read("ws.yaml"));
  await site.ok("fetch");
  expect(await site.contents("dep")).toEqual({ "png/version": "1.6", "zlib/build": "1" });
});

test("each classifier of a snapshot comes from the last build that had it", async ({
  maven,
  workspace,
}) => {
  const folder = "org/demo/sdk/1.0-SNAPSHOT";
  const [first, second] = ["1.0-20200101.120000-1", "1.0-20200102.120000-2"];
  await maven.addSnapshot("org.demo:sdk:1.0-SNAPSHOT", 2);
  for (const value of [first, second])
    await maven.put(`${folder}/sdk-${value}-win.zip`, zipOf({ value }));
  const metadata = await maven.read(`${folder}/maven-metadata.xml`);
  const win = `<classifier>win</classifier><extension>zip</extension><value>${first}</value>`;
  const listed = metadata.replace(
    "<snapshotVersions>",
    `$&<snapshotVersion>${win}</snapshotVersion>`,
  );
  await workspace.declare(maven.entry, { sdk: "org.demo:sdk:1.0-SNAPSHOT:win@zip" });

  await maven.put(`${folder}/maven-metadata.xml`, listed);
  await workspace.ok("fetch");
  expect(await workspace.read("sdk/value")).toBe(first);

  // An old tool has deployed the second build, and left the list as it was.
  await maven.put(`${folder}/maven-metadata.xml`, listed.replaceAll(second, first));
  await workspace.ok("fetch");
  expect(await workspace.read("sdk/value")).toBe(second);
});
