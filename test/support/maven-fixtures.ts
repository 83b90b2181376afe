// The `test` of the Maven tests: it adds a Maven repository to the usual fixtures.
import { test as base } from "./fixtures.ts";
import { MavenRepository } from "./maven-repository.ts";
import type { Workspace } from "./workspace.ts";

export const test = base.extend<{ maven: MavenRepository }>({
  maven: async ({ sandbox }, use) => use(await MavenRepository.create(sandbox)),
});

/** The sorted modules that `ws dependencies` shows for each configuration. */
export async function selectedModules(workspace: Workspace): Promise<Record<string, string[]>> {
  const { stdout } = await workspace.ok("dependencies", "--json");
  const configurations: Record<string, { modules: { id: string }[] }> =
    JSON.parse(stdout).configurations;
  return Object.fromEntries(
    Object.entries(configurations).map(([name, { modules }]) => [
      name,
      modules.map(({ id }) => id).sort(),
    ]),
  );
}
