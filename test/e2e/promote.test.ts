import { expect } from "vitest";
import { digest } from "../support/bytes.ts";
import type { IvyRepository } from "../support/ivy-repository.ts";
import { test } from "../support/maven-fixtures.ts";
import { gav, needs } from "../support/maven-repository.ts";
import { artifactory } from "../support/repository-managers.ts";

async function addGraph(repo: IvyRepository) {
  for (const version of ["1.0", "1.1", "2.0"])
    await repo.add(`org:zlib:${version}`, { "zlib.h": version });
  const png = await repo.add("org:png:1.0", { "png.h": "" }, { dependencies: ["org:zlib:1.+"] });
  await repo.add("org:app:1.0", { "app.h": "" }, { dependencies: ["org:png:1.0"] });
  return png;
}

const withoutChecksums = (paths: string[]) => paths.filter((it) => !/\.sha\d+$/.test(it));

test("a graph goes to nginx, dependencies first, and Gradle resolves it from there alone", async ({
  workspace,
  repo,
  nginx,
  sandbox,
  tools,
}) => {
  await addGraph(repo);
  const store = await sandbox.folder("release");
  const server = await nginx(store, { webdav: true });
  const promote = ["promote", "org:app:1.0", "--from", repo.dir, "--to", server.url];
  expect((await workspace.ok(...promote, "--dry-run")).stdout).toContain("org:zlib:1.1");
  expect(await store.tree()).toEqual([]);

  await workspace.ok(...promote);
  const uploads = async () =>
    (await server.takeRequests()).filter(({ method }) => method === "PUT").map(({ path }) => path);
  const sent = withoutChecksums(await uploads());
  expect(sent.map((it) => it.split("/").at(-1))).toEqual([
    "zlib-1.1.zip",
    "ivy-1.1.xml",
    "png-1.0.zip",
    "ivy-1.0.xml",
    "app-1.0.zip",
    "ivy-1.0.xml",
  ]);
  for (const path of sent) expect(await store.bytes(path)).toEqual(await repo.bytes(path));
  expect((await workspace.ok(...promote)).stdout).toContain("org:app:1.0 is already in");
  expect(await uploads()).toEqual([]);

  await workspace.write(
    "build.gradle",
    `repositories.ivy { url = '${server.url}'; if (delegate.hasProperty('allowInsecureProtocol')) allowInsecureProtocol = true }
    configurations { all0 }
    dependencies { all0 group: 'org', name: 'app', version: '1.0', configuration: 'default' }
    copy { from configurations.all0; into 'got' }`,
  );
  await tools.run("gradle", ["--no-daemon", "-g", "home", "help"], { cwd: workspace.dir });
  expect(await workspace.tree("got")).toEqual(["app-1.0.zip", "png-1.0.zip", "zlib-1.1.zip"]);
});

test("repositories go by name and keep their layouts; the check tells what is lacking", async ({
  workspace,
  repo,
}) => {
  await addGraph(repo);
  const release = {
    ivy: "release",
    name: "release",
    ivyPattern: "[module]-[revision].xml",
    artifactPattern: "zips/[artifact]-[revision].[ext]",
  };
  await workspace.declare(
    { ivy: repo.dir, name: "integration" },
    { "dep/png": "org:png:1.0" },
    { group: "org", version: "1", publishPackages: { repositories: release } },
  );
  expect((await workspace.fails("checkPackedDependencies")).stdout).toMatch(
    /org:png:1.0 +the whole module.*\n.*org:zlib:1.1/,
  );
  await workspace.ok("promote", "org:png:1.0", "--from", "integration", "--to", "release");
  expect((await workspace.ok("checkPackedDependencies")).stdout).toContain("2 modules");
  await workspace.remove("release/zips/zlib-1.1.zip");
  const { stdout } = await workspace.fails("checkPackedDependencies", "--to", "release", "--json");
  expect(JSON.parse(stdout).lacking).toEqual([
    { repository: workspace.path("release"), id: "org:zlib:1.1", files: ["zlib.zip"] },
  ]);
  expect(
    (await workspace.run("promote", "org:png:1.0", "--from", "integration", "--to", "relase"))
      .stderr,
  ).toContain('did you mean "release"');
});

