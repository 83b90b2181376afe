// Which projects a build has, and what each takes from around it.
import { expect } from "vitest";
import { test } from "../support/script-fixtures.ts";

const GENERATED = `def listing = new File(settingsDir, "settings-subprojects.txt")
if (listing.exists()) listing.eachLine { include it }
rootProject.children.removeAll { !Scripts.has(it) }
rootProject.children.each { it.buildFileName = Scripts.of(it) }`;

test.for([
  `// holygradle source dependencies V1f BEGIN\n${GENERATED} )(\n// holygradle source dependencies V1f END`,
  `// This allows subprojects to name the gradle script after the folder.\n${GENERATED}`,
])(
  "the generated section is not evaluated, and the rest is",
  async (section, { scripts, workspace }) => {
    const after = "if (true) { include 'deck' }\nrootProject.name = 'ferry'";
    await workspace.write("settings.gradle", `include 'hull'\n${section}\n${after}`);
    await workspace.write("settings-subprojects.txt", "# ours\nparts\\mast\n\nparts/bare\n");
    await workspace.write("parts/mast/mast.gradle", "version = '4'");
    await workspace.write("parts/bare/readme.txt", "no script");
    await scripts.write("subprojects { description = path }");
    const projects = await scripts.projects();
    expect(projects.map(({ id, description }) => [id.name, id.version, description])).toEqual([
      ["ferry", "unspecified", undefined],
      ["deck", "unspecified", ":deck"],
      ["hull", "unspecified", ":hull"],
      ["mast", "4", ":mast"],
    ]);
    expect(scripts.said).toEqual([]);
  },
);

test.for([
  ["\n// holygradle source dependencies V1f BEGIN\ninclude 'a'", "has no end"],
  ["\nFolders.all().each { include it }", "could change the settings"],
  ["\nLayout.apply(settings)", "is handed to"],
  ["\nincludeBuild '../other'", "includeBuild"],
])("settings.gradle is refused: %s", async ([text = "", reason = ""], { scripts, workspace }) => {
  await workspace.write("settings.gradle", text);
  await expect(scripts.read("")).rejects.toMatchObject({
    message: expect.stringContaining(reason),
    position: { file: workspace.path("settings.gradle"), line: 2 },
  });
});

test("settings can include the folders that they find", async ({ scripts, workspace }) => {
  await workspace.write("settings.gradle", 'file("libs").eachDir { include "libs:$it.name" }');
  for (const name of ["a", "b"]) await workspace.write(`libs/${name}/build.gradle`, "");
  await scripts.write("");
  expect((await scripts.projects()).slice(1).map(({ id }) => id.name)).toEqual(["a", "b"]);
});

test("the root reaches source dependencies, however deep", async ({ scripts, workspace }) => {
  await scripts.write(`sourceDependencies { hull.git 'https://scm.test/none' }
    packedDependenciesDefault { unpackToCache = false }
    subprojects.each { it.group = 'net.sea' }
    project(':keel') { version = '5' }
    gradle.projectsEvaluated { description = subprojects*.version.join(' ') }`);
  await scripts.write(
    "sourceDependencies { '../keel' { git 'https://scm.test/none' } }; version = 2",
    "hull/build.gradle",
  );
  await workspace.write("keel/build.gradle", "apply from: '../common.gradle'");
  await workspace.write(
    "common.gradle",
    "configurations { a }; packedDependencies { p { dependency 'g:p:1'; configuration 'a' } }",
  );
  const [root, keel] = await scripts.projects();
  expect(root?.description).toBe("2 5");
  expect(keel?.id).toEqual({ group: "net.sea", name: "keel", version: "5" });
  expect(keel?.packedDependencies[0]?.options.unpackToCache).toBe(false);
});

test("a path is relative to the project that it is set on", async ({ scripts, workspace }) => {
  await workspace.write("settings.gradle", "include 'hull'");
  await workspace.write("gradle/more.gradle", "repositories.ivy { url 'near' }");
  await scripts.write('subprojects { apply from: "$rootDir/gradle/more.gradle" }');
  const [, hull] = await scripts.projects();
  expect(hull?.repositories.map((it) => it.location)).toEqual([workspace.path("hull/near")]);
});

test("-Pversion is only the version that a script starts with", async ({ scripts }) => {
  scripts.properties.version = "7";
  expect((await scripts.read("")).id.version).toBe("7");
  expect((await scripts.read('version = "$version-rc"')).id.version).toBe("7-rc");
  expect(scripts.said).toEqual([]);
  expect((await scripts.read("version = '1'")).id.version).toBe("1");
  expect(scripts.said).toEqual([expect.stringContaining("-Pversion=7")]);
});

test("GRADLE_OPTS gives properties", async ({ scripts }) => {
  scripts.env.GRADLE_OPTS = '-Xmx1g "-Dorg.gradle.project.a=x y" -Db=z';
  expect((await scripts.read("description = a + System.getProperty('b')")).description).toBe(
    "x yz",
  );
});

test("the root can read from a source dependency that is there", async ({ scripts }) => {
  await scripts.write("version = '5'", "hull/build.gradle");
  const root = await scripts.read(`sourceDependencies { hull.git 'https://scm.test/none' }
    evaluationDependsOnChildren(); version = project(':hull').version`);
  expect(root.id.version).toBe("5");
});

test("as in Gradle, a second dependency on a project in one configuration is dropped", async ({
  scripts,
  workspace,
}) => {
  await workspace.write("settings.gradle", "include 'hull'");
  await workspace.write("hull/build.gradle", "");
  const root = await scripts.read(`configurations { a }
    dependencies { a(project(':hull')) { transitive = false }; a project(':hull') }`);
  expect(root.projectDependencies).toMatchObject([{ transitive: false }]);
});
