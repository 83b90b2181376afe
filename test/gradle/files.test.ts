// The files around a script, and scripts that configure other projects.
import path from "node:path";
import { expect } from "vitest";
import { manifestIn } from "../../src/manifest/find-manifest.ts";
import { meaningOf, test } from "../support/script-fixtures.ts";

test("settings.gradle names the root and includes projects", async ({ scripts, workspace }) => {
  await workspace.write(
    "settings.gradle",
    `rootProject.name = "ferry"
     include 'libs:hull', ':deck'
     project(':deck').projectDir = file('upper/deck')
     def listed = new File(settingsDir, "settings-subprojects.txt")
     if (listed.exists()) { listed.eachLine { include it } }`,
  );
  await workspace.write("settings-subprojects.txt", "parts\\mast\r\n\r\ngone\r\n");
  await scripts.write("version = '2'", "libs/hull/hull.gradle");
  await workspace.write("upper/deck/ws.yaml", "version: 3");
  await scripts.write("", "parts/mast/build.gradle");
  await scripts.write("group = 'net.sea'; version = '1'");
  const ids = async () => (await scripts.projects()).map(({ id }) => Object.values(id).join(":"));

  const included = ["net.sea:ferry:1", "net.sea:hull:2", "net.sea:deck:3"];
  // A script that states no group or version has Gradle's, and a ws.yaml has the root's.
  expect(await ids()).toEqual([
    "net.sea:ferry:1",
    "net.sea:deck:3",
    "ferry.libs:hull:2",
    "ferry:mast:unspecified",
  ]);

  const { notCarriedOver } = await scripts.migrate();
  expect((await ids()).sort()).toEqual(included.sort());
  expect(notCarriedOver).toContainEqual(expect.stringContaining("settings-subprojects.txt"));
  expect(notCarriedOver).toContainEqual(expect.stringContaining('group of hull, "ferry.libs"'));
});

test("-P beats the user's gradle.properties, which beats the project's", async ({
  scripts,
  workspace,
}) => {
  const own = "# note\r\na = own\r\nb: own\r\nc=own\r\nd=x\\\\y \\\r\n  z\r\nversion=1.10\r\n";
  await workspace.write("gradle.properties", `\uFEFF${own}systemProp.e=system`);
  await workspace.write(path.join(workspace.home, "gradle.properties"), "b=user\nc=user");
  scripts.properties.c = "flag";
  const project = await scripts.read(
    `description = [a, project.b, property('c'), d, System.getProperty('e'), hasProperty('f')].join('|')`,
  );
  expect(project.description).toBe("own|user|flag|x\\y z|system|false");
  expect(project.id.version).toBe("1.10");
});

test("user.gradle is laid over the script, as ws.user.yaml is", async ({ scripts, workspace }) => {
  await scripts.write(
    "configurations { a }; packedDependencies { x { dependency 'g:x:1'; configuration 'a' } }",
  );
  await workspace.write(
    "user.gradle",
    `packedDependencies.x.dependency 'g:x:2'
     sourceOverrides { x { dependency 'g:x:2'; from '../x' } }`,
  );
  const fromScripts = meaningOf(await scripts.read());

  const { text, notCarriedOver } = await scripts.migrate();
  expect(text).toContain("g:x:1");
  expect(notCarriedOver).toEqual([expect.stringContaining("user.gradle")]);
  await workspace.write(
    "ws.user.yaml",
    `packedDependencies: { x: { dependency: "g:x:2" } }
sourceOverrides: { x: { dependency: "g:x:2", from: ../x } }`,
  );
  expect(meaningOf(await scripts.read())).toEqual(fromScripts);
});

