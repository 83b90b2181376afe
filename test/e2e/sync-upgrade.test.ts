// Checkouts that the real previous release made are moved and pruned like today's.
import { expect } from "vitest";
import { previousRelease } from "../../scripts/tools.js";
import { declareSources, test } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";

test.for(protocols)("%s", async (protocol, { sources, workspace, tools }) => {
  const old = workspace.with({ program: tools.needRelease(previousRelease) });
  const lib = await sources.create(protocol, "lib");
  const first = lib.entry(lib.revision);
  await declareSources(workspace, { floating: lib.entry(), fixed: first, dropped: first });
  await old.ok("fetch");
  const second = lib.entry(await lib.commit({ "name.txt": "2" }));
  await declareSources(workspace, { floating: lib.entry(), fixed: second });

  await workspace.ok("sync", "--prune");

  for (const path of ["floating", "fixed"])
    expect(await workspace.read(`${path}/name.txt`)).toBe("2");
  expect(await workspace.exists("dropped")).toBe(false);
  expect((await old.ok("--locked", "fetch")).stderr).toBe("");
});
