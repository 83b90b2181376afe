/** Where a fetch succeeds, and yet a module does not show what its user would expect. */
import { formatCoordinate } from "../../model/coordinate.ts";
import { type Descriptor, fileNameOf } from "../../model/descriptor.ts";
import type { RepositorySpec } from "../../model/repository-spec.ts";
import { groupBy } from "../../platform/collections.ts";
import type { Warning } from "../../platform/events.ts";
import { artifactPaths } from "../../repository/layout.ts";
import { beyondRelocations } from "../../resolution/selections.ts";
import type { Claim } from "./claims.ts";

export type RepositoryOf = (module: Descriptor) => RepositorySpec | undefined;

function relocation({ module, edge, entry }: Claim): Warning[] {
  if (!module.relocation || edge.dependency !== entry) return [];
  const { target, message } = module.relocation;
  const { path, position } = entry.declaration;
  const last = beyondRelocations(edge).selected ?? module;
  const [from, to] = [module.id, last === module ? target : last.id].map(formatCoordinate);
  const details = [message, last === module && `so ${path} is not made`].filter(
    (it) => typeof it === "string",
  );
  return [{ message: `${from} has moved to ${to}`, position, details, hint: `depend on ${to}` }];
}

/** Files with a classifier are in no POM, so the user has to know of them. */
function barePom({ module, edge, entry, artifacts }: Claim): Warning[] {
  if (!module.usual || module.relocation || edge.dependency !== entry) return [];
  if (artifacts.size > 0 || edge.targets.some(({ outgoing }) => outgoing.length > 0)) return [];
  const id = formatCoordinate(module.id);
  return [
    {
      message: `${entry.declaration.path} is not made: the POM of ${id} names no file`,
      position: entry.declaration.position,
      hint: `if it has files with a classifier, ask for one: ${id}:<classifier>@zip`,
    },
  ];
}

/** ws.lock and the cache know a module's files by name, and a layout with `[type]` need not. */
function namesakes(claims: readonly [Claim, ...Claim[]], repositoryOf: RepositoryOf): Warning[] {
  const [{ module, entry }] = claims;
  const repository = repositoryOf(module);
  if (!repository) return [];
  const artifacts = claims.flatMap((claim) => [...claim.artifacts.values()]);
  return [...groupBy(artifacts, fileNameOf)].flatMap(([name, twins]) => {
    if (twins.length === 1) return [];
    const paths = new Set(twins.map((it) => artifactPaths(repository, module, it).join(" or ")));
    if (paths.size === 1) return [];
    return {
      message: `${formatCoordinate(module.id)} has several files named ${name}, and ws takes only one`,
      details: [...paths],
      position: entry.declaration.position,
      hint: "map only the configuration that holds the one you need",
    };
  });
}

export function placementWarnings(claims: readonly Claim[], repositoryOf: RepositoryOf): Warning[] {
  const byModule = [...groupBy(claims, ({ module }) => module).values()];
  return [
    ...claims.flatMap(relocation),
    ...claims.flatMap(barePom),
    ...byModule.flatMap((each) => namesakes(each, repositoryOf)),
  ];
}
