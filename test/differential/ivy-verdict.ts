// Compares what ws and Gradle made of one graph. A defect of Gradle is recognised from Gradle's own
// result; docs/resolution.md describes each.
import type { Folder } from "../support/folder.ts";
import { doubtsAbout, prefersMissing } from "./ivy-choices.ts";
import { ENDLESS, type GradleResult } from "./ivy-gradle.ts";
import type { Graph, Sample } from "./ivy-graphs.ts";
import { type Outcome, resolveWithWs } from "./ivy-ws.ts";

export interface Verdict {
  readonly kind: "same" | "both fail" | "different" | `defect: ${string}`;
  readonly differences: readonly string[];
}

function differencesBetween(ws: Outcome, gradle: Outcome): string[] {
  if (ws.error && gradle.error) return [];
  if (ws.error) return [`only ws fails: ${ws.error}`];
  if (gradle.error) return [`only Gradle fails: ${gradle.error}`];
  const only = (one: Outcome, other: Outcome) => [
    ...one.modules.filter((it) => !other.modules.includes(it)),
    ...one.artifacts.filter((it) => !other.artifacts.includes(it)),
  ];
  return [
    ...only(ws, gradle).map((it) => `only ws: ${it}`),
    ...only(gradle, ws).map((it) => `only Gradle: ${it}`),
  ];
}

function withVersions(graph: Graph, ids: readonly string[]): Graph {
  const moduleOf = (id: string) => id.slice(0, id.lastIndexOf(":"));
  const kept = (id: string) => ids.find((it) => moduleOf(it) === moduleOf(id)) ?? id;
  const substitutions = Object.entries(graph.substitute).map(([from, to]) => [from, kept(to)]);
  const force = [...new Set([...graph.force.map(kept), ...ids])];
  return { ...graph, force, substitute: Object.fromEntries(substitutions) };
}

/**
 * Whether only artifacts differ, all below both a descriptor that excludes artifacts and a module
 * where two ways meet. There Gradle merges the exclusions of the two ways wrongly.
 */
function mergesWrongly({ files }: Sample, ws: Outcome, gradle: GradleResult["pinned"]): boolean {
  const odd = [...ws.artifacts, ...gradle.artifacts].filter(
    (it) => !ws.artifacts.includes(it) || !gradle.artifacts.includes(it),
  );
  const isJunction = (id: string) => gradle.edges.filter((it) => it.selected === id).length > 1;
  const excludesArtifacts = (id: string) => {
    const [group, name, version] = id.split(":");
    const info = new RegExp(
      `organisation="${group}" module="${name}(-parent)?" revision="${version}"`,
    );
    const rule = /<exclude[^>]* (name|artifact|type|ext)=/;
    return [...files.values()].some((text) => info.test(text) && rule.test(text));
  };
  const isBelowExclusion = (artifact: string) => {
    const above = new Set([artifact.split(" ")[0]]);
    for (const id of above) {
      for (const edge of gradle.edges) if (edge.selected === id) above.add(edge.from);
    }
    return [...above].some(excludesArtifacts) && [...above].some(isJunction);
  };
  const isAll = differencesBetween(ws, gradle).length === odd.length;
  return isAll && odd.every(isBelowExclusion);
}

export async function judge(
  folder: Folder,
  sample: Sample,
  gradle: GradleResult,
): Promise<Verdict> {
  const ws = await resolveWithWs(folder, sample.graph);
  const differences = differencesBetween(ws, gradle);
  const defect = (what: string): Verdict => ({ kind: `defect: ${what}`, differences });
  if (gradle.error?.includes(ENDLESS)) return defect("never ends");
  if (differences.length === 0) return { kind: ws.error ? "both fail" : "same", differences };
  if (/NullPointerException|StackOverflowError/.test(gradle.error ?? "")) return defect("crashes");

  // Gradle contradicts itself if forcing the very versions that it selected changes its result.
  const { pinned } = gradle;
  const agrees = (ours: Outcome) =>
    [gradle, pinned].some((theirs) => differencesBetween(ours, theirs).length === 0);
  if (agrees(ws)) return defect("loses edges when a version gives way");
  if (mergesWrongly(sample, ws, pinned)) return defect("merges artifact exclusions wrongly");

  if (prefersMissing(gradle.edges, gradle.error ?? "")) return defect("prefers a lower base");

  const agreesWith = async (ids: readonly string[]) =>
    agrees(await resolveWithWs(folder, withVersions(sample.graph, ids)));
  const doubts = doubtsAbout(gradle.edges);
  if (doubts.length > 0 && (await agreesWith(doubts.map(({ selected }) => selected)))) {
    return defect(doubts[0].defect);
  }
  // A lost edge may lead to a request that nothing matches, which forcing hides from Gradle.
  const hasLostEdges = differencesBetween(gradle, pinned).length > 0;
  if (ws.error && hasLostEdges && (await agreesWith(pinned.modules))) {
    return defect("loses edges when a version gives way");
  }
  return { kind: "different", differences };
}
