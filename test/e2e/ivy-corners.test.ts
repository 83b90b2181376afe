// Parts of the format that few use. What is selected is what Gradle 4.4.1 selects.
import { expect } from "vitest";
import { test } from "../support/fixtures.ts";

const app = { "dep/app": "org:app:1.0" };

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
    ["-[branch]", "[branch]"],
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

test.for([
  ["true", ["x", "y"]],
  ["false", ["x"]],
] as const)(
  "with confmappingoverride=%s, an extending configuration gets %j",
  async ([value, files], { repo, workspace }) => {
    const artifacts = ["x", "y"].map((conf) => ({ name: conf, conf, files: { [conf]: "" } }));
    await repo.add("org:png:1.0", {}, { configurations: { x: {}, y: {} }, artifacts });
    const { descriptor } = await repo.add(
      "org:app:1.0",
      {},
      {
        configurations: { base: {}, default: { extends: "base" } },
        dependencies: [{ id: "org:png:1.0", conf: "base" }],
      },
    );
    const attributes = ` defaultconfmapping="base->x;default->y" confmappingoverride="${value}"`;
    await repo.put(
      descriptor,
      (await repo.read(descriptor)).replace("<configurations", `$&${attributes}`),
    );
    await workspace.declare(repo, app);
    await workspace.ok("fetch");
    expect(await workspace.tree("dep/png")).toEqual(files);
  },
);

test.for([
  ["1.2", ["png/version"]],
  ["1.3", ["png/version", "zlib/version"]],
] as const)(
  "in version %s of the format, excluding z.* leaves %j",
  async ([version, files], { repo, workspace }) => {
    await repo.add("org:zlib:1.0", { version: "1.0" });
    await repo.add("org:png:1.0", { version: "1.0" }, { dependencies: ["org:zlib:1.0"] });
    const dependencies = [{ id: "org:png:1.0", xml: '<exclude module="z.*"/>' }];
    const { descriptor } = await repo.add("org:app:1.0", {}, { dependencies });
    await repo.put(
      descriptor,
      (await repo.read(descriptor)).replace('version="2.0"', `version="${version}"`),
    );
    await workspace.declare(repo, app);
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(files);
  },
);
