import { expect } from "vitest";
import { readDescriptor, readZip } from "../support/release.ts";
import { PREAMBLE } from "../support/script-fixtures.ts";
import { project, test } from "../support/source-fixtures.ts";

const slashed = (path: string): string => path.replaceAll("\\", "/");

test("a workspace of scripts and ws.yaml fetches, packages and publishes", async ({
  repo,
  workspace,
  sources,
}) => {
  await repo.add("net.sea:salt:2.0", { "salt.h": "salt" });
  const keel = await sources.git("keel", {
    "keel.h": "keel",
    "build.gradle": `${PREAMBLE}group = 'net.yard'; version = '7'
      configurations { headers }
      packedDependencies { '/dep/salt' { dependency 'net.sea:salt:2.0'; configuration 'headers->default' } }
      packageArtifacts { headers.include '*.h' }`,
  });
  const hull = await sources.git("hull", {
    "hull.h": "hull",
    ...project(
      { "../keel": { ...keel.entry(), configuration: "headers" } },
      { packageArtifacts: { headers: { include: "*.h" } } },
    ),
  });
  const java = await sources.git("java", { "build.gradle": "dependencies { compile 'g:no:1' }" });
  await workspace.write("ferry.h", "ferry");
  await workspace.write("settings.gradle", "rootProject.name = 'ferry'");
  await workspace.write(
    "build.gradle",
    `${PREAMBLE}group = 'net.harbour'; version = '1.0'
    repositories.ivy { url '${slashed(repo.dir)}' }
    configurations { headers }
    sourceDependencies {
      hull { git '${slashed(hull.entry().git ?? "")}'; configuration 'headers' }
      java.git '${slashed(java.entry().git ?? "")}'
    }
    packageArtifacts { headers.include '*.h' }
    publishPackages { repositories.ivy { url '${slashed(repo.dir)}' } }
    task hello { doLast { println 'hello' } }`,
  );

  const { stderr } = await workspace.ok("fAD");
  expect(stderr.match(/note: .*/g)).toEqual([expect.stringContaining("a task (line 11)")]);
  expect(await workspace.read("dep/salt/salt.h")).toBe("salt");

  await workspace.ok("packageEverything", "publish");
  const folder = "net.harbour/ferry/1.0";
  expect((await readDescriptor(repo, `${folder}/ivy-1.0.xml`)).dependencies).toMatchObject([
    { name: "hull", rev: "1.0", conf: "headers->headers" },
  ]);
  expect(await readZip(repo, `${folder}/ferry-buildScript-1.0.zip`)).toHaveProperty([
    "build.gradle",
  ]);

  const consumer = await workspace.another();
  await consumer.declare(repo, {
    "dep/ferry": { dependency: "net.harbour:ferry:1.0", configuration: "build->headers" },
  });
  await consumer.ok("fetch");
  expect((await consumer.tree("dep")).filter((file) => file.endsWith(".h"))).toEqual(
    ["ferry", "hull", "keel", "salt"].map((name) => `${name}/${name}.h`),
  );
});

test("the next fetch notices a change to the script or the files beside it", async ({
  repo,
  workspace,
}) => {
  for (const n of "1234") await repo.add(`net.sea:salt:${n}`, { "salt.h": n });
  const script = (version: string) =>
    workspace.write(
      "build.gradle",
      `${PREAMBLE}repositories.ivy { url '${slashed(repo.dir)}' }
      configurations { a }
      packedDependencies { salt { dependency "net.sea:salt:${version}"; configuration 'a->default' } }`,
    );
  const fetched = () => workspace.ok("fetch").then(() => workspace.read("salt/salt.h"));

  await script("1");
  await workspace.write("gradle.properties", "saltVersion=2");
  expect(await fetched()).toBe("1");
  await script("$saltVersion");
  expect(await fetched()).toBe("2");
  await workspace.write("gradle.properties", "saltVersion=3");
  expect(await fetched()).toBe("3");
  await workspace.write("user.gradle", "packedDependencies.salt.dependency 'net.sea:salt:4'");
  expect(await fetched()).toBe("4");
});

