// What a fetch installed is the one truth for every task that comes after it.
import fs from "node:fs/promises";
import { describe, expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { printed, printing } from "../support/native-project.ts";
import { project } from "../support/source-fixtures.ts";

const header = (value) => ({ "include/z.h": `#define Z ${value}` });
const app = { native: { executables: { app: { implementation: "dep/z" } } } };

async function headerInPkgConfig(workspace) {
  const [, dir] = /^Cflags: -I(.*)$/m.exec(await workspace.read(".ws/pkgconfig/x64_Debug/z.pc"));
  return fs.readFile(`${dir}/z.h`, "utf8");
}

describe("a changing module that is published again", () => {
  const changing = { "dep/z": { dependency: "org:z:1.0", changing: true } };

  test("reaches the link, the exports and the program, here and elsewhere", async ({
    workspace,
    repo,
  }) => {
    const [old, fresh] = [workspace, await workspace.another()];
    for (const each of [old, fresh]) {
      await each.declare(repo, changing, app);
      await each.write("src/main/c/main.c", printing("Z", "#include <z.h>"));
    }
    await repo.add("org:z:1.0", header(1));
    expect(await printed(old)).toBe("1");

    await repo.add("org:z:1.0", header(2));
    for (const each of [old, fresh]) {
      expect(await printed(each)).toBe("2");
      expect(await each.read("dep/z/include/z.h")).toBe("#define Z 2");
      expect(await headerInPkgConfig(each)).toBe("#define Z 2");
    }
  });

  test("changes at every path, though only a later entry says so", async ({ workspace, repo }) => {
    await repo.add("org:z:1.0", header(1));
    await workspace.declare(repo, { "a/z": "org:z:1.0", ...changing });
    await workspace.ok("fetch");
    await repo.add("org:z:1.0", header(2));
    await workspace.ok("fetch");
    for (const path of ["a/z", "dep/z"])
      expect(await workspace.read(`${path}/include/z.h`)).toBe("#define Z 2");
  });

  test("is not what verify compares with until it is fetched here", async ({ workspace, repo }) => {
    await repo.add("org:z:1.0", header(1));
    await workspace.declare(repo, changing);
    await workspace.ok("fetch");

    await repo.add("org:z:1.0", header(2));
    const other = await workspace.another();
    await other.declare(repo, changing);
    await other.ok("fetch");

    await workspace.ok("verify");
    expect(await workspace.read("dep/z/include/z.h")).toBe("#define Z 1");
  });
});

describe("while a changing module waits to be fetched again", () => {
  const changing = { "dep/z": { dependency: "org:z:1.0", changing: true } };
  test.beforeEach(async ({ workspace, repo }) => {
    await repo.add("org:z:1.0", header(1));
    await workspace.declare(repo, changing);
    await workspace.ok("fetch");
    await repo.add("org:z:1.0", header(2));
  });

  test("an edit of the manifest does not change what is bundled or verified", async ({
    workspace,
    repo,
  }) => {
    await workspace.ok("fetch", "--locked");
    const linked = await repo.bytes("org/z/1.0/z-1.0.zip");
    await repo.add("org:z:1.0", header(3));
    await workspace.declare(repo, changing, { version: "2.0" });

    await workspace.ok("verify");
    await workspace.ok("collectDependencies");
    expect(await workspace.bytes("local_artifacts/ivy/org/z/1.0/z-1.0.zip")).toEqual(linked);
  });

  test("a repair restores what is installed", async ({ workspace }) => {
    await fs.chmod(workspace.path("dep/z/include/z.h"), 0o644);
    await workspace.write("dep/z/include/z.h", "edited");
    await workspace.ok("verify", "--repair");
    expect(await workspace.read("dep/z/include/z.h")).toBe("#define Z 1");
  });
});

test("the tasks after a fetch need no repository and no cached descriptor lookup", async ({
  workspace,
  repo,
}) => {
  await repo.add("org:z:1.0", header(1));
  await workspace.declare(repo, { "dep/z": "org:z:1.0" }, app);
  await workspace.write("src/main/c/main.c", printing("Z", "#include <z.h>"));
  await workspace.ok("fetch");
  await fs.rename(repo.dir, `${repo.dir}-gone`);

  for (const task of ["verify", "env", "sbom"]) await workspace.ok(task);
  expect(await printed(workspace)).toBe("1");
});

test.for(["", "{", '{"version":2}'])(
  "a record that holds %j is made again",
  async (text, { workspace, repo }) => {
    await repo.add("org:z:1.0", header(1));
    await workspace.declare(repo, { "dep/z": "org:z:1.0" });
    await workspace.ok("fetch");
    const record = await workspace.read(".ws/installed.json");
    await workspace.write(".ws/installed.json", text);

    await workspace.ok("verify");
    await workspace.ok("fetch");
    expect(await workspace.read(".ws/installed.json")).toBe(record);
  },
);

test("the exports follow what appears in a checkout, and what leaves it", async ({
  workspace,
  sources,
}) => {
  const z = await sources.git("z", header(1));
  await workspace.write("ws.yaml", project({ z: z.entry() })["ws.yaml"]);
  const libraries = async () => {
    await workspace.ok("fetch");
    return workspace.read(".ws/pkgconfig/x64_Debug/z.pc");
  };
  expect(await libraries()).not.toContain("libz.a");
  await workspace.write("z/lib/libz.a", "");
  expect(await libraries()).toContain("libz.a");
  await workspace.remove("z/lib/libz.a");
  expect(await libraries()).not.toContain("libz.a");
});

test("no text of the user's files or variables is copied into .ws", async ({ workspace, repo }) => {
  await repo.add("org:z:1.0", header(1));
  await fs.writeFile(`${workspace.home}/config.yaml`, "properties: { a: secret-of-config }");
  await workspace.write("ws.user.yaml", "properties: { b: secret-of-user }");
  await workspace.declare(
    repo,
    { "dep/z": "org:z:1.0" },
    { ...app, properties: { c: "${env.TOKEN}" } },
  );
  await workspace.write("ws.yaml", `${await workspace.read("ws.yaml")}# secret-of-comment\n`);
  await workspace.write("src/main/c/main.c", printing("Z", "#include <z.h>"));
  workspace.env.TOKEN = "secret-of-variable";

  await workspace.ok("build", "-Pd=secret-of-option");

  const files = Object.entries(await workspace.contents(".ws"));
  expect(files.map(([name]) => name)).toContain("stamp.json");
  expect(files.filter(([, text]) => text.includes("secret-of")).map(([name]) => name)).toEqual([]);
});
