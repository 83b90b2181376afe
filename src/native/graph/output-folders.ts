import { join } from "node:path";
import { type Variant, variantName } from "../../model/configuration-set.ts";
import type { Project } from "../../model/project.ts";

export function variantDir(project: Project, variant: Variant): string {
  return join(project.buildDir ?? join(project.dir, "build"), variantName(variant));
}

/**
 * Where a project with `buildWith` installs. It has no flavors. A third-party library has a link to
 * the cache there, once it is built.
 */
export function installDir(project: Project, { platform, configuration }: Variant): string {
  if (project.thirdParty) return join(project.dir, variantName({ platform, configuration }));
  return join(variantDir(project, { platform, configuration }), "install");
}

/** Whether the path lies where `generate` writes. */
export function isGenerated(path: string): boolean {
  return /[/\\]build[/\\][^/\\]+[/\\]generated/.test(path);
}
