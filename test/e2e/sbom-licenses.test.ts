import { expect } from "vitest";
import { test } from "../support/maven-fixtures.ts";
import { gav, needs } from "../support/maven-repository.ts";
import type { Workspace } from "../support/workspace.ts";

interface Component {
  name: string;
  licenses?: { license: { name: string } }[];
}

async function licensesByModule(workspace: Workspace): Promise<Record<string, string[]>> {
  const components: Component[] = JSON.parse((await workspace.ok("sbom")).stdout).components;
  return Object.fromEntries(
    components.map(({ name, licenses = [] }) => [name, licenses.map((it) => it.license.name)]),
  );
}

test("a POM has the licences of its nearest ancestor with any, and never a BOM's", async ({
  maven,
  workspace,
}) => {
  const under = (name: string) => ({ licenses: { license: { name } } });
  const zip = { packaging: "zip" };
  await maven.add("org.x:top:1", { packaging: "pom", ...under("${terms}") });
  await maven.add("org.x:middle:1", { packaging: "pom", parent: gav("org.x:top:1") });
  await maven.add("org.x:bom:1", { packaging: "pom", ...under("GPL") });
  const parent = gav("org.x:middle:[1,2)");
  await maven.add("org.x:heir:1", { ...zip, parent, properties: { terms: "Zlib" } });
  await maven.add("org.x:own:1", { ...zip, parent, ...under("MIT") });
  const dependencyManagement = needs(gav("org.x:bom:1", { type: "pom", scope: "import" }));
  await maven.add("org.x:importer:1", { ...zip, dependencyManagement });
  const modules = { heir: "org.x:heir:1", own: "org.x:own:1", importer: "org.x:importer:1" };
  await workspace.declare(maven.entry, modules);

  expect(await licensesByModule(workspace)).toEqual({ heir: ["Zlib"], own: ["MIT"], importer: [] });
});

test("an ivy.xml adds its parent's licences, unless extendType leaves them out", async ({
  repo,
  workspace,
}) => {
  const add = async (name: string, info: string): Promise<void> => {
    const { descriptor } = await repo.add(`org.x:${name}:1`, { [`${name}.h`]: "" });
    const xml = await repo.read(descriptor);
    await repo.put(descriptor, xml.replace(/(<info[^>]*?)\s*\/>/, `$1>${info}</info>`));
  };
  const parent = 'extends organisation="org.x" module="top" revision="1"';
  await add("top", '<license name="Zlib"/>');
  await add("heir", `<${parent}/><license name="MIT"/>`);
  await add("partial", `<${parent} extendType="configurations"/>`);
  await workspace.declare(repo, { heir: "org.x:heir:1", partial: "org.x:partial:1" });

  expect(await licensesByModule(workspace)).toEqual({ heir: ["MIT", "Zlib"], partial: [] });
});
