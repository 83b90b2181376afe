/** Views of a resolved graph: what each edge brings, and the flat list of modules. */

import {
  type Artifact,
  appliesIn,
  type Descriptor,
  fileNameOf,
  type Scoped,
} from "../model/descriptor.ts";
import { groupBy } from "../platform/collections.ts";
import { excludesArtifact } from "./exclusions.ts";
import type { Edge, Resolution, Selection } from "./graph.ts";

export function edgesOf(resolution: Resolution): Edge[] {
  return resolution.nodes.flatMap((node) => node.outgoing);
}

function inScope(
  artifacts: readonly (Artifact & Scoped)[],
  hierarchy: readonly string[],
): Artifact[] {
  return artifacts.filter((artifact) => appliesIn(artifact, hierarchy));
}

/** The artifacts that the dependency names or, if none, those of the configurations it maps to. */
export function artifactsOf(edge: Edge): Artifact[] {
  const named = inScope(edge.dependency.artifacts, edge.from.hierarchy);
  if (named.length > 0) return named;
  const listed = edge.targets.flatMap(({ module, hierarchy }) =>
    inScope(module.artifacts, hierarchy),
  );
  return listed.filter((artifact) => !excludesArtifact(edge, artifact));
}

export function distinctArtifacts(artifacts: readonly Artifact[]): Artifact[] {
  return [...new Map(artifacts.map((artifact) => [fileNameOf(artifact), artifact])).values()];
}

/** Every module of the graph but the root, nearest first. */
export function selectionsOf(resolution: Resolution): Selection[] {
  const edges = edgesOf(resolution);
  const outgoing = groupBy(edges, (edge) => edge.from.module);
  const others = (edge: Edge, module: Descriptor): Descriptor[] =>
    edge.selected && edge.selected !== module ? [edge.selected] : [];
  return [...groupBy(edges, (edge) => edge.selected)].flatMap(([module, incoming]) => {
    if (!module || module === resolution.root.module) return [];
    const nodes = incoming.flatMap((edge) => edge.targets);
    const dependencies = outgoing.get(module)?.flatMap((edge) => others(edge, module));
    return {
      module,
      configurations: [...new Set(nodes.flatMap((node) => node.hierarchy))],
      artifacts: distinctArtifacts(incoming.flatMap(artifactsOf)),
      dependencies: [...new Set(dependencies)].map(({ id }) => id),
    };
  });
}
