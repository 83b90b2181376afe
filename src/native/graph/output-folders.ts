import { join } from "node:path";
import { type Variant, variantName } from "../../model/configuration-set.ts";
import type { Project } from "../../model/project.ts";

export function variantDir(project: Project, variant: Variant): string {
  return join(project.dir, "build", variantName(variant));
}

/** Where a project with `buildWith` installs. It has no flavors. */
export function installDir(project: Project, { platform, configuration }: Variant): string {
  return join(variantDir(project, { platform, configuration }), "install");
}

/** Whether the path lies where `generate` writes. */
export function isGenerated(path: string): boolean {
  return /[/\\]build[/\\][^/\\]+[/\\]generated/.test(path);
}
