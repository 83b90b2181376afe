/** Views of a resolved graph: what each edge brings, and the flat list of modules. */

import type { Coordinate } from "../model/coordinate.ts";
import {
  type Artifact,
  appliesIn,
  type Descriptor,
  fileNameOf,
  type Scoped,
} from "../model/descriptor.ts";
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
  if (edge.targets.length === 0) return [];
  const named = inScope(edge.dependency.artifacts, edge.from.hierarchy);
  if (named.length > 0) return named;
  const listed: Artifact[] = [];
  for (const { module, hierarchy } of edge.targets)
    listed.push(...inScope(module.artifacts, hierarchy));
  if (edge.from.allExclusions.isEmpty) return listed;
  return listed.filter((artifact) => !excludesArtifact(edge, artifact));
}

export function distinctArtifacts(artifacts: readonly Artifact[]): Artifact[] {
  if (artifacts.length < 2) return [...artifacts];
  return [...new Map(artifacts.map((artifact) => [fileNameOf(artifact), artifact])).values()];
}

interface Draft extends Selection {
  configurations: readonly string[];
  artifacts: readonly Artifact[];
  dependencies: Coordinate[];
  /** The targets of the last edge that took all their artifacts. The next such edge adds nothing. */
  taken: Edge["targets"] | undefined;
}

function take(draft: Draft, edge: Edge): void {
  const isPlain = edge.dependency.artifacts.length === 0 && edge.from.allExclusions.isEmpty;
  if (isPlain && draft.taken === edge.targets) return;
  if (isPlain) draft.taken = edge.targets;
  for (const { hierarchy } of edge.targets) {
    const known = draft.configurations;
    draft.configurations = known.length === 0 ? hierarchy : [...new Set([...known, ...hierarchy])];
  }
  draft.artifacts = distinctArtifacts(draft.artifacts.concat(artifactsOf(edge)));
}

/** Every module of the graph but the root, nearest first. */
export function selectionsOf({ root, nodes }: Resolution): Selection[] {
  const drafts = new Map<Descriptor, Draft>();
  const draftOf = (module: Descriptor): Draft => {
    const known = drafts.get(module);
    if (known) return known;
    const draft = { module, configurations: [], artifacts: [], dependencies: [], taken: undefined };
    drafts.set(module, draft);
    return draft;
  };
  for (const { module, outgoing } of nodes) {
    const { dependencies } = draftOf(module);
    for (const edge of outgoing) {
      const { selected } = edge;
      if (!selected) continue;
      take(draftOf(selected), edge);
      if (selected !== module && !dependencies.includes(selected.id))
        dependencies.push(selected.id);
    }
  }
  drafts.delete(root.module);
  return [...drafts.values()];
}
