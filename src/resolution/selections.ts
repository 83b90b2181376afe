/** Views of a resolved graph: what each edge brings, and the flat list of modules. */

import { type Coordinate, formatCoordinate, moduleKey } from "../model/coordinate.ts";
import {
  type Artifact,
  appliesIn,
  artifactsIn,
  type Descriptor,
  fileNameOf,
} from "../model/descriptor.ts";
import { distinctBy, getOrCreate } from "../platform/collections.ts";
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
  const artifacts: Artifact[] = [];
  for (const { module, hierarchy } of targets)
    for (const artifact of artifactsIn(module, hierarchy))
      if (!excludesArtifact(edge, artifact, exclusions)) artifacts.push(artifact);
  return artifacts;
}

export function distinctArtifacts(artifacts: readonly Artifact[]): readonly Artifact[] {
  return [...new Map(artifacts.map((artifact) => [fileNameOf(artifact), artifact])).values()];
}

/** Every module of the graph but the root, nearest first. */
export function selectionsOf(resolution: Resolution): Selection[] {
  const incoming = new Map<Descriptor, Edge[]>();
  // A module without a descriptor is described once for each file, and these share one list.
  const byCoordinate = new Map<string, Edge[]>();
  const needs = new Map<Descriptor, Coordinate[]>();
  const edgesTo = ({ id, project = "" }: Descriptor): Edge[] =>
    getOrCreate(byCoordinate, formatCoordinate(id) + project, () => []);
  for (const { module, outgoing } of resolution.nodes) {
    const needed = getOrCreate(needs, module, () => []);
    for (const edge of outgoing) {
      const { selected } = edge;
      if (selected && selected !== module) needed.push(selected.id);
      if (selected && selected !== resolution.root.module)
        getOrCreate(incoming, selected, () => edgesTo(selected)).push(edge);
    }
  }
  return [...byCoordinate.values()].map((edges) => {
    const module = edges[0]?.selected as Descriptor;
    const configurations = new Set<string>();
    const artifacts: Artifact[] = [];
    for (const edge of edges) {
      for (const { hierarchy } of edge.targets)
        for (const name of hierarchy) configurations.add(name);
      for (const artifact of artifactsOf(edge, resolution)) artifacts.push(artifact);
    }
    return {
      module,
      configurations: [...configurations],
      artifacts: distinctArtifacts(artifacts),
      dependencies: distinctBy(needs.get(module) ?? [], formatCoordinate),
    };
  });
}
