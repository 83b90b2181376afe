import type { Project } from "../model/project.ts";
import type { Package } from "../model/release.ts";
import { make } from "../native/ninja/run.ts";
import type { Session } from "../workspace/session.ts";
import { building } from "./build.ts";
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
  const { Delegator } = await import("../native/delegated/delegate.ts");
  const { installedPackages } = await import("../native/delegated/install-tree.ts");
  const { derivePackages, publishedSetOf } = await import("../native/packages.ts");
  const { variantsOfProject } = await import("../native/variants.ts");
  // A dry run must still compile, since it compares the zips with those that are published.
  const real = session.forReal();
  await fetchAllDependencies(real);
  await building(real, root, async () => {
    const builder = await Builder.open(real, root);
    const delegator = new Delegator(real, builder);
    for (const project of folders.flatMap((dir) =>
      builder.scope.projects.filter((it) => it.dir === dir),
    )) {
      const variants = variantsOfProject(project);
      // What another build system yields is known only once it has run.
      await delegator.build([project], variants);
      const { buildWith } = project.native ?? {};
      if (buildWith) {
        if (buildWith.tool !== "cmake" || project.packages.length > 0) continue;
        const built = variants.flatMap((variant) => {
          const toolchain = builder.chosen.get(variant.platform ?? "");
          return toolchain ? { variant, toolchain } : [];
        });
        const { position } = buildWith;
        packages.set(
          project.dir,
          installedPackages(
            project,
            publishedSetOf(project, position),
            built,
            position,
            real.settings.env,
          ),
        );
        continue;
      }
      const planned = builder.plan({ projects: [project], variants });
      if (!only) builder.write(planned);
      for (const { recipe } of only ? [] : planned)
        await make(real, root, recipe, recipe.goals.ship);
      if (project.packages.length === 0)
        packages.set(project.dir, derivePackages(project, planned));
    }
  });
  return packages;
}
