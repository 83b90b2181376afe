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
export function artifactsOf(edge: Edge): readonly Artifact[] {
  const { targets, dependency, from } = edge;
  const [only] = targets;
  if (!only) return [];
  const named = dependency.artifacts.length > 0 && inScope(dependency.artifacts, from.hierarchy);
  if (named && named.length > 0) return named;
  const listed =
    targets.length === 1
      ? inScope(only.module.artifacts, only.hierarchy)
      : targets.flatMap(({ module, hierarchy }) => inScope(module.artifacts, hierarchy));
  if (from.graph.exclusions.isEmpty) return listed;
  return listed.filter((artifact) => !excludesArtifact(edge, artifact));
}

export function distinctArtifacts(artifacts: readonly Artifact[]): readonly Artifact[] {
  if (artifacts.length < 2) return artifacts;
  return [...new Map(artifacts.map((artifact) => [fileNameOf(artifact), artifact])).values()];
}

const NOTHING: readonly never[] = [];

/** A class for the reason that open-graph.ts gives. */
class Draft implements Selection {
  readonly module: Descriptor;
  configurations: readonly string[] = NOTHING;
  artifacts: readonly Artifact[] = NOTHING;
  dependencies: readonly Coordinate[] = NOTHING;
  /** The targets of the last edge that took all their artifacts. The next such edge adds nothing. */
  #taken: Edge["targets"] = NOTHING;

  constructor(module: Descriptor) {
    this.module = module;
  }

  take(edge: Edge, isPlain: boolean): void {
    if (isPlain && this.#taken === edge.targets) return;
    if (isPlain) this.#taken = edge.targets;
    for (const { hierarchy } of edge.targets) {
      const known = this.configurations;
      this.configurations = known.length === 0 ? hierarchy : [...new Set([...known, ...hierarchy])];
    }
    const more = artifactsOf(edge);
    this.artifacts = distinctArtifacts(
      this.artifacts.length > 0 ? this.artifacts.concat(more) : more,
    );
  }
}

/** Every module of the graph but the root, nearest first. */
export function selectionsOf({ root, nodes }: Resolution): Selection[] {
  const drafts = new Map<Descriptor, Draft>();
  const draftOf = (module: Descriptor): Draft => {
    let draft = drafts.get(module);
    if (!draft) {
      draft = new Draft(module);
      drafts.set(module, draft);
    }
    return draft;
  };
  const excludesNothing = root.graph.exclusions.isEmpty;
  const needed: Coordinate[] = [];
  for (const { module, outgoing } of nodes) {
    const draft = draftOf(module);
    let count = 0;
    for (const id of draft.dependencies) needed[count++] = id;
    for (const edge of outgoing) {
      const { selected } = edge;
      if (!selected) continue;
      draftOf(selected).take(edge, excludesNothing && edge.dependency.artifacts.length === 0);
      const isKnown = count > 0 && needed.lastIndexOf(selected.id, count - 1) >= 0;
      if (selected !== module && !isKnown) needed[count++] = selected.id;
    }
    draft.dependencies = needed.slice(0, count);
  }
  drafts.delete(root.module);
  return [...drafts.values()];
}