test("allprojects and subprojects configure the other scripts", async ({ scripts, workspace }) => {
  await workspace.write("settings.gradle", "include 'hull'");
  await scripts.write('description = "$name of $rootProject.version, $salt"', "hull/build.gradle");
  await scripts.write(`version = '1'
    ext.salt = '2.0'
    allprojects {
      group = 'net.sea'
      configurations { tools }
      configurations.all { resolutionStrategy.force "net.sea:salt:$salt" }
    }
    subprojects {
      version = "9-$name"
      packedDependencies { rope { dependency 'net.sea:rope:1'; configuration 'tools' } }
    }`);
  const [root, hull] = await scripts.projects();
  expect(root).toMatchObject({ id: { group: "net.sea", version: "1" }, packedDependencies: [] });
  expect(root?.rules.force).toMatchObject([{ name: "salt", version: "2.0" }]);
  expect(hull).toMatchObject({ id: { version: "9-hull" }, description: "hull of 1, 2.0" });
  expect(hull?.packedDependencies).toHaveLength(1);

  await expect(scripts.migrate()).rejects.toMatchObject({
    code: "migrate.differs",
    hint: expect.stringContaining("hull:migrate"),
  });
  await scripts.migrate("hull");
  await scripts.migrate();
  const after = await scripts.projects();
  expect(after.map((it) => path.basename(it.manifest))).toEqual(["ws.yaml", "ws.yaml"]);
  expect(after.map(meaningOf)).toEqual([root, hull].map(meaningOf));
});

test("apply from: reads a script nearby", async ({ scripts, workspace }) => {
  await workspace.write("gradle/versions.gradle", "ext.release = '4.2'");
  const project = await scripts.read("apply from: 'gradle/versions.gradle'\nversion = release");
  expect(project.id.version).toBe("4.2");
});

test("a fetched script sees no secret", async ({ scripts, workspace }) => {
  scripts.env.DEPLOY_TOKEN = "hunter2";
  await workspace.write("settings.gradle", "include 'hull'");
  await workspace.write("gradle.properties", "repoPassword=hunter2");
  await scripts.write("ext.apiKey = 'hunter2'");
  const ways = ["System.getenv('DEPLOY_TOKEN')", "repoPassword", "rootProject.ext.apiKey"];
  for (const way of [...ways, "file('../gradle.properties').text"]) {
    await scripts.write(`description = ${way}`, "hull/build.gradle");
    await expect(scripts.projects()).rejects.toThrow("which ws does not evaluate");
  }
});

test("only a Holy Gradle script is a manifest, and ws.yaml wins", async ({
  scripts,
  workspace,
}) => {
  await workspace.write(
    "build.gradle",
    `apply plugin: 'java' // unlike packedDependencies
     /* once
        gplugins.apply() */
     dependencies { compile 'org.intrepid:core:1' }`,
  );
  expect(manifestIn(workspace.dir)).toBeUndefined();
  await scripts.write("");
  expect(manifestIn(workspace.dir)).toBe(workspace.path("build.gradle"));
  await workspace.manifest("version: 1");
  expect(manifestIn(workspace.dir)).toBe(workspace.path("ws.yaml"));
});

test("migrate keeps references that are unset or have fallbacks", async ({ scripts }) => {
  scripts.env.FIRST = "1";
  await scripts.write(`group = findProperty('team') ?: 'net.sea'
    version = System.getenv('FIRST') ?: System.getenv('SECOND') ?: '0'
    description = System.getProperty('motto', 'ahoy')
    if (hasProperty('extra')) configurations { extra }`);
  const { text, notCarriedOver } = await scripts.migrate();
  expect(text).toContain("group: ${team:-net.sea}");
  expect(text).toContain("version: ${env.FIRST:-${env.SECOND:-0}}");
  expect(text).toContain("description: ${systemProp.motto:-ahoy}");
  expect(notCarriedOver).toEqual([expect.stringContaining("the use of extra")]);
});

test("migrate says when a property that it refers to also went into a calculation", async ({
  scripts,
  workspace,
}) => {
  await workspace.write("gradle.properties", "v=1.0");
  await scripts.write(`group = "g$v"; version = v.replace('.', '_')`);
  expect((await scripts.migrate()).notCarriedOver).toEqual([
    expect.stringContaining("use of v in"),
  ]);
});
