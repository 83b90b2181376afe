/**
 * The `versions` of ws.lock: what each dynamic request came to. A project whose own repositories
 * decide may get another version than the rest, which is then kept under `<request>@<its path>`.
 */

import { formatCoordinate } from "../../model/coordinate.ts";
import type { Project } from "../../model/project.ts";
import { isDynamic } from "../../model/version.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Resolution } from "../../resolution/graph.ts";
import { allEdges } from "../../resolution/selections.ts";
import type { Workspace } from "../workspace.ts";

function suffixOf({ root }: Workspace, project: Project): string {
  return `@${portableRelative(root.dir, project.dir)}`;
}

function choicesIn(resolutions: readonly Resolution[]): Map<string, string> {
  const edges = allEdges(resolutions).filter((edge) => isDynamic(edge.requested.version));
  return new Map(
    edges.flatMap(({ requested, wanted }) =>
      wanted ? [[formatCoordinate(requested), wanted]] : [],
    ),
  );
}

export function chosenVersions(
  workspace: Workspace,
  resolutions: readonly Resolution[],
): Map<string, string> {
  const deciding = workspace.projects.filter((it) => it.decidingRepositories.length > 0);
  const isOf = ({ root }: Resolution, { dir }: Project): boolean => root.module.project === dir;
  const versions = choicesIn(resolutions.filter((each) => !deciding.some((it) => isOf(each, it))));
  for (const project of deciding) {
    for (const [request, version] of choicesIn(resolutions.filter((it) => isOf(it, project)))) {
      const differs = (versions.get(request) ?? version) !== version;
      versions.set(differs ? request + suffixOf(workspace, project) : request, version);
    }
  }
  return versions;
}

/** By request, the versions that hold for one project. */
export function lockedVersions(workspace: Workspace, project: Project): Map<string, string> {
  const all = [...(workspace.lock?.versions ?? [])];
  const suffix = suffixOf(workspace, project);
  const own = all
    .filter(([key]) => project.decidingRepositories.length > 0 && key.endsWith(suffix))
    .map(([key, version]) => [key.slice(0, -suffix.length), version] as const);
  return new Map([...all.filter(([key]) => !key.includes("@")), ...own]);
}
