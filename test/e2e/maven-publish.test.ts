import { createHash } from "node:crypto";
import { XMLParser } from "fast-xml-parser";
import { expect } from "vitest";
import { Folder } from "../support/folder.ts";
import { test } from "../support/maven-fixtures.ts";
import { declareGreet } from "../support/release.ts";

const module = "com/example/greet";
const algorithms = ["md5", "sha1", "sha256"];

const parser = new XMLParser({
  parseTagValue: false,
  isArray: (_name, path) => /\.versions\.version$|\.snapshotVersion$/.test(`${path}`),
});

async function versioningOf(repository: Folder, folder: string) {
  return parser.parse(await repository.read(`${folder}/maven-metadata.xml`)).metadata.versioning;
}

/** Fails the test unless every file has true checksums. Returns the files without those. */
async function checkedFiles(repository: Folder, folder: string): Promise<string[]> {
  const files = (await repository.tree(folder)).filter((file) => !/\.(md5|sha\d+)$/.test(file));
  for (const file of files) {
    const bytes = await repository.bytes(`${folder}/${file}`);
    for (const algorithm of algorithms) {
      const stated = (await repository.read(`${folder}/${file}.${algorithm}`)).trim();
      expect(stated, `${file}.${algorithm}`).toBe(
        createHash(algorithm).update(bytes).digest("hex"),
      );
    }
  }
  return files;
}

test("a module is a POM, a zip for each package, and metadata that states the truth", async ({
  maven,
  workspace,
}) => {
  await declareGreet(workspace, maven.entry, { description: "Says <hello> & more" });
  await workspace.ok("publish");

  expect(await checkedFiles(maven, module)).toEqual([
    "1.0/greet-1.0-buildScript.zip",
    "1.0/greet-1.0-headers.zip",
    "1.0/greet-1.0-ivy.xml",
    "1.0/greet-1.0.module",
    "1.0/greet-1.0.pom",
    "maven-metadata.xml",
  ]);
  expect(parser.parse(await maven.read(`${module}/1.0/greet-1.0.pom`)).project).toMatchObject({
    groupId: "com.example",
    artifactId: "greet",
    version: "1.0",
    packaging: "pom",
    description: "Says <hello> & more",
  });
  const { component, variants } = JSON.parse(await maven.read(`${module}/1.0/greet-1.0.module`));
  expect(component).toMatchObject({ group: "com.example", module: "greet", version: "1.0" });
  const url = "greet-1.0-headers.zip";
  const zip = await maven.bytes(`${module}/1.0/${url}`);
  expect(variants.find(({ name }: { name: string }) => name === "headers").files).toMatchObject([
    { url, size: zip.length, sha256: createHash("sha256").update(zip).digest("hex") },
  ]);
});

test("a server's maven-metadata.xml keeps the versions that others published", async ({
  maven,
  workspace,
  nginx,
}) => {
  await maven.add("com.example:greet:0.9");
  const server = await nginx(maven, { users: { ada: "s3cret" }, webdav: true });
  workspace.env.WS_CREDENTIALS_CORP_USERNAME = "ada";
  workspace.env.WS_CREDENTIALS_CORP_PASSWORD = "s3cret";
  for (const version of ["1.0", "2.0-SNAPSHOT"]) {
    await declareGreet(workspace, { maven: server.url, credentials: "Corp" }, { version });
    await workspace.ok("publish");
  }
  expect(await versioningOf(maven, module)).toMatchObject({
    release: "1.0",
    versions: { version: ["0.9", "1.0", "2.0-SNAPSHOT"] },
    lastUpdated: expect.stringMatching(/^\d{14}$/),
  });
  const metadata = `${module}/maven-metadata.xml`;
  const sha1 = createHash("sha1").update(await maven.bytes(metadata));
  expect((await maven.read(`${metadata}.sha1`)).trim()).toBe(sha1.digest("hex"));
});

test("a release is not published again with other content", async ({ maven, workspace }) => {
  await declareGreet(workspace, maven.entry);
  await workspace.ok("publish");
  const before = await maven.contents();
  await workspace.write("include/greet.h", "changed");
  expect((await workspace.fails("publish")).stderr).toContain("com.example:greet:1.0");
  expect(await maven.contents()).toEqual(before);
});

