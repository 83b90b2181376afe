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
    ["</dependencies>", '<exclude module="z" conf="nope"/></dependencies>', '"nope"'],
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

test("a flaw of a parent is its child's, and explains a configuration that is missing", async ({
  repo,
  workspace,
}) => {
  const dependencies = [{ id: "org:zlib:1.0", conf: "nope->default" }];
  await repo.add("org:base:1.0", {}, { dependencies });
  const { descriptor } = await repo.add("org:app:1.0");
  const parent = '<extends organisation="org" module="base" revision="1.0"/>';
  await repo.put(
    descriptor,
    (await repo.read(descriptor)).replace(/(<info .*)\/>/, `$1>${parent}</info>`),
  );
  await workspace.declare(repo, app);
  expect((await workspace.ok("fetch")).stderr).toMatch(/"nope".*base\/1\.0\/ivy-1\.0\.xml:\d/s);

  await workspace.declare(
    repo,
    { app: { dependency: "org:app:1.0", configuration: "build->nope" } },
    { configurations: { build: {} } },
  );
  expect((await workspace.fails("fetch")).stderr).toMatch(/error: .*base\/1\.0\/ivy-1\.0\.xml/s);
});
