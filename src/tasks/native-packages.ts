import type { Project } from "../model/project.ts";
import type { Package } from "../model/release.ts";
import type { Session } from "../workspace/session.ts";
import { building, make } from "./build.ts";
import { fetchAllDependencies } from "./fetch.ts";

/**
 * Builds every variant of the native projects among `projects`, unless only the plan is wanted.
 * Returns, by folder, the packages of those that declare none.
 */
export async function nativePackages(
  session: Session,
  root: string,
  projects: readonly Project[],
  only?: "plan",
): Promise<Map<string, Package[]>> {
  const packages = new Map<string, Package[]>();
  const folders = projects.filter(({ native }) => native).map(({ dir }) => dir);
  if (folders.length === 0) return packages;
  const { Builder } = await import("../native/builder.ts");
  const { derivePackages } = await import("../native/packages.ts");
  const { variantsOfProject } = await import("../native/variants.ts");
  // A dry run must still compile, since it compares the zips with those that are published.
  const real = session.forReal();
  await fetchAllDependencies(real);
  await building(real, root, async () => {
    const builder = await Builder.open(real, root);
    for (const project of folders.flatMap((dir) =>
      builder.scope.projects.filter((it) => it.dir === dir),
    )) {
      const planned = builder.plan({ projects: [project], variants: variantsOfProject(project) });
      if (!only) builder.write(planned);
      for (const { recipe } of only ? [] : planned)
        await make(real, root, recipe, recipe.goals.ship);
      if (project.packages.length === 0)
        packages.set(project.dir, derivePackages(project, planned));
    }
  });
  return packages;
}
