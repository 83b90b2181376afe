// Files that were meant for ws, under names that it does not read.
import { expect } from "vitest";
import { declareSources, test } from "../support/source-fixtures.ts";
import { declareProject, refusal } from "../support/subprojects.ts";

test("each is named: in a checkout, a subproject and the user's home", async ({
  sources,
  workspace,
}) => {
  const lib = await sources.git("lib", { "ws.yml": "name: lib" });
  await declareSources(workspace, { lib: lib.entry() }, { subprojects: ["a", "b"] });
  await workspace.write("a/ws.yaml.txt", "");
  await declareProject(workspace, "b", {});
  await workspace.write("b/ws-user.yaml", "");
  await workspace.write(`${workspace.home}/config.yml`, "");
  // The second fetch has nothing to do, and says it again.
  for (const { stderr } of [await workspace.ok("fetch"), await workspace.ok("fetch")]) {
    const named = [...stderr.matchAll(/([^/\\]+)[/\\]([^/\\]+) is ignored: ws reads only (.*)/g)];
    expect(named.map((it) => it.slice(1).join(" ")).sort()).toEqual([
      "a ws.yaml.txt ws.yaml",
      "b ws-user.yaml ws.user.yaml",
      "home config.yml config.yaml",
      "lib ws.yml ws.yaml",
    ]);
  }
});

test("the warning comes and goes with the file", async ({ workspace }) => {
  await workspace.manifest("name: app");
  await workspace.write("ws.yaml.orig", "");
  expect((await workspace.ok("fetch")).stderr).not.toContain("warning");
  await workspace.write("ws.user.yml", "");
  expect((await workspace.ok("fetch")).stderr).toContain("hint: rename it to ws.user.yaml");
  await workspace.remove("ws.user.yml");
  await workspace.write("ws.yml", "");
  expect((await workspace.ok("fetch")).stderr).toContain("hint: move what it says into ws.yaml");
  await workspace.remove("ws.yml");
  expect((await workspace.ok("fetch")).stderr).not.toContain("warning");
});

test("an override's is named", async ({ sandbox, workspace }) => {
  await sandbox.write("zlib/ws.yml", "");
  const zlib = { dependency: "org:zlib:1", from: "../zlib" };
  await declareProject(workspace, ".", { sourceOverrides: { zlib } });
  expect((await workspace.fails("fetch")).stderr).toContain("ws.yml is ignored");
});

test("so is one on the way up from where ws is started", async ({ workspace }) => {
  await workspace.write("app/ws.yml", "");
  await workspace.write("app/src/main.c", "");
  const inside = workspace.with({ cwd: "app/src" });
  expect(await refusal(inside)).toContain("rename ../ws.yml to ws.yaml");
  await workspace.manifest("name: outer");
  await workspace.ok("fetch");
  expect((await inside.ok("fetch")).stderr).toContain("ws.yml is ignored");
});

test("a checkout that is only source may hold any file", async ({ sources, workspace }) => {
  const lib = await sources.git("lib", { "ws.yml": "port: 80" });
  await declareSources(workspace, { lib: { ...lib.entry(), ignoreManifest: true } });
  expect((await workspace.ok("fetch")).stderr).not.toContain("ws.yml");
});
