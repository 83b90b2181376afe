import { expect } from "vitest";
import { test } from "../support/fixtures.ts";

const OVERRIDE = "sourceOverrides: { png: { dependency: org:png:1, from: ../png } }";

async function setUp({ repo, workspace }) {
  for (const id of ["zlib:1", "zlib:2", "extra:1"]) await repo.add(`org:${id}`, { "id.txt": id });
  await repo.add(
    "org:png:1",
    { "png.h": "published" },
    { dependencies: [{ id: "org:zlib:1", conf: "default" }] },
  );
  await repo.add(
    "org:viewer:1",
    { "viewer.h": "" },
    { dependencies: [{ id: "org:png:1", conf: "default" }] },
  );
  await workspace.declare(repo, { "dep/png": "org:png:1", "tools/viewer": "org:viewer:1" });
  const png = await workspace.another({ name: "png" });
  await png.write("png.h", "local");
  return png;
}

const describing = (version) => ({
  "build/publications/ivy/ivy.xml": `<ivy-module><info module="png"/><publications/>
    <dependencies><dependency org="org" name="zlib" rev="1" conf="default"/></dependencies></ivy-module>`,
  "all-dependencies.xml": `<Configurations><Configuration name="default">
    <Dependency group="org" name="zlib" version="${version}"/></Configuration></Configurations>`,
});

test("every use links to the folder, with its own dependencies, and ws.lock stays", async ({
  repo,
  workspace,
}) => {
  const png = await setUp({ repo, workspace });
  await png.declare(repo, { "third/extra": "org:extra:1" });
  await workspace.ok("fetch");
  const lock = await workspace.read("ws.lock");

  await workspace.write("ws.user.yaml", OVERRIDE);
  await workspace.ok("fetch", "--locked");
  expect(await workspace.read("dep/png/png.h")).toBe("local");
  expect(await workspace.read("dep/extra/id.txt")).toBe("extra:1");
  expect(await workspace.exists("dep/zlib")).toBe(false);
  expect(await png.read("third/extra/id.txt")).toBe("extra:1");
  expect((await workspace.ok("status")).stdout).toMatch(/png +override +org:png:1 +..\/png/);

  await png.declare(repo, { zlib: "org:zlib:2" });
  await workspace.ok("fetch");
  expect(await workspace.read("dep/zlib/id.txt")).toBe("zlib:2");
  expect(await workspace.read("ws.lock")).toBe(lock);

  const indirect = await workspace.another();
  await indirect.declare(repo, { "tools/viewer": "org:viewer:1" });
  await indirect.write("ws.user.yaml", OVERRIDE);
  await indirect.ok("fetch");
  expect(await indirect.read("tools/png/png.h")).toBe("local");

  await workspace.remove("ws.user.yaml");
  await workspace.ok("fetch", "--locked");
  expect(await workspace.read("dep/png/png.h")).toBe("published");
  expect(await png.read("png.h")).toBe("local");
});

test("a generator describes any folder, unless its files are to be used as they are", async ({
  repo,
  workspace,
}) => {
  const png = await setUp({ repo, workspace });
  for (const [file, text] of Object.entries(describing(1))) await png.write(file, text);
  const generator = [process.execPath, "-e", "fs.appendFileSync('runs', 'x')"];
  await workspace.write(
    "ws.user.yaml",
    OVERRIDE.replace("from", `ivyFileGenerator: ${JSON.stringify(generator)}, from`),
  );

  await workspace.ok("fetch");
  await workspace.ok("fetch");
  await workspace.ok("fetch", "-PuseCachedSourceOverrideFiles");
  expect(await png.read("runs")).toBe("xx");
  expect(await workspace.read("dep/zlib/id.txt")).toBe("zlib:1");

  await workspace.ok("summariseAllDependencies");
  expect(await workspace.read("all-dependencies.xml")).toContain(
    `<Dependency name="png" group="org" version="1" configuration="default" sourcePath="${png.dir}"/>`,
  );
});

test("an override that was built with other versions, or is not described, is refused", async ({
  repo,
  workspace,
}) => {
  const png = await setUp({ repo, workspace });
  await workspace.write("ws.user.yaml", OVERRIDE);
  expect((await workspace.fails("fetch")).stderr).toMatch(/lacks .*ivy.xml.*ivyFileGenerator/s);

  for (const [file, text] of Object.entries(describing(2))) await png.write(file, text);
  expect((await workspace.fails("fetch")).stderr).toMatch(
    /another version of org:zlib\n +2 .*\n +1 /,
  );
  expect(await workspace.exists("dep")).toBe(false);
});

test("an override without effect is named, and an unpacked module cannot have one", async ({
  repo,
  workspace,
}) => {
  const png = await setUp({ repo, workspace });
  await png.manifest("configurations: { default: }");
  await workspace.write("ws.user.yaml", OVERRIDE.replace("png:1", "png:9"));
  expect((await workspace.ok("fetch")).stderr).toContain("nothing depends on org:png:9");

  await workspace.write(
    "ws.user.yaml",
    `${OVERRIDE}\npackedDependenciesDefault: { unpackToCache: no }`,
  );
  expect(await workspace.run("fetch")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/cannot be overridden/),
  });
});
