// A team's workspace in the style of Holy Gradle's starter projects. Its scripts are in the folder
// holy-gradle-team/, and are used as they are.
import { fileURLToPath, pathToFileURL } from "node:url";
import { expect } from "vitest";
import { Folder } from "../support/folder.ts";
import type { IvyRepository } from "../support/ivy-repository.ts";
import { readDescriptor, readZip } from "../support/release.ts";
import { PREAMBLE } from "../support/script-fixtures.ts";
import { test } from "../support/source-fixtures.ts";

type Files = Record<string, string>;

const scripts = new Folder(fileURLToPath(new URL("holy-gradle-team", import.meta.url)));

const SHIPPED = ["Release", "Checked"];
const VARIANTS = ["import", "runtime", "debugging"].flatMap((stage) =>
  SHIPPED.map((conf) => `${stage}_x64_${conf}`),
);

/** Files that each hold their own path, so that a zip's entry shows where it came from. */
function named(...paths: string[]): Files {
  return Object.fromEntries(paths.map((path) => [path, path]));
}

/** What building a DLL leaves behind. */
function outputsOf(name: string): Files {
  const files = [`${name}.lib`, `${name}.dll`, `${name}.pdb`, `${name}_test.dll`];
  return named(...SHIPPED.flatMap((conf) => files.map((file) => `out/x64/${conf}/${file}`)));
}

async function addVendorModules(vendor: IvyRepository): Promise<void> {
  for (const version of ["1.2.9", "1.2.11", "1.3"]) {
    const artifacts = [{ name: "zlib-bin", conf: "bin", files: { "zlib.dll": version } }];
    const configurations = { headers: {}, bin: {} };
    await vendor.add(
      `org.zlib:zlib:${version}`,
      { "zlib.h": version },
      { configurations, artifacts },
    );
  }
  const stages = ["import", "runtime", "debugging"];
  const names = stages.flatMap((stage) => [`${stage}_x64_Release`, `${stage}_x64_Debug`]);
  const configurations = Object.fromEntries(names.map((name) => [name, {}]));
  await vendor.add("org.google:gtest:1.8", named("gtest.lib"), { configurations });
  await vendor.add("org.doxygen:doxygen:1.9", named("doxygen.exe"));
  await vendor.add("org.maths:glm:0.9", named("glm.hpp"));
  await vendor.add("org.cli:argparse:2.9", named("argparse.hpp"));
  await vendor.add("org.png:filters:1.0", named("filters.dll"));
  await vendor.add("org.png:png:1.6", named("png.dll"), { dependencies: ["org.png:filters:1.0"] });
}

