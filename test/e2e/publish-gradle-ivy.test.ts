import fs from "node:fs/promises";
import path from "node:path";
import { expect } from "vitest";
import { test } from "../support/fixtures.ts";
import type { Folder } from "../support/folder.ts";
import { readZip } from "../support/release.ts";
import type { Workspace } from "../support/workspace.ts";

const variant = "<Platform>_<Configuration>";
const payload = { include: "payload.txt" };

/** In the order of publishing. png hides zlib, while render exports png and tests with harness. */
const modules = {
  zlib: {
    configurationSets: { main: { type: "LIB_64" } },
    packageArtifacts: { import_common: payload, [`import_${variant}`]: payload },
  },
  png: {
    configurationSets: { main: { type: "DLL_64" } },
    packedDependencies: {
      zlib: { dependency: "org.demo:zlib:1.+", configurationSet: { from: "main", to: "LIB_64" } },
    },
    packageArtifacts: { import_common: payload, [`runtime_${variant}`]: payload },
  },
  harness: {
    configurationSets: { mock: { type: "DLL_64", prefix: "mock" } },
    packageArtifacts: { [`mock_runtime_${variant}`]: { ...payload, forEach: "mock" } },
  },
  render: {
    description: "Draws <things> & more",
    configurationSets: { main: { type: "DLL_64" }, test: { type: "EXE_64", prefix: "test" } },
    packedDependencies: {
      png: {
        dependency: "org.demo:png:latest.release",
        configurationSet: { from: "main", to: "DLL_64", export: true },
      },
      harness: {
        dependency: "org.demo:harness:1.0",
        configurationSet: { from: "test", to: "DLL_64", prefix: "mock" },
      },
    },
    packageArtifacts: {
      import_common: payload,
      [`import_${variant}`]: payload,
      privateMap: payload,
    },
  },
};

/** What a consumer's configurations ask of render, and the zips that each must get. */
const requests = {
  compiling: {
    target: "import_x64_Release",
    zips: ["png-import_common", "render-import_common", "render-import_x64_Release"],
  },
  running: { target: "runtime_x64_Debug", zips: ["png-runtime_x64_Debug"] },
  testing: { target: "test_runtime_x64_Release", zips: ["harness-mock_runtime_x64_Release"] },
  everything: {
    target: "*",
    zips: [
      "harness-mock_runtime_x64_Debug",
      "harness-mock_runtime_x64_Release",
      "png-import_common",
      "png-runtime_x64_Debug",
      "png-runtime_x64_Release",
      "render-buildScript",
      "render-import_common",
      "render-import_x64_Debug",
      "render-import_x64_Release",
    ],
  },
};

const gradleScript = (url: string) => `
repositories.ivy {
  url = '${url}'
  credentials { username = 'ada'; password = 's3cret' }
  if (delegate.hasProperty('allowInsecureProtocol')) allowInsecureProtocol = true
}
${JSON.stringify(Object.keys(requests))}.each { conf ->
  def configuration = configurations.create(conf)
  dependencies.add(conf, [group: 'org.demo', name: 'app', version: '1.0', configuration: conf])
  copy { from configuration; into "got/$conf" }
}`;

const ivySettings = (url: string) => `
<ivysettings>
  <settings defaultResolver="server"/>
  <credentials host="127.0.0.1" realm="repository" username="ada" passwd="s3cret"/>
  <resolvers>
    <url name="server" checksums="sha1" descriptor="required">
      <ivy pattern="${url}/[organisation]/[module]/[revision]/ivy-[revision].xml"/>
      <artifact pattern="${url}/[organisation]/[module]/[revision]/[artifact]-[revision].[ext]"/>
    </url>
  </resolvers>
</ivysettings>`;

async function publishModules(workspace: Workspace, url: string): Promise<void> {
  const repository = { ivy: url, credentials: "Corp" };
  const publishPackages = {
    repositories: [repository],
    licenses: [{ name: "MIT", url: "https://example.com/mit" }],
    extraInfo: { compiler: "gcc 12" },
  };
  for (const [name, { packedDependencies = {}, ...blocks }] of Object.entries(modules)) {
    const project = await workspace.another({ name });
    await project.write("payload.txt", name);
    const identity = { group: "org.demo", version: "1.0" };
    await project.declare(repository, packedDependencies, {
      ...identity,
      ...blocks,
      publishPackages,
    });
    await project.ok("publish");
  }
}

async function expectDownloads(consumer: Folder, repo: Folder): Promise<void> {
  for (const [configuration, { zips }] of Object.entries(requests)) {
    const files = await consumer.tree(`got/${configuration}`);
    expect(files, configuration).toEqual(zips.map((zip) => `${zip}-1.0.zip`));
    for (const file of files) {
      const published = await repo.bytes(`org.demo/${file.split("-")[0]}/1.0/${file}`);
      expect(await consumer.bytes(`got/${configuration}/${file}`)).toEqual(published);
    }
  }
}

test("Gradle and Ivy download what ws published to nginx, and other tools read the zips", async ({
  sandbox,
  tools,
  repo,
  workspace,
  nginx,
}) => {
  const server = await nginx(repo, { users: { ada: "s3cret" }, webdav: true });
  workspace.env.WS_CREDENTIALS_CORP_USERNAME = "ada";
  workspace.env.WS_CREDENTIALS_CORP_PASSWORD = "s3cret";
  await publishModules(workspace, server.url);
  const conf = Object.entries(requests).map(([name, { target }]) => `${name}->${target}`);
  const app = await repo.add(
    "org.demo:app:1.0",
    {},
    {
      configurations: Object.fromEntries(Object.keys(requests).map((name) => [name, {}])),
      dependencies: [{ id: "org.demo:render:1.0", conf: conf.join(";") }],
    },
  );

  const gradle = await sandbox.folder("gradle-project");
  await gradle.write("build.gradle", gradleScript(server.url));
  await tools.run("gradle", ["--no-daemon", "-g", "home", "help"], { cwd: gradle.dir });
  await expectDownloads(gradle, repo);

  const ivy = await sandbox.folder("ivy-project");
  await ivy.write("ivysettings.xml", ivySettings(server.url));
  await fs.copyFile(repo.path(app.descriptor), ivy.path("ivy.xml"));
  const java = ["-XX:TieredStopAtLevel=1", `-Duser.home=${ivy.dir}`, "-jar", tools.need("ivy")];
  const retrieve = ["-retrieve", "got/[conf]/[artifact]-[revision].[ext]"];
  await tools.run("java", [...java, "-settings", "ivysettings.xml", ...retrieve], { cwd: ivy.dir });
  await expectDownloads(ivy, repo);

  const zips = (await repo.tree()).filter((file) => file.endsWith(".zip"));
  expect(zips.map((zip) => path.basename(zip))).toContain("render-privateMap-1.0.zip");
  for (const zip of zips) {
    await tools.run("unzip", ["-tq", repo.path(zip)]);
    const entry = zip.includes("buildScript") ? "ws.yaml" : "payload.txt";
    expect(Object.keys(await readZip(repo, zip))).toContain(entry);
  }
});
