import { expect } from "vitest";
import { test } from "../support/fixtures.ts";

/** Two modules with a zip for each configuration. Gradle 4.4 and later all read this. */
const buildScript = (url: string) => `
subprojects {
  apply plugin: 'base'
  apply plugin: 'ivy-publish'
  group = 'com.example.imaging'
  version = '1.6.40'

  publishing {
    repositories.ivy {
      url = '${url}'
      credentials { username = 'ada'; password = 's3cret' }
      if (delegate.hasProperty('allowInsecureProtocol')) allowInsecureProtocol = true
    }
    publications.create('sdk', IvyPublication) { publication ->
      publication.descriptor.status = 'release'
      publication.configurations {
        import_common {}
        import_x64_Debug { extend 'import_common' }
        import_x64_Release { extend 'import_common' }
      }
      projectDir.eachDir { folder ->
        if (!folder.name.startsWith('import_')) return
        def zip = tasks.create("zip_$folder.name", Zip) {
          from folder
          if (delegate.hasProperty('archiveFileName')) archiveFileName = "\${folder.name}.zip"
          else archiveName = "\${folder.name}.zip"
        }
        publication.artifact(zip) { name = "$project.name-$folder.name"; conf = folder.name }
      }
      if (project.name == 'png') publication.descriptor.withXml {
        asNode().dependencies[0].appendNode('dependency', [
          org: project.group, name: 'zlib', rev: '1.+',
          conf: 'import_x64_Debug->import_x64_Debug;import_x64_Release->import_x64_Release'])
      }
    }
  }
}`;

test("multi-zip modules that Gradle published to nginx are fetched by configuration", async ({
  sandbox,
  tools,
  repo,
  workspace,
  nginx,
}) => {
  const server = await nginx(repo, { users: { ada: "s3cret" }, webdav: true });
  const project = await sandbox.folder("gradle-project");
  await project.write("settings.gradle", "include 'png', 'zlib'");
  await project.write("build.gradle", buildScript(server.url));
  for (const name of ["png", "zlib"]) {
    await project.write(`${name}/import_common/include/${name}.h`, `${name} header`);
    for (const stage of ["Debug", "Release"]) {
      await project.write(`${name}/import_x64_${stage}/lib/${stage}/${name}.a`, `${name} ${stage}`);
    }
  }
  const gradleHome = sandbox.path("gradle-home");
  await tools.run("gradle", ["--no-daemon", "-g", gradleHome, "publish"], { cwd: project.dir });
  await server.takeRequests();

  await workspace.manifest(`
    repositories:
      - ivy: ${server.url}
        credentials: Corp
    configurations:
      build:
    packedDependencies:
      dep/png:
        dependency: com.example.imaging:png:latest.release
        configuration: build->import_x64_Release
  `);
  workspace.env.WS_CREDENTIALS_CORP_USERNAME = "ada";
  workspace.env.WS_CREDENTIALS_CORP_PASSWORD = "s3cret";
  await workspace.ok("fetchAllDependencies");

  expect(await workspace.contents("dep")).toEqual({
    "png/include/png.h": "png header",
    "png/lib/Release/png.a": "png Release",
    "zlib/include/zlib.h": "zlib header",
    "zlib/lib/Release/zlib.a": "zlib Release",
  });
  expect((await server.takeRequests()).filter(({ path }) => path.includes("Debug"))).toEqual([]);
});
