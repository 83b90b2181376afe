import { formatCoordinate } from "../../model/coordinate.ts";
import { fileNameOf } from "../../model/descriptor.ts";
import { groupBy } from "../../platform/collections.ts";
import { settleAll, WsError } from "../../platform/error.ts";
import { repositoriesCalled } from "../../publishing/named-repository.ts";
import { artifactPaths } from "../../repository/layout.ts";
import { ModuleIndex } from "../../repository/module-index.ts";
import type { Selection } from "../../resolution/graph.ts";
import { distinctArtifacts, selectionsOf } from "../../resolution/selections.ts";
import type { Session } from "../../session/session.ts";
import { openRepository } from "../../workspace/descriptors/repositories.ts";
import { failureOf } from "../../workspace/descriptors/resolver.ts";
import { resolveProject } from "../inspect/dependencies.ts";

export interface CheckReport {
  readonly modules: number;
  /** `files` is empty where the whole module is lacking. */
  readonly lacking: readonly { repository: string; id: string; files: readonly string[] }[];
}

/** Undefined if the repository lacks the module itself. */
async function filesLacking(
  indexes: readonly ModuleIndex[],
  uses: readonly [Selection, ...Selection[]],
): Promise<string[] | undefined> {
  const found = await settleAll(indexes.map((it) => it.find(uses[0].module.id)));
  const stored = found.find(Boolean);
  if (!stored) return undefined;
  const { descriptor } = stored;
  const { spec, transport } = stored.repository;
  const checks = distinctArtifacts(uses.flatMap(({ artifacts }) => artifacts)).map(async (used) => {
    const artifact = descriptor.artifacts.find((it) => fileNameOf(it) === fileNameOf(used)) ?? used;
    const answers = await settleAll(
      artifactPaths(spec, descriptor, artifact).map((path) => transport.probe(path)),
    );
    return artifact.url || answers.includes(undefined) ? [] : fileNameOf(artifact);
  });
  return (await settleAll(checks)).flat();
}

export async function checkPackedDependencies(
  session: Session,
  to: string | undefined,
  name?: string,
): Promise<CheckReport> {
  const { project, resolutions } = await resolveProject(session, { project: name });
  const failure = failureOf(resolutions);
  if (failure) throw failure;
  const targets = to
    ? [repositoriesCalled(to, session.settings.startDir, project)]
    : (project.publishing?.repositories.map((it) => [it]) ?? []);
  if (targets.length === 0)
    throw new WsError("usage.option", `${project.id.name} publishes to no repository`, {
      hint: "name the one to check with --to",
    });
  const packed = groupBy(
    resolutions.flatMap(selectionsOf).filter(({ module }) => !module.project),
    ({ module }) => formatCoordinate(module.id),
  );
  const checks = targets.flatMap((specs) => {
    const repositories = specs.map((it) => openRepository(session, it, project.limits));
    const indexes = repositories.map((it) => new ModuleIndex(it, project.limits.descriptorSize));
    return [...packed].map(async ([id, uses]) => {
      const files = await filesLacking(indexes, uses);
      return files?.length === 0
        ? []
        : { repository: specs[0]?.location ?? "", id, files: files ?? [] };
    });
  });
  return { modules: packed.size, lacking: (await settleAll(checks)).flat() };
}
