/** What the descriptor of a third-party library says of its making, the same on every machine. */
import { variantName } from "../model/configuration-set.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import type { Descriptor } from "../model/descriptor.ts";
import type { Project } from "../model/project.ts";
import { variantsOfProject } from "../native/plan/variants.ts";
import { keyOf } from "../platform/digest.ts";
import { type InstalledWorkspace, withoutPositions } from "../workspace/installation.ts";

export const MADE_FROM = "wsMadeFrom";
export const VARIANTS = "wsVariants";

export function madeFrom(
  { record }: InstalledWorkspace,
  project: Project,
  { dependencies }: Descriptor,
): Map<string, string> {
  const { build, linkage, when } = project.thirdParty ?? {};
  const { buildWith, components, prebuilt } = (build !== "none" && build) || {};
  const settings = [build === "none", buildWith, components, prebuilt, linkage, when];
  const inputs = [
    record.sources.find((it) => it.project === project.dir)?.key,
    [...settings, project.supplied?.usage],
    dependencies.map(({ requested }) => formatCoordinate(requested)).sort(),
  ];
  return new Map([
    [MADE_FROM, keyOf(JSON.stringify(inputs, withoutPositions), 64)],
    [VARIANTS, variantsOfProject(project).map(variantName).join(" ")],
  ]);
}
