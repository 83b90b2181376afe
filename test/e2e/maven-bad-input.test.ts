import { describe, expect } from "vitest";
import { test } from "../support/maven-fixtures.ts";
import { gav, needs } from "../support/maven-repository.ts";

const app = { "dep/app": "org.demo:app:1.0" };

function expectFacts(message: string, ...facts: string[]): void {
  for (const fact of facts) expect(message).toContain(fact);
}

describe("below a sound module", () => {
  test.beforeEach(async ({ maven, workspace }) => {
    await maven.add("org.demo:app:1.0", needs("org.demo:png:1.0"));
    await workspace.declare(maven.entry, app);
  });

  test("a broken POM is named with its URL, its line and the path to it", async ({
    maven,
    workspace,
    serve,
  }) => {
    const pom = await maven.add("org.demo:png:1.0");
    await maven.put(pom, "<project>\n<groupId>org.demo</groupId>\n<version>1.0</oops>\n</project>");
    const server = await serve(maven);
    await workspace.declare({ maven: server.url }, app);
    const { stderr } = await workspace.fails("fetch");
    expectFacts(stderr, `${server.url}/${pom}:3`, "org.demo:app:1.0");
    expect(await workspace.exists("dep")).toBe(false);

    await maven.add("org.demo:png:1.0");
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["app/version", "png/version"]);
  });

  test("a broken parent is the file that is named", async ({ maven, workspace }) => {
    await maven.add("org.demo:png:1.0", { parent: gav("org.demo:base:1") });
    const parent = await maven.add("org.demo:base:1", { packaging: "pom" });
    await maven.put(parent, "<project>\n<properties></oops>\n</project>");
    expectFacts((await workspace.fails("fetch")).stderr, "base-1.pom:2", "org.demo:app:1.0");
  });

  test("a web page in place of a POM is refused", async ({ maven, workspace }) => {
    await maven.put(await maven.add("org.demo:png:1.0"), "<html><body>Sign in</body></html>");
    expectFacts((await workspace.fails("fetch")).stderr, "png-1.0.pom", "html");
  });

  const bom = gav("org.demo:bom:7", { type: "pom", scope: "import" });
  const [unset, circular] = ["${zlib.version}", "${loop}"];
  test.for([
    ["a missing parent", { parent: gav("org.demo:base:7") }, "org.demo:base:7"],
    ["a missing BOM", { dependencyManagement: needs(bom) }, "org.demo:bom:7"],
    ["a dependency with no version", needs("org.demo:zlib"), "org.demo:zlib"],
    ["a property that is not set", needs(`org.demo:zlib:${unset}`), "zlib.version"],
    [
      "a property that holds itself",
      { properties: { loop: `1${circular}` }, ...needs(`org.demo:zlib:${circular}`) },
      "loop",
    ],
    ["a POM of another version", { version: "3.0" }, "3.0"],
  ] as const)("%s is named, with the module", async ([, pom, fact], { maven, workspace }) => {
    await maven.add("org.demo:png:1.0", pom);
    const { stderr } = await workspace.fails("fetch");
    expectFacts(stderr, fact, "org.demo:app:1.0");
    expect(stderr).toMatch(/png[:-]1\.0/);
  });

  test("a property that is not set is shown in its POM", async ({ maven, workspace }) => {
    await maven.add("org.demo:png:1.0", needs(`org.demo:zlib:${unset}`));
    expect((await workspace.fails("fetch")).stderr).toMatch(/png-1\.0\.pom:\d+/);
  });

  test("parents that form a cycle are named", async ({ maven, workspace }) => {
    await maven.add("org.demo:png:1.0", { parent: gav("org.demo:hen:1") });
    await maven.add("org.demo:hen:1", { packaging: "pom", parent: gav("org.demo:egg:1") });
    await maven.add("org.demo:egg:1", { packaging: "pom", parent: gav("org.demo:hen:1") });
    expectFacts((await workspace.fails("fetch")).stderr, "hen", "egg");
  });

  test("a broken Ivy descriptor is named with its URL, its line and the path to it", async ({
    repo,
    maven,
    workspace,
    serve,
  }) => {
    const { descriptor } = await repo.add("org.demo:png:1.0");
    await repo.put(descriptor, '<ivy-module version="2.0">\n\n\n<info></oops>\n</ivy-module>');
    const server = await serve(repo);
    await workspace.declare([maven.entry, server.url], app);
    const { stderr } = await workspace.fails("fetch");
    expectFacts(stderr, `${server.url}/${descriptor}:4`, "org.demo:app:1.0");
  });

  test("a missing version lists each place tried and the versions that exist", async ({
    repo,
    maven,
    workspace,
  }) => {
    await maven.add("org.demo:png:0.9");
    await repo.add("org.demo:png:1.2");
    await workspace.declare([maven.entry, repo], app);
    expectFacts(
      (await workspace.fails("fetch")).stderr,
      maven.path("org/demo/png/1.0/png-1.0.pom"),
      repo.path("org.demo/png/1.0/ivy-1.0.xml"),
      "0.9",
      "1.2",
      "org.demo:app:1.0",
    );
  });
});

test("an unknown configuration lists those of a POM", async ({ maven, workspace }) => {
  await maven.add("org.demo:app:1.0");
  await workspace.declare(
    maven.entry,
    { app: { dependency: "org.demo:app:1.0", configuration: "build->headers" } },
    { configurations: { build: {} } },
  );
  expectFacts((await workspace.fails("fetch")).stderr, "headers", "compile", "runtime", "master");
});

test("a missing classifier names the file", async ({ maven, workspace }) => {
  await maven.add("org.demo:app:1.0");
  await workspace.declare(maven.entry, { app: "org.demo:app:1.0:arm64@zip" });
  expectFacts((await workspace.fails("fetch")).stderr, "org/demo/app/1.0/app-1.0-arm64.zip");
});

test("broken maven-metadata.xml is named", async ({ maven, workspace, serve }) => {
  await maven.add("org.demo:app:1.0");
  await maven.put("org/demo/app/maven-metadata.xml", "<metadata>\n<versioning></oops>");
  const server = await serve(maven);
  await workspace.declare({ maven: server.url }, { app: "org.demo:app:1.+" });
  const { stderr } = await workspace.fails("fetch");
  expectFacts(stderr, `${server.url}/org/demo/app/maven-metadata.xml:2`);
});

test("broken Gradle Module Metadata is named", async ({ maven, workspace }) => {
  const pom = await maven.add(
    "org.demo:app:1.0",
    { packaging: "pom" },
    { ".module": '{"variants' },
  );
  const marker = "<project>\n<!-- do_not_remove: published-with-gradle-metadata -->";
  await maven.put(pom, (await maven.read(pom)).replace("<project>", marker));
  await workspace.declare(maven.entry, app);
  expectFacts((await workspace.fails("fetch")).stderr, "org/demo/app/1.0/app-1.0.module:1:");

  const variants = [{ name: 7, attributes: { "org.gradle.usage": "native-link" } }];
  await maven.put(pom.replace(/pom$/, "module"), JSON.stringify({ variants }));
  expectFacts((await workspace.fails("fetch")).stderr, "app-1.0.module", "variants.0.name");
});
