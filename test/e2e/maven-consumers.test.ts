// Real Maven and real Gradle take what ws published to a Maven repository.

import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import type { Folder } from "../support/folder.ts";
import { test } from "../support/maven-fixtures.ts";
import { document, gav, type MavenRepository, needs } from "../support/maven-repository.ts";
import { declareGreet, readZip } from "../support/release.ts";
import type { Workspace } from "../support/workspace.ts";
import { zipOf } from "../support/zip-builder.ts";

const quickJvm = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC";

/** Modules of other tools. The one that is excluded does not exist. */
async function addForeignModules(maven: MavenRepository): Promise<object> {
  await maven.add(
    "org.vendor:tool:1",
    { packaging: "jar", ...needs("org.legacy:junk:1") },
    { ".jar": zipOf({ a: "" }) },
  );
  await maven.add("org.vendor:sdk:1");
  return { tool: "org.vendor:tool:1", sdk: "org.vendor:sdk:1" };
}

/** png needs zlib. A consumer must find its newer version, and the last build of the snapshot. */
async function publishModules(
  workspace: Workspace,
  maven: MavenRepository,
  url: string,
): Promise<void> {
  const foreign = await addForeignModules(maven);
  const zlib = { dependency: "com.example:zlib:1.+", configuration: "headers->headers" };
  const builds = [
    { name: "zlib", version: "1.3", header: "zlib" },
    { name: "png", version: "1.0", header: "old png" },
    { name: "png", version: "1.1", header: "png", packedDependencies: { zlib, ...foreign } },
    { name: "json", version: "2.0-SNAPSHOT", header: "old json" },
    { name: "json", version: "2.0-SNAPSHOT", header: "json" },
  ];
  for (const { header, ...blocks } of builds) {
    const project = await workspace.another({ name: blocks.name });
    const repositories = [{ maven: url }];
    await declareGreet(project, repositories, {
      ...blocks,
      repositories,
      configurations: { headers: {} },
      dependenciesSettings: { exclude: ["org.legacy:*"] },
    });
    await project.write("include/greet.h", header);
    await project.ok("publish");
  }
}

/** A POM cannot say which zips of zlib go with png's, so a consumer gets zlib's POM alone. */
async function expectDownloads(consumer: Folder): Promise<void> {
  const files = await consumer.tree("got");
  const zips = files.filter((file) => file.endsWith("-headers.zip"));
  const contents = await Promise.all(zips.map((zip) => readZip(consumer, `got/${zip}`)));
  expect(contents).toMatchObject([{ "include/greet.h": "json" }, { "include/greet.h": "png" }]);
  expect(files).toEqual(expect.arrayContaining(["zlib-1.3.pom", "tool-1.jar", "sdk-1.zip"]));
}

const requests = ["com.example:png:[1.0,2.0)", "com.example:json:2.0-SNAPSHOT"];

test("Maven takes a range and a snapshot, and follows a dependency", async ({
  sandbox,
  tools,
  maven,
  workspace,
  nginx,
}) => {
  const plugin = await sandbox.tree(tools.need("maven-dependency-plugin"));
  const version = plugin.find((file) => file.endsWith(".jar"))?.split("/")[0];
  const { url } = await nginx(maven, { webdav: true });
  await publishModules(workspace, maven, url);

  const consumer = await sandbox.folder("maven-project");
  const strict = { checksumPolicy: "fail" };
  const project = gav("com.example:app:1", {
    modelVersion: "4.0.0",
    packaging: "pom",
    repositories: { repository: { id: "team", url, releases: strict, snapshots: strict } },
    ...needs(...requests.map((id) => gav(id, { type: "zip", classifier: "headers" }))),
  });
  await consumer.write("pom.xml", document({ project }));
  // Debian's packages stand in for every other repository, so Maven never leaves the machine.
  const debian = pathToFileURL(tools.need("maven-repo")).href;
  const settings = {
    localRepository: consumer.path("cache"),
    mirrors: { mirror: { id: "debian", url: debian, mirrorOf: "*,!team" } },
  };
  await consumer.write("settings.xml", document({ settings }));
  const goal = `org.apache.maven.plugins:maven-dependency-plugin:${version}:copy-dependencies`;
  await tools.run("mvn", ["-B", "-q", "-s", "settings.xml", goal, "-DoutputDirectory=got"], {
    cwd: consumer.dir,
    env: { MAVEN_OPTS: quickJvm },
  });

  await expectDownloads(consumer);
});

const gradleScript = (url: string) => `
repositories.maven {
  url = '${url}'
  if (delegate.hasProperty('allowInsecureProtocol')) allowInsecureProtocol = true
  if (delegate.respondsTo('metadataSources')) metadataSources { mavenPom(); ignoreGradleMetadataRedirection() }
}
def headers = configurations.create('headers')
${JSON.stringify(requests)}.each { dependencies.add('headers', "$it:headers@zip") { transitive = true } }
copy { from headers; into 'got' }`;

test("Gradle takes a range and a snapshot, and follows a dependency", async ({
  sandbox,
  tools,
  maven,
  workspace,
  nginx,
}) => {
  const { url } = await nginx(maven, { webdav: true });
  await publishModules(workspace, maven, url);

  const consumer = await sandbox.folder("gradle-project");
  await consumer.write("build.gradle", gradleScript(url));
  await tools.run("gradle", ["--no-daemon", "-g", "home", "help"], {
    cwd: consumer.dir,
    env: { JAVA_OPTS: quickJvm },
  });

  await expectDownloads(consumer);
});
