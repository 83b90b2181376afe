import { Spec, Validation } from "@cyclonedx/cyclonedx-library";
import { expect } from "vitest";
import { digest } from "../support/bytes.ts";
import { declareViewer } from "../support/pictured-workspace.ts";
import { project, test } from "../support/source-fixtures.ts";

test("Graphviz draws a graph that has a conflict, and odd names stay text", async ({
  workspace,
  repo,
  tools,
}) => {
  await declareViewer(workspace, repo, '<script>"&amp;');
  const { stdout, stderr } = await workspace.ok("graph", "--format", "dot");
  expect(stderr).toMatch(/warning: .*org:zlib/);
  await workspace.write("graph.dot", stdout);
  const { objects, edges } = JSON.parse(
    (await tools.run("dot", ["-Tjson", workspace.path("graph.dot")])).stdout,
  );
  const labels = objects.map((it) => it._ldraw_.flatMap(({ text }) => text ?? []).join(" "));
  expect(labels).toEqual(
    expect.arrayContaining([
      "zlib 1.3.1 (conflict)",
      "render 2.0 (source)",
      "fmt 10.2 (overridden)",
      '<script>"&amp; (source)',
    ]),
  );
  const lost = edges.filter(({ style }) => style === "dashed");
  expect(lost.map(({ tail, label }) => [labels[tail], label])).toEqual([["tiff 4.6", "1.2.13"]]);

  const mermaid = (await workspace.ok("graph", "--format", "mermaid", "--configuration", "test"))
    .stdout;
  expect(mermaid).toContain('m1["gtest<br>1.14"]');
  expect(mermaid).toContain("#60;script#62;#34;#38;amp#59;");
  expect(mermaid).not.toContain("zlib");
});

test("the bill of materials is valid CycloneDX, with hashes, licences, revisions and edges", async ({
  workspace,
  repo,
  sources,
}) => {
  const { zip, descriptor } = await repo.add("org:zlib:1.3", { "zlib.h": "" });
  const licensed = (await repo.read(descriptor)).replace(
    /(<info[^>]*?)\s*\/>/,
    '$1><license name="Zlib" url="https://example.com/a b"/></info>',
  );
  await repo.put(descriptor, licensed);
  await repo.add("org:png:1.6+x", { "png.h": "" }, { dependencies: ["org:zlib:1.3"] });
  const lib = await sources.create(
    "git",
    "lib",
    project({}, { group: "org", name: "lib", version: "2" }),
  );
  await workspace.declare(
    repo,
    { "dep/png": "org:png:1.6+x" },
    { group: "org", name: "app", version: "1", sourceDependencies: { lib: lib.entry() } },
  );

  const { stdout } = await workspace.ok("sbom");

  expect(await new Validation.JsonStrictValidator(Spec.Version.v1dot6).validate(stdout)).toBeNull();
  const { components, dependencies } = JSON.parse(stdout);
  const byName = Object.fromEntries(components.map((it) => [it.name, it]));
  expect(byName.zlib).toMatchObject({
    hashes: [{ alg: "SHA-256", content: digest("sha256", await repo.bytes(zip)) }],
    licenses: [{ license: { name: "Zlib" } }],
  });
  expect(byName.png.purl).toBe("pkg:generic/org/png@1.6%2Bx");
  expect(byName.lib.pedigree.commits).toEqual([{ uid: lib.revision }]);
  expect(dependencies).toEqual([
    { ref: "org:app:1", dependsOn: ["org:png:1.6+x", "org:lib:2"] },
    { ref: "org:png:1.6+x", dependsOn: ["org:zlib:1.3"] },
    { ref: "org:zlib:1.3", dependsOn: [] },
    { ref: "org:lib:2", dependsOn: [] },
  ]);
});