test("each build of a snapshot gets a timestamp, and consumers get the last", async ({
  maven,
  workspace,
  nginx,
}) => {
  const repository = { maven: (await nginx(maven, { webdav: true })).url };
  await declareGreet(workspace, repository, { version: "1.0-SNAPSHOT" });
  const consumer = await workspace.another();
  await consumer.declare(repository, { greet: "com.example:greet:1.0-SNAPSHOT" });
  const folder = `${module}/1.0-SNAPSHOT`;

  for (const buildNumber of ["1", "2"]) {
    await workspace.write("include/greet.h", `build ${buildNumber}`);
    await workspace.ok("publish");
    const { snapshot, snapshotVersions } = await versioningOf(maven, folder);
    expect(snapshot).toEqual({ buildNumber, timestamp: expect.stringMatching(/^\d{8}\.\d{6}$/) });
    const value = `1.0-${snapshot.timestamp}-${buildNumber}`;
    expect(snapshotVersions.snapshotVersion).toContainEqual(
      expect.objectContaining({ classifier: "headers", extension: "zip", value }),
    );
    expect(await checkedFiles(maven, folder)).toContain(`greet-${value}-headers.zip`);

    await consumer.ok("fetch", "--refresh-dependencies");
    expect(await consumer.read("greet/include/greet.h")).toBe(`build ${buildNumber}`);
  }
  expect((await maven.tree(folder)).filter((file) => file.endsWith(".pom"))).toHaveLength(2);
});

test("the local repository takes a snapshot under its plain name, again and again", async ({
  sandbox,
  workspace,
}) => {
  const home = await sandbox.folder("ada");
  workspace.env.HOME = home.dir;
  workspace.env.USERPROFILE = home.dir;
  await declareGreet(workspace, { maven: "local" }, { version: "1.0-SNAPSHOT" });
  const consumer = await workspace.another();
  await consumer.declare({ maven: "local" }, { greet: "com.example:greet:1.+" });

  for (const header of ["first", "second"]) {
    await workspace.write("include/greet.h", header);
    await workspace.ok("publish");
    await consumer.ok("fetch");
    expect(await consumer.read("greet/include/greet.h")).toBe(header);
  }
  const files = await new Folder(home.path(".m2/repository")).tree(`${module}/1.0-SNAPSHOT`);
  expect(files.filter((file) => /\.(pom|zip)$/.test(file))).toEqual([
    "greet-1.0-SNAPSHOT-buildScript.zip",
    "greet-1.0-SNAPSHOT-headers.zip",
    "greet-1.0-SNAPSHOT.pom",
  ]);
});

test("a module comes back from Maven with the same configurations as from Ivy", async ({
  repo,
  maven,
  workspace,
}) => {
  const variant = "<Platform>_<Configuration>";
  const publish = async (name: string, type: string, packedDependencies: object) => {
    const project = await workspace.another({ name });
    await declareGreet(project, [repo, maven.entry], {
      name,
      repositories: [{ ivy: repo.dir }],
      configurationSets: { main: { type } },
      packedDependencies,
      packageArtifacts: {
        import_common: { include: "include/**" },
        [`import_${variant}`]: { includeTextFile: { [`${variant}.txt`]: [name] } },
      },
    });
    await project.ok("publish");
  };
  await publish("zlib", "LIB_64", {});
  const configurationSet = { from: "main", to: "LIB_64", export: true };
  await publish("png", "DLL_64", {
    zlib: { dependency: "com.example:zlib:1.+", configurationSet },
  });

  const consume = async (repository: Record<string, string>, home: string) => {
    const consumer = await workspace.another({ name: `${home}/app`, home: `${home}-home` });
    await consumer.declare(
      repository,
      {
        "dep/png": {
          dependency: "com.example:png:1.0",
          configurationSet: { from: "main", to: "DLL_64" },
        },
      },
      { configurationSets: { main: { type: "EXE_64" } } },
    );
    await consumer.ok("fetch");
    const report = JSON.parse((await consumer.ok("dependencies", "--json")).stdout);
    const selected = JSON.stringify(report, (key, value) =>
      key === "artifacts" ? value.length : value,
    );
    return { selected: JSON.parse(selected), files: await consumer.contents("dep") };
  };
  const fromMaven = await consume(maven.entry, "from-maven");
  expect(Object.keys(fromMaven.files)).toContain("zlib/include/greet.h");
  expect(fromMaven).toEqual(await consume({ ivy: repo.dir }, "from-ivy"));
});

test("a list of versions in UTF-16 keeps its versions", async ({ workspace, repo }) => {
  const list = `${module}/maven-metadata.xml`;
  const versions = "<versioning><versions><version>0.9</version></versions></versioning>";
  await repo.write(list, Buffer.from(`\uFEFF<metadata>${versions}</metadata>`, "utf16le"));
  await declareGreet(workspace, { maven: repo.dir });

  await workspace.ok("publish");

  const { metadata } = parser.parse(await repo.read(list));
  expect(metadata.versioning.versions.version).toEqual(["0.9", "1.0"]);
});

test("a list of versions keeps the plugins that it names", async ({ maven, workspace }) => {
  const plugins = "<plugins><plugin><prefix>a&amp;b</prefix></plugin></plugins>";
  await maven.put(`${module}/maven-metadata.xml`, `<metadata>${plugins}</metadata>`);
  await declareGreet(workspace, maven.entry);
  await workspace.ok("publish");
  expect(parser.parse(await maven.read(`${module}/maven-metadata.xml`)).metadata).toMatchObject({
    versioning: { release: "1.0" },
    plugins: { plugin: { prefix: "a&b" } },
  });
});
