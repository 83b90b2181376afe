/** All that can be known to be wrong with a release before anything is packed or sent. */
import { formatCoordinate } from "../model/coordinate.ts";
import { type Project, UNSPECIFIED } from "../model/project.ts";
import type { RepositorySpec } from "../model/repository-spec.ts";
import { isDynamic } from "../model/version.ts";
import { WsError } from "../platform/error.ts";
import { mappedProjects } from "../workspace/descriptors/local-modules.ts";
import { substitutesOf } from "../workspace/descriptors/project-rules.ts";
import type { Workspace } from "../workspace/workspace.ts";

export function targetsOf(workspace: Workspace, project: Project): readonly RepositorySpec[] {
  const own = project.publishing?.repositories ?? [];
  return own.length > 0 ? own : (workspace.root.publishing?.repositories ?? []);
}

function identityProblems({ id }: Project): WsError[] {
  const problems: WsError[] = [];
  const add = (message: string, hint: string): void => {
    problems.push(new WsError("manifest.identity", message, { hint }));
  };
  if (!id.group) add(`${id.name} has no group`, "add `group: com.example` to its ws.yaml");
  if (id.version === UNSPECIFIED)
    add(`${id.name} has no version`, "add `version` to its ws.yaml, or pass -Pversion=1.0");
  if (isDynamic(id.version))
    add(`${formatCoordinate(id)} is not one version`, "give it a plain one, such as 1.0");
  return problems;
}

function noTarget({ id }: Project): WsError {
  return new WsError("manifest.noTarget", `${id.name} has no repository to publish to`, {
    hint: "add to ws.yaml: publishPackages: { repositories: [ivy: URL] }",
  });
}

/** Which libraries a release takes along is known only once they are built. */
export function suppliedProblems(workspace: Workspace, projects: readonly Project[]): WsError[] {
  return projects.flatMap((project) => {
    const { id, supplied, thirdParty } = project;
    if (!supplied) return [];
    if (targetsOf(workspace, project).length === 0) return noTarget(project);
    if (!thirdParty) return identityProblems(project);
    if (id.version !== UNSPECIFIED) return [];
    const message = `${id.name} must be published for this release's users, and has no version`;
    const hint = "give the entry a `version`";
    return new WsError("manifest.identity", message, { position: supplied.position, hint });
  });
}

export function releaseProblems(workspace: Workspace, projects: readonly Project[]): WsError[] {
  const named = new Set([
    ...projects.flatMap((project) => mappedProjects(workspace, project)),
    ...substitutesOf(workspace, projects),
  ]);
  const unpublishable = (message: string, position: WsError["position"]): WsError =>
    new WsError("publish.unreleased", message, {
      position,
      hint: "a release must be built against published modules: remove that, fetch, and build again",
    });
  return [
    ...[...named].filter((it) => !it.supplied).flatMap(identityProblems),
    ...projects.filter((project) => targetsOf(workspace, project).length === 0).map(noTarget),
    ...workspace.root.sourceOverrides.map(({ name, position }) =>
      unpublishable(`the override "${name}" is in force`, position),
    ),
    ...projects
      .flatMap((project) => project.packedDependencies)
      .filter((it) => it.noCreateLinkToCache)
      .map(({ declaration }) =>
        unpublishable(`${declaration.path} has noCreateLinkToCache`, declaration.position),
      ),
  ];
}
