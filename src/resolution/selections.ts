/** Views of a resolved graph: what each edge brings, and the flat list of modules. */

import { moduleKey } from "../model/coordinate.ts";
import { type Artifact, appliesIn, artifactsIn, fileNameOf } from "../model/descriptor.ts";
import { distinctBy } from "../platform/collections.ts";
import { excludesArtifact } from "./exclusions.ts";
import type { Edge, Member, Node, Resolution, Selection } from "./graph.ts";

/** Up to here, to compare each item with each costs less than a set. */
const FEW = 8;

/** `flatMap`, which is slow, and would copy a single list. */
function gather<T, U>(
  items: readonly T[],
  listOf: (item: T, resolution: Resolution) => readonly U[],
  resolution: Resolution,
): readonly U[] {
  if (items.length === 1) return listOf(items[0] as T, resolution);
  const all: U[] = [];
  for (const item of items) for (const each of listOf(item, resolution)) all.push(each);
  return all;
}

export function edgesOf(resolution: Resolution): Edge[] {
  return resolution.nodes.flatMap((node) => node.outgoing);
}

/** Those that several configurations share come once. */
export function allEdges(resolutions: readonly Resolution[]): Edge[] {
  return distinctBy(resolutions, ({ nodes }) => nodes).flatMap(edgesOf);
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
export function artifactsOf(edge: Edge, resolution: Resolution): readonly Artifact[] {
  const { targets, dependency, from } = edge;
  if (targets.length > 0 && dependency.artifacts.length > 0) {
    const named = namedBy(edge, resolution);
    if (named.length > 0) return named;
  }
  const listed = gather(targets, listedIn, resolution);
  if (from.graph.exclusions.isEmpty) return listed;
  return listed.filter((artifact) => !excludesArtifact(edge, artifact));
}

function namedBy({ dependency, from }: Edge, { namesOf }: Resolution): Artifact[] {
  return dependency.artifacts.filter((artifact) => appliesIn(artifact, namesOf(from).hierarchy));
}

function listedIn(node: Node, { namesOf }: Resolution): readonly Artifact[] {
  return artifactsIn(node.module, namesOf(node).hierarchy);
}

/** Of files that differ in `name` alone, none need be spelt out to know that they differ. */
function differsOnlyInName(artifact: Artifact, index: number, all: readonly Artifact[]): boolean {
  const { name, into, classifier, ext } = artifact;
  for (let earlier = 0; earlier < index; earlier++) {
    const it = all[earlier] as Artifact;
    if (it.name === name || it.ext !== ext || it.classifier !== classifier || it.into !== into)
      return false;
  }
  return true;
}

export function distinctArtifacts(artifacts: readonly Artifact[]): readonly Artifact[] {
  if (artifacts.length <= FEW && artifacts.every(differsOnlyInName)) return artifacts;
  return [...new Map(artifacts.map((artifact) => [fileNameOf(artifact), artifact])).values()];
}

function hierarchyAt(node: Node, { namesOf }: Resolution): readonly string[] {
  return namesOf(node).hierarchy;
}

function configurationsOf({ targets }: Edge, resolution: Resolution): readonly string[] {
  return gather(targets, hierarchyAt, resolution);
}

function isFirst(name: string, index: number, all: readonly string[]): boolean {
  return all.indexOf(name) === index;
}

function selectionOf(
  { module, dependencies, incoming }: Member,
  resolution: Resolution,
): Selection {
  const names = gather(incoming, configurationsOf, resolution);
  const configurations = names.length <= FEW && names.every(isFirst) ? names : [...new Set(names)];
  const artifacts = distinctArtifacts(gather(incoming, artifactsOf, resolution));
  return { module, configurations, artifacts, dependencies };
}

/** Every module of the graph but the root, nearest first. */
export function selectionsOf(resolution: Resolution): Selection[] {
  return resolution.members().map((member) => selectionOf(member, resolution));
}