test.for([
  "another module of that version",
  "a missing dependency",
  "a missing zip",
  "a wrong checksum",
])("%s stops it before anything is copied", async (fault, { workspace, repo }) => {
  const png = await addGraph(repo);
  const target = await repo.another("target");
  const faults = {
    "another module of that version": [
      () => target.add("org:png:1.0", { "png.h": "other" }, { dependencies: ["org:zlib:1.+"] }),
      "with other content",
    ],
    "a missing dependency": [() => repo.remove("org/zlib"), "needed by org:app:1.0 > org:png:1.0"],
    "a missing zip": [() => repo.remove(png.zip), "lacks png-1.0.zip"],
    "a wrong checksum": [() => repo.write(png.zip, "rotten"), "does not match"],
  };
  await faults[fault][0]();
  const before = await target.tree();
  expect(
    (await workspace.fails("promote", "org:app:1.0", "--from", repo.dir, "--to", target.dir))
      .stderr,
  ).toContain(faults[fault][1]);
  expect(await target.tree()).toEqual(before);
});

test("a Maven module brings its parent and its other files, but not its test dependencies", async ({
  workspace,
  maven,
}) => {
  await maven.add("org:parent:1", { packaging: "pom" });
  await maven.add("org:zlib:1.0", { packaging: "zip" });
  await maven.add("org:png:1.0", {
    packaging: "zip",
    parent: gav("org:parent:1"),
    ...needs("org:zlib:1.0", gav("org:junit:4", { scope: "test" })),
  });
  await maven.write("org/png/1.0/png-1.0-docs.zip", "docs");
  await workspace.ok("promote", "org:png:1.0", "--from", maven.dir, "--to", "./release");
  expect(await workspace.read("release/org/png/1.0/png-1.0-docs.zip")).toBe("docs");
  await workspace.declare({ maven: "release" }, { "dep/png": "org:png:1.+" });
  await workspace.ok("fetch");
  expect(await workspace.tree("dep")).toEqual(["png/version", "zlib/version"]);
});

test("Artifactory is asked to deploy by checksum, and gets only what it lacks", async ({
  workspace,
  repo,
  sandbox,
  serve,
}) => {
  const png = await addGraph(repo);
  const store = await sandbox.folder("store");
  const known = await repo.bytes(png.zip);
  const server = await serve(store, async (exchange) => {
    const { method, path, headers, reply } = exchange;
    if (method === "HEAD" && path === "") return reply(200, "", { "x-artifactory-id": "a" });
    if (!headers["x-checksum-deploy"]) return artifactory(store)(exchange);
    if (headers["x-checksum-sha1"] !== digest("sha1", known)) return reply(404);
    await store.write(path, known);
    return reply(201);
  });
  await workspace.ok("promote", "org:png:1.0", "--from", repo.dir, "--to", server.url);
  const sent = server.requests.filter(({ body, path }) => body.length > 0 && path.endsWith(".zip"));
  expect(sent.map(({ path }) => path)).toEqual(["org/zlib/1.1/zlib-1.1.zip"]);
  expect(await store.bytes(png.zip)).toEqual(known);
});

test("a server that stores other bytes gets no descriptor", async ({
  workspace,
  repo,
  sandbox,
  serve,
}) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "" });
  const store = await sandbox.folder("store");
  const server = await serve(store, async ({ method, path, body, reply, sendFile }) => {
    if (method !== "PUT") return sendFile();
    await store.write(path, body.subarray(1));
    return reply(201);
  });
  expect(
    (await workspace.fails("promote", "org:zlib:1.0", "--from", repo.dir, "--to", server.url))
      .stderr,
  ).toContain("is not what was sent");
  expect(await store.tree()).toEqual(["org/zlib/1.0/zlib-1.0.zip"]);
});
