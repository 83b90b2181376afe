/** Where a fetch succeeds, and yet a module does not show what its user would expect. */
import { formatCoordinate } from "../../model/coordinate.ts";
import { fileNameOf } from "../../model/descriptor.ts";
import { distinctBy, groupBy } from "../../platform/collections.ts";
import type { Warning } from "../../platform/events.ts";
import { beyondRelocations } from "../../resolution/selections.ts";
import type { Claim } from "./claims.ts";

function relocation({ module, edge, entry }: Claim): Warning[] {
  const successor = beyondRelocations(edge).selected;
  if (!successor || successor === module || edge.dependency !== entry) return [];
  const [from, to] = [module.id, successor.id].map(formatCoordinate);
  const { position } = entry.declaration;
  const details = module.relocation?.message ? [module.relocation.message] : [];
  return [{ message: `${from} has moved to ${to}`, position, details, hint: `depend on ${to}` }];
}

/** Files with a classifier are in no POM, so the user has to know of them. */
function barePom({ module, edge, entry, artifacts }: Claim): Warning[] {
  const isEmpty = artifacts.size + module.dependencies.length === 0;
  if (!isEmpty || !module.usual || edge.dependency !== entry) return [];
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
function namesakes(claims: readonly [Claim, ...Claim[]]): Warning[] {
  const [{ module, entry, project }] = claims;
  const patterns = project.repositories.flatMap(({ artifactPatterns }) => artifactPatterns);
  if (!patterns.some((pattern) => pattern.includes("[type]"))) return [];
  const artifacts = claims.flatMap((claim) => [...claim.artifacts.values()]);
  return [...groupBy(artifacts, fileNameOf)].flatMap(([name, twins]) => {
    const types = distinctBy(twins, ({ type }) => type).map(({ type }) => type);
    if (types.length === 1) return [];
    return {
      message: `${formatCoordinate(module.id)} has several files named ${name}, and ws takes only one`,
      details: [`their types: ${types.join(", ")}`],
      position: entry.declaration.position,
      hint: "map only the configuration that holds the one you need",
    };
  });
}

export function surprisesIn(claims: readonly Claim[]): Warning[] {
  const byModule = [...groupBy(claims, ({ module }) => module).values()];
  return [
    ...claims.flatMap(relocation),
    ...claims.flatMap(barePom),
    ...byModule.flatMap(namesakes),
  ];
}
