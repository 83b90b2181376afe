// biome-ignore-all lint/suspicious/noTemplateCurlyInString: POMs write properties this way
import { describe, expect } from "vitest";
import { selectedModules, test } from "../support/maven-fixtures.ts";
import { gav, needs } from "../support/maven-repository.ts";

const app = { "dep/app": "org.demo:app:1.0" };
const pom = { packaging: "pom" };

test.beforeEach(async ({ maven, workspace }) => {
  for (const version of ["1.0", "1.1", "2.0"]) await maven.add(`org.demo:zlib:${version}`);
  await maven.add("org.demo:png:1.0", needs("org.demo:zlib:1.0"));
  await maven.add("org.demo:json:1.0");
  await workspace.declare(maven.entry, app);
});

describe("a parent", () => {
  test("gives its group, version and dependencies, also from its own parent", async ({
    maven,
    workspace,
  }) => {
    const inherited = { groupId: undefined, version: undefined };
    await maven.add("org.demo:top:1.0", { ...pom, ...needs("org.demo:json:1.0") });
    await maven.add("org.demo:base:1.0", { ...pom, ...inherited, parent: gav("org.demo:top:1.0") });
    await maven.add("org.demo:app:1.0", {
      ...inherited,
      parent: gav("org.demo:base:1.0"),
      ...needs("${project.groupId}:zlib:${project.version}"),
    });
    await workspace.ok("fetch");
    expect(await workspace.contents("dep")).toEqual({
      "app/version": "1.0",
      "json/version": "1.0",
      "zlib/version": "1.0",
    });
  });

  test("uses the properties of its child", async ({ maven, workspace }) => {
    await maven.add("org.demo:base:1.0", {
      ...pom,
      properties: { minor: "0", "zlib.version": "1.${minor}" },
      ...needs("org.demo:zlib:${zlib.version}"),
    });
    const parent = gav("org.demo:base:1.0");
    await maven.add("org.demo:app:1.0", { parent, properties: { minor: "1" } });
    await workspace.ok("fetch");
    expect(await workspace.read("dep/zlib/version")).toBe("1.1");
  });

  test("may be in another repository", async ({ sandbox, maven, workspace }) => {
    const parent = await maven.add("org.demo:base:1.0", { ...pom, ...needs("org.demo:json:1.0") });
    const parents = await sandbox.folder("parents");
    await parents.write(parent, await maven.read(parent));
    await maven.remove("org/demo/base");
    await maven.add("org.demo:app:1.0", { parent: gav("org.demo:base:1.0") });
    await workspace.declare([maven.entry, { maven: parents.dir }], app);
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["app/version", "json/version"]);
  });
});

describe("dependency management", () => {
  test("fills in versions, scopes and exclusions", async ({ maven, workspace }) => {
    const dependencyManagement = needs(
      gav("org.demo:png:1.0", { exclusions: { exclusion: gav("org.demo:zlib") } }),
      gav("org.demo:json:1.0", { scope: "test" }),
    );
    await maven.add("org.demo:base:1.0", { ...pom, dependencyManagement });
    const parent = gav("org.demo:base:1.0");
    await maven.add("org.demo:app:1.0", { parent, ...needs("org.demo:png", "org.demo:json") });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["app/version", "png/version"]);
  });

  const bom = (name: string) => gav(`org.demo:${name}:1.0`, { type: "pom", scope: "import" });
  test.for([
    ["a BOM", [bom("old")], "org.demo:zlib", "1.0"],
    ["a BOM that a BOM imports", [bom("outer")], "org.demo:zlib", "1.0"],
    ["the POM's own entry before a BOM", [bom("old"), "org.demo:zlib:1.1"], "org.demo:zlib", "1.1"],
    ["the dependency itself before a BOM", [bom("old")], "org.demo:zlib:2.0", "2.0"],
  ] as const)(
    "takes the version from %s",
    async ([, managed, dependency, version], { maven, workspace }) => {
      const manage = (entry: Parameters<typeof needs>[0]) => ({
        ...pom,
        dependencyManagement: needs(entry),
      });
      await maven.add("org.demo:old:1.0", manage("org.demo:zlib:${project.version}"));
      await maven.add("org.demo:outer:1.0", manage(bom("old")));
      await maven.add("org.demo:app:1.0", {
        dependencyManagement: needs(...managed),
        ...needs(dependency),
      });
      await workspace.ok("fetch");
      expect(await workspace.contents("dep")).toEqual({
        "app/version": "1.0",
        "zlib/version": version,
      });
    },
  );
});