function withoutBuildInfo(files: Files): Files {
  return Object.fromEntries(
    Object.entries(files).filter(([path]) => !/(^|\/)build_info\//.test(path)),
  );
}

/** The sorted mappings of a descriptor, each as `from->to`, by the dependency's coordinate. */
function mappingsIn(dependencies: readonly Files[]): Record<string, string[]> {
  const mappings: Record<string, string[]> = {};
  for (const { org, name, rev, conf } of dependencies) {
    const pairs = conf.split(";").flatMap((clause) => {
      const [left, right] = clause.split("->").map((side) => side.split(","));
      return left.flatMap((from) => right.map((to) => `${from}->${to}`));
    });
    const id = `${org}:${name}:${rev}`;
    mappings[id] = [...(mappings[id] ?? []), ...pairs].sort();
  }
  return mappings;
}

const toItself = (name: string): string => `${name}->${name}`;

test("a team's workspace is fetched, packaged, published and used with no edit", async ({
  sandbox,
  repo,
  workspace,
  sources,
  nginx,
}) => {
  const server = await sandbox.folder("server");
  const releases = new Folder(server.path("releases"));
  await addVendorModules(await repo.another("server/vendor"));
  const { url, takeRequests } = await nginx(server, { webdav: true, users: { pilot: "tide" } });
  const engine = await sources.create("hg", "engine", {
    ...(await scripts.contents("engine")),
    ...named("include/engine/engine.h", "engine.cpp", "shaders/water.hlsl"),
    ...outputsOf("engine"),
  });
  const codecs = await sources.create("svn", "codecs", {
    ...(await scripts.contents("codecs")),
    ...named("codecs.h"),
    ...outputsOf("codecs"),
  });
  await codecs.commit({ "codecs.h": "after the revision that the script names" });
  const own: Files = {
    ...(await scripts.contents("chartroom")),
    ...named("src/chart.h", "src/chart_private.h", "src/chart.cpp", "src/detail/grid.inl"),
    ...named("detail/stray.inl", "manual/index.html", "manual/api/chart.html", "manual/Doxyfile"),
    ...named(...SHIPPED.map((conf) => `tools/launcher/out/x64/${conf}/launcher.exe`)),
    ...outputsOf("chartroom"),
    "templates/version.h": '#define VERSION "@VERSION@" // of @TRAIN@\n',
  };
  for (const [path, text] of Object.entries(own)) await workspace.write(path, text);
  const gradleHome = await sandbox.folder("gradle-home");
  await gradleHome.write("gradle.properties", `sourceServer=${pathToFileURL(sources.dir).href}\n`);
  Object.assign(workspace.env, {
    GRADLE_USER_HOME: gradleHome.dir,
    HOLY_GRADLE_REPOSITORY_BASE_URL: url,
    WS_CREDENTIALS_DOMAIN_CREDENTIALS_USERNAME: "pilot",
    WS_CREDENTIALS_DOMAIN_CREDENTIALS_PASSWORD: "tide",
    BUILD_NUMBER: "17",
  });

  // One fetch brings the checkouts, and what their own scripts ask for.
  await workspace.ok("fAD");
  expect(await workspace.exists("engine/.hg")).toBe(true);
  expect(await workspace.exists("codecs/.svn")).toBe(true);
  expect(await workspace.read("codecs/codecs.h")).toBe("codecs.h");
  expect(await workspace.contents("dep")).toEqual({
    "filters/filters.dll": "filters.dll",
    "glm/glm.hpp": "glm.hpp",
    "gtest/gtest.lib": "gtest.lib",
    "png/png.dll": "png.dll",
    "zlib/zlib.dll": "1.2.11",
    "zlib/zlib.h": "1.2.11",
  });
  expect(await workspace.tree("tools/launcher/dep")).toEqual(["argparse/argparse.hpp"]);
  expect(await workspace.tree("shaders")).toEqual(["water.hlsl"]);
  for (const path of ["dep/zlib", "dep/filters", "tools/launcher/dep/argparse", "shaders"]) {
    expect(await workspace.isLink(path), path).toBe(true);
  }
  expect(await workspace.read("tools/doxygen-1.9/doxygen.exe")).toBe("doxygen.exe");
  expect(await workspace.isLink("tools/doxygen-1.9")).toBe(false);

  // Each package holds what its includes name, and no more.
  await workspace.ok("packageEverything");
  const packed = (name: string) => readZip(workspace, `packages/chartroom-${name}.zip`);
  const expected: Record<string, Files> = {
    import_common: {
      "include/chartroom/chart.h": "src/chart.h",
      "include/chartroom/version.h": '#define VERSION "4.2.17" // of 4.2\n',
      "src/detail/grid.inl": "src/detail/grid.inl",
    },
    manual: {
      "doc/index.html": "manual/index.html",
      "doc/api/chart.html": "manual/api/chart.html",
      "doc/about.txt": expect.stringMatching(
        /^chartroom 4\.2\.17\r?\nBuilt as Release\r?\nBuilt as Checked\s*$/,
      ),
    },
  };
  for (const conf of SHIPPED) {
    const output = `out/x64/${conf}/chartroom`;
    expected[`import_x64_${conf}`] = { [`lib/${conf}/chartroom.lib`]: `${output}.lib` };
    expected[`runtime_x64_${conf}`] = { [`bin/${conf}/chartroom.dll`]: `${output}.dll` };
    expected[`debugging_x64_${conf}`] = named(`${output}.pdb`);
  }
  for (const [name, files] of Object.entries(expected)) {
    expect(withoutBuildInfo(await packed(name)), name).toEqual(files);
  }
  expect(await packed("buildScript")).toMatchObject({
    "build.gradle": own["build.gradle"],
    "settings.gradle": own["settings.gradle"],
  });
  expect(await packed("manual")).toMatchObject({
    "build_info/build_number.txt": expect.stringMatching(/^17\s*$/),
    "build_info/source_dependencies/engine/source_revision.txt": expect.stringContaining(
      engine.revision,
    ),
    "build_info/source_dependencies/codecs/source_url.txt": expect.stringContaining(codecs.url),
  });

  // Every project is published under the group and version that it ends up with.
  await workspace.ok("publish");
  await workspace.ok("launcher:publish");
  const folder = "net.harbour.charts/chartroom/4.2.17";
  const [ofEngine, ofCodecs, ofLauncher] = [
    "net.harbour.engine/engine/7.1/ivy-7.1.xml",
    "net.harbour.charts/codecs/4.2.17/ivy-4.2.17.xml",
    "net.harbour.tools/launcher/4.2.17/ivy-4.2.17.xml",
  ];
  expect((await releases.tree()).filter((file) => file.endsWith(".xml"))).toEqual(
    [`${folder}/ivy-4.2.17.xml`, ofEngine, ofCodecs, ofLauncher].sort(),
  );
  const uploads = (await takeRequests()).filter(({ method }) => method === "PUT");
  expect(new Set(uploads.map(({ user }) => user))).toEqual(new Set(["pilot"]));
  for (const name of Object.keys(expected)) {
    const published = await readZip(releases, `${folder}/chartroom-${name}-4.2.17.zip`);
    expect(published, name).toEqual(await packed(name));
  }
  const launcher = "net.harbour.tools/launcher/4.2.17/launcher-runtime_x64_Checked-4.2.17.zip";
  expect(withoutBuildInfo(await readZip(releases, launcher))).toEqual({
    "launcher.exe": "tools/launcher/out/x64/Checked/launcher.exe",
  });

  const descriptor = await readDescriptor(releases, `${folder}/ivy-4.2.17.xml`);
  expect(descriptor.info).toMatchObject({
    organisation: "net.harbour.charts",
    module: "chartroom",
    revision: "4.2.17",
    status: "release",
  });
  const configurations = Object.fromEntries(descriptor.configurations.map((it) => [it.name, it]));
  const ofTests = VARIANTS.map((name) => `test_${name.replace("Checked", "Debug")}`);
  expect(Object.keys(configurations).sort()).toEqual(
    [
      ...["import_common", ...VARIANTS, "test_import_common", ...ofTests],
      ...["build", "buildScript", "documentation", "privateTools", "sdk"],
    ].sort(),
  );
  expect(configurations).toMatchObject({
    build: { visibility: "private" },
    privateTools: { visibility: "private" },
    import_x64_Checked: { visibility: "public", extends: "import_common" },
    test_import_x64_Debug: { extends: "test_import_common" },
  });
  expect(configurations.sdk.extends.split(",").sort()).toEqual([
    "documentation",
    "import_x64_Release",
    "runtime_x64_Release",
  ]);
  expect(descriptor.artifacts.map(({ name, conf }) => `${name} in ${conf}`).sort()).toEqual(
    [
      ...["import_common", "buildScript", ...VARIANTS].map((it) => `chartroom-${it} in ${it}`),
      "chartroom-manual in documentation",
    ].sort(),
  );
  const privately = (name: string) => (/^import/.test(name) ? `build->${name}` : toItself(name));
  const fromShipped = (stage: string, to: string) =>
    SHIPPED.map((it) => `${stage}_x64_${it}->${to}`).sort();
  expect(mappingsIn(descriptor.dependencies)).toEqual({
    "net.harbour.engine:engine:7.1": VARIANTS.map(toItself).sort(),
    "net.harbour.charts:codecs:4.2.17": VARIANTS.map(privately).sort(),
    "org.zlib:zlib:1.2.11": ["build->headers", ...fromShipped("runtime", "bin")],
    "org.google:gtest:1.8": ofTests
      .map((from) => `${/import/.test(from) ? "build" : from}->${from.replace("test_", "")}`)
      .sort(),
    "org.doxygen:doxygen:1.9": ["privateTools->default"],
  });
  expect(mappingsIn((await readDescriptor(releases, ofEngine)).dependencies)).toEqual({
    "org.maths:glm:0.9": fromShipped("import", "default"),
  });

  for (const [path, text] of Object.entries(own))
    expect(await workspace.read(path), path).toBe(text);
  expect(await workspace.exists("last-build.txt")).toBe(false);

  // Another team gets the exported headers and all that runs, and nothing that is private.
  const consumer = await workspace.another({ name: "consumer", home: "consumer-home" });
  await consumer.write("build.gradle", await scripts.read("consumer/build.gradle"));
  await consumer.ok("fAD");
  const fetched = withoutBuildInfo(await consumer.contents("dep"));
  expect(Object.keys(fetched)).toEqual([
    "chartroom/bin/Release/chartroom.dll",
    "chartroom/include/chartroom/chart.h",
    "chartroom/include/chartroom/version.h",
    "chartroom/lib/Release/chartroom.lib",
    "chartroom/out/x64/Release/chartroom.pdb",
    "chartroom/src/detail/grid.inl",
    "codecs/bin/Release/codecs.dll",
    "codecs/out/x64/Release/codecs.pdb",
    "engine/bin/Release/engine.dll",
    "engine/include/engine/engine.h",
    "engine/lib/Release/engine.lib",
    "engine/out/x64/Release/engine.pdb",
    "filters/filters.dll",
    "glm/glm.hpp",
    "png/png.dll",
    "zlib/zlib.dll",
  ]);
  expect(fetched["zlib/zlib.dll"]).toBe("1.2.11");
  expect(fetched["chartroom/include/chartroom/version.h"]).toContain('"4.2.17"');
});

test("a withXml block stops the tasks that write a descriptor, and no other", async ({
  repo,
  workspace,
}) => {
  const releases = await repo.another("releases");
  await repo.add("org.zlib:zlib:1.3", named("zlib.h"));
  await workspace.write("buoy.h", "buoy");
  await workspace.write("settings.gradle", "rootProject.name = 'buoy'");
  await workspace.write(
    "build.gradle",
    `${PREAMBLE}group = 'net.harbour'; version = '1.0'
    repositories.ivy { url '${pathToFileURL(repo.dir).href}' }
    configurations { headers }
    packedDependencies { zlib { dependency 'org.zlib:zlib:1.3'; configuration 'headers->default' } }
    packageArtifacts { headers.include '*.h' }
    publishPackages { repositories.ivy { url '${pathToFileURL(releases.dir).href}' } }
    publishing.publications.ivy.descriptor.withXml { XmlProvider xml ->
      xml.asNode().info[0].appendNode('description', 'Floats')
    }`,
  );

  await workspace.ok("fAD");
  expect(await workspace.read("zlib/zlib.h")).toBe("zlib.h");
  await workspace.ok("packageEverything");
  expect(withoutBuildInfo(await readZip(workspace, "packages/buoy-headers.zip"))).toEqual({
    "buoy.h": "buoy",
  });

  for (const task of ["generateIvyModuleDescriptor", "publish"]) {
    const { code, stderr } = await workspace.run(task);
    expect(code, task).not.toBe(0);
    expect(stderr, task).toMatch(/^error: .*hint: /ms);
    expect(stderr, task).toMatch(/build\.gradle:8\b/);
    expect(stderr, task).toContain("withXml");
  }
  expect(await workspace.exists("build/publications/ivy/ivy.xml")).toBe(false);
  expect(await releases.tree()).toEqual([]);
});
