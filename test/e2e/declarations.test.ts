// Lists of declarations at one path, and the artifacts that a declaration names.
import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { declareGreet, readDescriptor } from "../support/release.ts";
import { addZlibAndPng, refusal, resolved } from "../support/subprojects.ts";

const configurations = { a: {}, b: {} };
const zlibs = [
  { dependency: "org:zlib:1", configuration: "a->default" },
  { dependency: "org:zlib:2", configuration: "b->default" },
];
const pngs = [
  { dependency: "org:png:1", configuration: "a->default" },
  { dependency: "org:png:1", configuration: "b->default", transitive: false },
];

test("an option holds only in its declaration's configurations", async ({ repo, workspace }) => {
  await addZlibAndPng(repo);
  await workspace.declare(repo, { png: pngs }, { configurations });
  expect((await workspace.ok("fetch")).stderr).not.toContain("warning");
  expect(await resolved(workspace)).toEqual({ a: ["org:png:1", "org:zlib:1"], b: ["org:png:1"] });
  expect(await workspace.exists("png/png.h")).toBe(true);
});

test("the path shows the newest version", async ({ repo, workspace }) => {
  await addZlibAndPng(repo);
  await workspace.declare(repo, { "dep/zlib": zlibs, "dep/v<version>": zlibs }, { configurations });
  await workspace.ok("fetch");
  expect(await workspace.contents("dep")).toEqual({
    "zlib/version": "2",
    "zlib-1/version": "1",
    "v1/version": "1",
    "v2/version": "2",
  });
});

test.for([
  [[], "is empty"],
  [[pngs[0], { ...pngs[1], unpackToCache: false }], "unpack org:png:1 differently"],
  [{ dependency: "org:png:1", artifacts: { name: "../png" } }, "expected part of a file's name"],
  [{ dependency: "org:png:1", artifacts: { url: "png.zip" } }, "is not a URL"],
  [
    { dependency: "org:png:1", artifacts: { url: "http://me:s3cret@127.0.0.1/" } },
    "must not hold a password",
  ],
  [{ dependency: "org:png:1", configurationSet: { to: "LIB" } }, "exactly one of from and"],
] as const)("%j is refused at its place", async ([png, message], { repo, workspace }) => {
  await addZlibAndPng(repo);
  await workspace.declare(repo, { png }, { configurations });
  const said = await refusal(workspace);
  expect(said).toContain(message);
  expect(said).toMatch(/ws\.yaml:\d+:\d+/);
  expect(said).not.toContain("s3cret");
});

test("add and remove keep the lines around a list", async ({ workspace }) => {
  const list = "  zlib:\n    - org:zlib:1\n    - dependency: org:zlib:2\n      transitive: false\n";
  await workspace.write("ws.yaml", `packedDependencies:\n${list}# The end\n`);
  expect((await workspace.run("add", "org:zlib:3")).stderr).toContain("declared already");
  await workspace.ok("add", "org:png:1");
  expect(await workspace.read("ws.yaml")).toBe(
    `packedDependencies:\n${list}  png: org:png:1\n# The end\n`,
  );
  await workspace.ok("remove", "zlib");
  expect(await workspace.read("ws.yaml")).toBe(
    "packedDependencies:\n  png: org:png:1\n# The end\n",
  );
});

test("named artifacts replace the module's own, and its dependencies still come", async ({
  repo,
  workspace,
}) => {
  await addZlibAndPng(repo);
  await repo.add(
    "org:sdk:1",
    { "usual.h": "" },
    {
      dependencies: ["org:zlib:1"],
      artifacts: [
        { classifier: "win", files: { "win.h": "" } },
        { name: "notes", ext: "txt", content: "" },
      ],
    },
  );
  await repo.write("elsewhere/book.pdf", "");
  const url = pathToFileURL(repo.path("elsewhere/book.pdf")).href;
  const artifacts = [{ classifier: "win" }, { name: "notes", type: "txt" }, { ext: "pdf", url }];
  await workspace.declare(repo, { "dep/sdk": { dependency: "org:sdk:1", artifacts } });
  await workspace.ok("fetch");
  expect(await workspace.tree("dep")).toEqual([
    "sdk/notes.txt",
    "sdk/sdk.pdf",
    "sdk/win.h",
    "zlib/version",
  ]);
});

test("each declaration is published, to Ivy and to Maven", async ({ repo, workspace }) => {
  await addZlibAndPng(repo);
  await repo.add("org:sdk:1");
  const maven = await repo.another();
  const artifacts = [{ classifier: "win" }, { classifier: "mac" }];
  await declareGreet(workspace, [repo, { maven: maven.dir }], {
    repositories: { ivy: repo.dir },
    configurations,
    packedDependencies: {
      png: pngs,
      zlib: zlibs,
      sdk: { dependency: "org:sdk:1", configuration: "a->default", artifacts },
    },
  });
  await workspace.ok("publish");
  expect(
    (await readDescriptor(repo, "com.example/greet/1.0/ivy-1.0.xml")).dependencies,
  ).toMatchObject([
    { name: "png", conf: "a->default" },
    { name: "png", conf: "b->default", transitive: "false" },
    { name: "zlib", rev: "1", conf: "a->default" },
    { name: "zlib", rev: "2", conf: "b->default" },
    { name: "sdk", artifact: artifacts },
  ]);
  const pom = await maven.read("com/example/greet/1.0/greet-1.0.pom");
  expect(pom.match(/(?<=<classifier>)\w+/g)).toEqual(["win", "mac"]);
  expect(pom.match(/<artifactId>png/g)).toHaveLength(1);
  expect(pom).not.toContain("<exclusions>");
});

test("fromConfiguration means the configuration, though a set has its name", async ({
  repo,
  workspace,
}) => {
  const stages = ["import", "runtime", "debugging"].map((stage) => [`${stage}_x64_Release`, {}]);
  await repo.add("org:lib:1", { "lib.h": "" }, { configurations: Object.fromEntries(stages) });
  const configurationSet = { fromConfiguration: "main", to: "DLL_64_RELEASE" };
  await workspace.declare(
    repo,
    { lib: { dependency: "org:lib:1", configurationSet } },
    {
      configurations: { main: {} },
      configurationSets: { main: { type: "DLL_64_RELEASE" } },
    },
  );
  expect(await resolved(workspace)).toMatchObject({ main: ["org:lib:1"], runtime_x64_Release: [] });
});

test("-D sets a property, and a fetch notices another value", async ({ repo, workspace }) => {
  await addZlibAndPng(repo);
  await workspace.declare(repo, { zlib: "org:zlib:${systemProp.zlib}" });
  await workspace.ok("fetch", "-Dzlib=1", "-Dother");
  expect(await workspace.read("zlib/version")).toBe("1");
  await workspace.ok("fetch", "--system-prop", "zlib=2", "-Dother");
  expect(await workspace.read("zlib/version")).toBe("2");
});