test("scopes are configurations, and optional dependencies stay behind", async ({
  maven,
  workspace,
}) => {
  const scopes = ["compile", "runtime", "provided", "test"];
  for (const name of [...scopes, "optional"]) await maven.add(`scope:${name}:1`);
  await maven.add(
    "org.demo:app:1.0",
    needs(
      ...scopes.map((scope) => gav(`scope:${scope}:1`, { scope })),
      gav("scope:optional:1", { optional: true }),
    ),
  );
  const expected = {
    default: ["compile", "runtime"],
    master: [],
    compile: ["compile"],
    runtime: ["compile", "runtime"],
    provided: ["provided"],
    test: ["compile", "runtime", "test"],
    optional: ["optional"],
  };
  const names = Object.keys(expected);
  await workspace.declare(
    maven.entry,
    { app: { dependency: "org.demo:app:1.0", configuration: names.map((it) => `${it}->${it}`) } },
    { configurations: Object.fromEntries(names.map((name) => [name, {}])) },
  );
  const selected = await selectedModules(workspace);
  for (const [name, modules] of Object.entries(expected)) {
    expect(selected[name], name).toEqual([
      "org.demo:app:1.0",
      ...modules.map((it) => `scope:${it}:1`),
    ]);
  }

  await workspace.declare(maven.entry, app);
  await workspace.ok("fetch");
  expect(await workspace.tree("dep")).toEqual([
    "app/version",
    "compile/version",
    "runtime/version",
  ]);
});

test.for(["org.demo:zlib", "org.demo:*", "*:*"])(
  "the exclusion %s keeps the dependency and drops what it needs",
  async (excluded, { maven, workspace }) => {
    const png = gav("org.demo:png:1.0", { exclusions: { exclusion: gav(excluded) } });
    await maven.add("org.demo:app:1.0", needs(png));
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["app/version", "png/version"]);
  },
);

test("`master` is the main artifact alone", async ({ maven, workspace }) => {
  const png = { dependency: "org.demo:png:1.0", configuration: "build->master" };
  await workspace.declare(maven.entry, { "dep/png": png }, { configurations: { build: {} } });
  await workspace.ok("fetch");
  expect(await workspace.tree("dep")).toEqual(["png/version"]);
});

test("a POM that names no file gets a hint at classifiers", async ({ maven, workspace }) => {
  await maven.add("org.demo:app:1.0", { packaging: "pom" });
  expect((await workspace.ok("fetch")).stderr).toContain("org.demo:app:1.0:<classifier>@zip");
});

test("a child's BOM wins over what its parent manages, as in Gradle", async ({
  maven,
  workspace,
}) => {
  const managing = (...all: Parameters<typeof needs>) => ({ dependencyManagement: needs(...all) });
  await maven.add("org.demo:base:1", { packaging: "pom", ...managing("org.demo:zlib:1.0") });
  await maven.add("org.demo:bom:1", { packaging: "pom", ...managing("org.demo:zlib:2.0") });
  await maven.add("org.demo:app:1.0", {
    parent: gav("org.demo:base:1"),
    ...managing(gav("org.demo:bom:1", { type: "pom", scope: "import" })),
    ...needs("org.demo:zlib"),
  });
  await workspace.ok("fetch");
  expect(await workspace.read("dep/zlib/version")).toBe("2.0");
});

test("only the profiles that are active by default count", async ({ maven, workspace }) => {
  const profile = [
    {
      id: "usual",
      activation: { activeByDefault: true },
      properties: { zlib: "1.1" },
      ...needs("org.demo:json:1.0"),
    },
    { id: "asked-for", properties: { zlib: "2.0" }, ...needs("org.demo:png:1.0") },
  ];
  await maven.add("org.demo:app:1.0", {
    properties: { zlib: "1.0" },
    ...needs("org.demo:zlib:${zlib}"),
    profiles: { profile },
  });
  await workspace.ok("fetch");
  expect(await workspace.contents("dep")).toEqual({
    "app/version": "1.0",
    "json/version": "1.0",
    "zlib/version": "1.1",
  });
});

test.for([
  ["[1.0,2.0)", "1.1"],
  ["[1.0]", "1.0"],
  ["RELEASE", "2.0"],
  ["LATEST", "2.0"],
] as const)("the version %s in a POM is %s", async ([request, chosen], { maven, workspace }) => {
  await maven.add("org.demo:app:1.0", needs(`org.demo:zlib:${request}`));
  await workspace.ok("fetch");
  expect(await workspace.read("dep/zlib/version")).toBe(chosen);
});
