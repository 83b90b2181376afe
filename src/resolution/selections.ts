/** Views of a resolved graph: what each edge brings, and the flat list of modules. */

import { formatCoordinate, moduleKey } from "../model/coordinate.ts";
import { type Artifact, appliesIn, artifactsIn, fileNameOf } from "../model/descriptor.ts";
import { distinctBy, groupBy } from "../platform/collections.ts";
import { excludesArtifact } from "./exclusions.ts";
import type { Edge, Resolution, Selection } from "./graph.ts";

export function edgesOf(resolution: Resolution): Edge[] {
  return resolution.nodes.flatMap((node) => node.outgoing);
}

export function allEdges(resolutions: readonly Resolution[]): Edge[] {
  return resolutions.flatMap(edgesOf);
}

/** The edge itself or, if its module has moved, the edge to where that is now. */
export function beyondRelocations(edge: Edge): Edge {
  const passed = new Set([edge]);
  let last = edge;
  for (last of passed) {
    const target = last.selected?.relocation?.target;
    if (!target) break;
    const next = last.targets
      .flatMap(({ outgoing }) => outgoing)
      .find(({ dependency }) => moduleKey(dependency.requested) === moduleKey(target));
    if (next) passed.add(next);
  }
  return last;
}

/** The artifacts that the dependency names or, if none, those of the configurations it maps to. */
export function artifactsOf(edge: Edge, { exclusions }: Resolution): readonly Artifact[] {
  const { targets, dependency, from } = edge;
  const named = dependency.artifacts.filter((artifact) => appliesIn(artifact, from.hierarchy));
  if (targets.length > 0 && named.length > 0) return named;
  return targets
    .flatMap(({ module, hierarchy }) => artifactsIn(module, hierarchy))
    .filter((artifact) => !excludesArtifact(edge, artifact, exclusions));
}

export function distinctArtifacts(artifacts: readonly Artifact[]): readonly Artifact[] {
  return [...new Map(artifacts.map((artifact) => [fileNameOf(artifact), artifact])).values()];
}

/** Every module of the graph but the root, nearest first. */
export function selectionsOf(resolution: Resolution): Selection[] {
  const edges = edgesOf(resolution).filter(isResolved);
  const outgoing = groupBy(edges, ({ from }) => from.module);
  // By coordinate, since a module without a descriptor is described once for each file asked of it.
  const incoming = groupBy(
    edges.filter(({ selected }) => selected !== resolution.root.module),
    ({ selected }) => formatCoordinate(selected.id) + (selected.project ?? ""),
  );
  return [...incoming.values()].map((edges) => {
    const module = edges[0].selected;
    const nodes = edges.flatMap(({ targets }) => targets);
    const needed = (outgoing.get(module) ?? []).filter(({ selected }) => selected !== module);
    return {
      module,
      configurations: [...new Set(nodes.flatMap(({ hierarchy }) => hierarchy))],
      artifacts: distinctArtifacts(edges.flatMap((edge) => artifactsOf(edge, resolution))),
      dependencies: distinctBy(
        needed.map(({ selected }) => selected.id),
        formatCoordinate,
      ),
    };
  });
}

function isResolved(edge: Edge): edge is Edge & { readonly selected: Selection["module"] } {
  return edge.selected !== undefined;
}