test("migrate keeps references and patterns, writes no password, and lists the rest", async ({
  workspace,
}) => {
  await workspace.write("gradle.properties", "salt=2.0\nrepoPassword=hunter2");
  await workspace.write("settings.gradle", "include 'hull'");
  await workspace.write("hull/build.gradle", `${PREAMBLE}version = '3'`);
  await workspace.write(
    "build.gradle",
    `${PREAMBLE}version = System.getenv('RELEASE') ?: '0.1'
    repositories.ivy {
      url 'https://repo.harbour.test/ivy'
      credentials { username 'pilot'; password repoPassword }
    }
    configurationSets { main { type configurationSetTypes.DLL_64 } }
    packedDependencies { 'dep/salt' {
      dependency "net.sea:salt:$salt"
      configurationSet configurationSets.main, configurationSetTypes.LIB_64
    } }
    packageArtifacts { ['Debug', 'Release'].each { c -> "runtime_x64_$c" { include "bin/$c/*" } } }
    task hello << { println 'hello' }`,
  );

  await workspace.ok("migrate", "--dry-run");
  expect(await workspace.exists("ws.yaml")).toBe(false);
  await workspace.ok("hull:migrate");
  expect(await workspace.read("hull/ws.yaml")).toMatch(/^version: "?3"?\n$/);

  const { stdout, stderr } = await workspace.ok("migrate");
  const text = await workspace.read("ws.yaml");
  expect(text).toContain("version: ${env.RELEASE:-0.1}");
  expect(text).toContain("net.sea:salt:${salt}");
  expect(text).toContain("bin/<Configuration>/*");
  expect(text + stdout + stderr).not.toContain("hunter2");
  expect(stdout).toContain("ws login repo.harbour.test");
  expect(stdout).toContain("a task (line 13)");
  expect(await workspace.run("migrate")).toMatchObject({ code: 2 });
});

test("an ordinary Gradle script is no manifest, and a wrong one is shown", async ({
  workspace,
}) => {
  await workspace.write("build.gradle", "apply plugin: 'java'");
  expect(await workspace.run("fetch")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("ws.yaml"),
  });
  await workspace.write("build.gradle", `${PREAMBLE}version = 'hg id'.execute().text`);
  expect(await workspace.run("fetch")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/build\.gradle:2.*hint: /s),
  });
});

test("a subproject is read with its own root, from its folder and as an override", async ({
  repo,
  workspace,
}) => {
  await repo.add("net.sea:salt:1", { "salt.h": "published" });
  const suite = await workspace.another();
  await suite.write("settings.gradle", "include 'salt'");
  await suite.write(
    "build.gradle",
    `${PREAMBLE}allprojects { group = 'net.sea'; ext.release = '1' }`,
  );
  await suite.write("salt/salt.h", "source");
  await suite.write(
    "salt/build.gradle",
    `${PREAMBLE}version = release; configurations { 'default' { } }`,
  );
  await suite.with({ cwd: "salt" }).ok("generateIvyModuleDescriptor");
  expect(await suite.read("salt/build/publications/ivy/ivy.xml")).toContain(
    'organisation="net.sea"',
  );

  await workspace.write(
    "build.gradle",
    `${PREAMBLE}repositories.ivy { url '${slashed(repo.dir)}' }
    configurations { a }
    packedDependencies { salt { dependency 'net.sea:salt:1'; configuration 'a->default' } }`,
  );
  await workspace.write(
    "build.user.gradle",
    `sourceOverrides { salt { dependency 'net.sea:salt:1'; from '${slashed(suite.path("salt"))}' } }`,
  );
  await workspace.ok("fAD");
  expect(await workspace.read("salt/salt.h")).toBe("source");
});

test("properties move the cache and add `everything`, and checkouts can be mere source", async ({
  repo,
  workspace,
  sources,
}) => {
  await repo.add("net.sea:salt:1", { "salt.h": "salt" });
  const hull = await sources.git("hull", {
    "build.gradle": `${PREAMBLE}throw new Exception('read')`,
  });
  await workspace.write(
    "gradle.properties",
    "unpackedDependenciesCache=big\ncreateEverythingConfiguration=true",
  );
  await workspace.write(
    "build.gradle",
    `${PREAMBLE}group = 'net.sea'; repositories.ivy { url '${slashed(repo.dir)}' }
    fetchAllDependencies { generateSettingsFileForSubprojects = false }
    configurations { a; privateTools }
    sourceDependencies { hull.git '${slashed(hull.entry().git ?? "")}' }
    packedDependencies { salt { dependency 'net.sea:salt:1'; configuration 'a->default' } }
    publishPackages { nextVersionNumberAutoIncrementFile 'next.txt' }
    packageArtifacts { notes { includeTextFile('v.txt') { add version } } }`,
  );
  await workspace.write("next.txt", "3.0.7\n");
  await workspace.ok("fAD", "packageEverything", "generateIvyModuleDescriptor");
  expect(await workspace.tree("big")).toContainEqual(expect.stringMatching(/salt\.h$/));
  expect(await workspace.read("build/publications/ivy/ivy.xml")).toMatch(
    /name="everything"[^>]*extends="a,notes"/,
  );
  expect(await readZip(workspace, "packages/workspace-notes.zip")).toMatchObject({
    "v.txt": "3.0.7\n",
  });
});
