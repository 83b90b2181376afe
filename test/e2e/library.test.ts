import { createRequire } from "node:module";
import { expect } from "vitest";
import { dependencies, fetchAllDependencies } from "../../dist/index.cjs";
import { test } from "../support/fixtures.ts";

test("a program fetches and resolves through the library", async ({ repo, workspace }) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "one" });
  await workspace.declare(repo, { "dep/zlib": "org:zlib:${v}" });
  const options = { projectDir: workspace.dir, home: workspace.home, properties: { v: "1.0" } };

  expect(await fetchAllDependencies(options)).toMatchObject({
    modules: 1,
    changes: [{ path: "dep/zlib", action: "link" }],
  });
  expect(await workspace.read("dep/zlib/zlib.h")).toBe("one");
  expect((await dependencies(options)).configurations.default.modules[0].id).toBe("org:zlib:1.0");
  await expect(fetchAllDependencies({ ...options, properties: { v: "2" } })).rejects.toMatchObject({
    code: "resolve.notFound",
  });
});

test("the library exports only what every later release will keep", () => {
  const library: object = createRequire(import.meta.url)("../../dist/index.cjs");
  expect(Object.keys(library).sort()).toEqual(["dependencies", "fetchAllDependencies"]);
});
