// Finds the choices of version that Gradle's own result does not bear out.
import { baseOf, compareVersions, parseSelector } from "../../src/model/version.ts";
import type { GradleEdge } from "./ivy-gradle.ts";

export interface Doubt {
  readonly selected: string;
  readonly defect: string;
}

function versionOf(id: string | null): string {
  return id?.split(":")[2] ?? "";
}

/** Whether the edge is a range that would do with that version. */
function yieldsTo({ requested }: GradleEdge, version: string): boolean {
  const selector = parseSelector(versionOf(requested));
  return selector.kind === "range" && selector.accepts(version);
}

/** `edges` are all that lead to the module. */
function defectOf(version: string, edges: readonly GradleEdge[]): string | undefined {
  const wanted = edges.map(({ alone }) => versionOf(alone));
  const suitsAll = (one: string) =>
    edges.every((edge) => versionOf(edge.alone) === one || yieldsTo(edge, one));
  if (wanted.includes(version) && suitsAll(version)) return undefined;
  if (!wanted.includes(version) || wanted.some(suitsAll)) {
    return "keeps an unwanted version";
  }
  const insisted = wanted.filter((_, index) => !yieldsTo(edges[index], version));
  const isQualified = (one: string) => baseOf(one) !== one;
  const higher = wanted.filter((one) => compareVersions(baseOf(one), baseOf(version)) > 0);
  if (higher.some((one) => isQualified(one) || isQualified(version))) return "prefers a lower base";
  const wasGivenUp = (one: string) =>
    compareVersions(one, version) > 0 &&
    edges.some((edge) => versionOf(edge.alone) === one && yieldsTo(edge, version));
  if (insisted.some((one) => higher.includes(one)) || insisted.some(wasGivenUp))
    return "never takes back an eviction";
  return undefined;
}

export function doubtsAbout(edges: readonly GradleEdge[]): Doubt[] {
  return [...new Set(edges.flatMap(({ selected }) => selected ?? []))].flatMap((selected) => {
    const incoming = edges.filter((edge) => edge.selected === selected);
    const defect = defectOf(versionOf(selected), incoming);
    return defect ? [{ selected, defect }] : [];
  });
}

/** Whether a version that does not exist beat a qualified one with a higher base. */
export function prefersMissing(edges: readonly GradleEdge[], error: string): boolean {
  const [, module, missing] = /Could not find (\S+:\S+):(\S+)\.$/m.exec(error) ?? [];
  const rivals = edges.filter(({ alone }) => alone?.startsWith(`${module}:`));
  return rivals
    .map(({ alone }) => versionOf(alone))
    .some((one) => baseOf(one) !== one && compareVersions(baseOf(one), baseOf(missing)) > 0);
}
