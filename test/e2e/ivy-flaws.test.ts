// Descriptors that Gradle refuses, and corners of the format that few use.
import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";

const app = { "dep/app": "org:app:1.0" };

describe("a flaw is a warning with its line and the path to it", () => {
  test.for([
    [
      '<artifact name="png" type="zip" ext="zip" conf="default"/>',
      '<artifact name="png" type="zip" conf="defualt"/>',
      '"defualt"',
    ],
    ['conf="default-&gt;default"', 'conf="default-default"', '"default-default"'],
    ["<dependency ", "<dependancy ", "<dependancy>"],
    ["</dependencies>", '<exclude module="*z" matcher="regexp"/></dependencies>', '"*z"'],
  ] as const)("%s", async ([sound, flawed, fact], { repo, workspace, serve }) => {
    await repo.add("org:zlib:1.0", { version: "1.0" });
    await repo.add("org:app:1.0", { version: "1.0" }, { dependencies: ["org:png:1.0"] });
    const { descriptor } = await repo.add(
      "org:png:1.0",
      { version: "1.0" },
      { dependencies: ["org:zlib:1.0"] },
    );
    const text = await repo.read(descriptor);
    await repo.put(descriptor, text.replace(sound, flawed));
    const line = text.split("\n").findIndex((it) => it.includes(sound)) + 1;
    const server = await serve(repo);
    await workspace.declare(server.url, app);

    const cold = await workspace.ok("dependencies");
    const warm = await workspace.ok("fetch");

    for (const { stderr } of [cold, warm]) {
      expect(stderr.match(/warning/g)).toHaveLength(1);
      for (const each of [fact, `${server.url}/${descriptor}:${line}:`, "dep/app (org:app:1.0)"])
        expect(stderr).toContain(each);
    }
  });

  test("but not in a version that lost", async ({ repo, workspace }) => {
    const dependencies = [{ id: "org:zlib:1.0", conf: "nope->default" }];
    await repo.add("org:png:1.0", {}, { dependencies });
    await repo.add("org:png:2.0");
    await repo.add("org:app:1.0", {}, { dependencies: ["org:png:2.0"] });
    const dependenciesSettings = { defaultFailOnVersionConflict: false };
    await workspace.declare(repo, { ...app, png: "org:png:1.0" }, { dependenciesSettings });
    expect((await workspace.ok("dependencies")).stderr).not.toContain("warning");
  });
});

test("a descriptor that is cut off is named with its last line", async ({ repo, workspace }) => {
  const { descriptor } = await repo.add("org:app:1.0");
  await workspace.declare(repo, app);
  for (const [text, last] of [
    ["<ivy-module>\n<info/>\n", "ivy-module"],
    ["<ivy-module>\n<dependencies>", "dependencies"],
  ] as const) {
    await repo.put(descriptor, text);
    const { stderr } = await workspace.fails("fetch");
    expect(stderr).toContain(`it ends before </${last}>`);
    expect(stderr).toContain("ivy-1.0.xml:2:");
  }
});

// The results are those of Gradle 4.4.1.
test.for([
  ["[org=org]x,[org=other]y", ["x"]],
  ["[org!=org]x,y", ["y"]],
  ["[module=png]x,[revision=1.0]y", ["x", "y"]],
  ["[name=png]x,[branch!=trunk]y", ["y"]],
  ["[org=other]x", ["x", "y"]],
] as const)(
  "the conditions in default->%s leave %j",
  async ([targets, left], { repo, workspace }) => {
    const artifacts = ["x", "y"].map((conf) => ({ name: conf, conf, files: { [conf]: "" } }));
    await repo.add("org:png:1.0", {}, { configurations: { x: {}, y: {} }, artifacts });
    await repo.add(
      "org:app:1.0",
      {},
      { dependencies: [{ id: "org:png:1.0", conf: `default->${targets}` }] },
    );
    await workspace.declare(repo, app);
    await workspace.ok("fetch");
    expect(await workspace.tree("dep/png")).toEqual(left);
  },
);

test("an exclusion is one of Java's regular expressions", async ({ repo, workspace }) => {
  await repo.add("org:zlib:1.0", { version: "1.0" });
  await repo.add("org:png:1.0", { version: "1.0" }, { dependencies: ["org:zlib:1.0"] });
  const xml = String.raw`<exclude module="(?i)Z\p{Alpha}++" matcher="regexp"/>`;
  await repo.add("org:app:1.0", {}, { dependencies: [{ id: "org:png:1.0", xml }] });
  await workspace.declare(repo, app);
  await workspace.ok("fetch");
  expect(await workspace.tree("dep")).toEqual(["png/version"]);
});

test("a pattern may have an optional part that Gradle drops, and no misspelt one", async ({
  repo,
  workspace,
}) => {
  await repo.add("org:app:1.0", { version: "1.0" });
  const declare = (ending: string) =>
    workspace.declare(
      {
        ivy: repo.dir,
        artifactPattern: `[organisation]/[module](/[branch])/[revision]/[artifact]-[revision]${ending}.[ext]`,
      },
      app,
    );
  await declare("(-[platform])");
  await workspace.ok("fetch");
  expect(await workspace.read("dep/app/version")).toBe("1.0");

  for (const [ending, token] of [
    ["(-[clasifier])", "[clasifier]"],
    ["-[platform]", "[platform]"],
  ] as const) {
    await declare(ending);
    expect(await workspace.run("fetch")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`${token} is unknown`),
    });
  }
});

test("files that differ only in their type are not mixed up in silence", async ({
  repo,
  workspace,
}) => {
  const artifacts = ["bin", "src"].map((type) => ({ type, conf: type, files: { type } }));
  const added = await repo.add(
    "org:app:1.0",
    {},
    { configurations: { bin: {}, src: {} }, artifacts },
  );
  for (const type of ["bin", "src"]) await repo.put(`${type}/app.zip`, await repo.bytes(added.zip));
  const byType = { ivy: repo.dir, artifactPattern: "[type]/[artifact].[ext]" };

  await workspace.declare(byType, app);
  expect((await workspace.ok("fetch")).stderr).toContain("several files named app.zip");

  await workspace.declare(
    byType,
    { "dep/app": { dependency: "org:app:1.0", configuration: "build->bin" } },
    { configurations: { build: {} } },
  );
  expect((await workspace.ok("fetch")).stderr).not.toContain("warning");
});

test("a missing artifact is named with the path to it", async ({ repo, workspace }) => {
  await repo.remove((await repo.add("org:png:1.0", { version: "1.0" })).zip);
  await repo.add("org:app:1.0", {}, { dependencies: ["org:png:1.0"] });
  await workspace.declare(repo, app);
  expect((await workspace.fails("fetch")).stderr).toMatch(/needed by .* dep\/app \(org:app:1\.0\)/);
});

test("a range without a match names every repository", async ({ repo, workspace }) => {
  const other = await repo.another();
  await repo.add("org:app:1.0");
  await workspace.declare([repo, other], { app: "org:app:2.+" });
  const { stderr } = await workspace.fails("fetch");
  for (const { dir } of [repo, other]) expect(stderr).toContain(`tried ${dir}`);
});
