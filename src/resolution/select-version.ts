/** Which of the versions that are asked for a module gets. */

import { baseOf, compareVersions, newestFirst, parseSelector } from "../model/version.ts";
import { WsError } from "../platform/error.ts";
import type { Catalog } from "./catalog.ts";
import type { Edge } from "./graph.ts";

/** A range accepts any version inside it. Other selectors want the one they chose. */
export function accepts(edge: Edge, version: string): boolean {
  if (edge.wanted === version) return true;
  const selector = parseSelector(edge.requested.version);
  return selector.kind === "range" && selector.accepts(version);
}

/** The newest version that suits everybody or, failing that, those with the highest base. */
function candidatesAmong(edges: readonly Edge[]): string[] {
  const wanted = newestFirst(edges.map((edge) => edge.wanted ?? ""));
  const agreed = wanted.find((version) => edges.every((edge) => accepts(edge, version)));
  if (agreed !== undefined) return [agreed];
  const [highest = ""] = newestFirst(wanted.map(baseOf));
  return wanted.filter((it) => compareVersions(baseOf(it), highest) === 0);
}

/** The edge whose version wins: the newest candidate that is finished, or else the newest. */
export async function selectVersion<T extends Edge>(
  edges: readonly [T, ...T[]],
  catalog: Catalog,
): Promise<T> {
  const candidates = candidatesAmong(edges).map(
    (version) => edges.find((edge) => edge.wanted === version) ?? edges[0],
  );
  if (candidates.length > 1) {
    for (const edge of candidates) if (await isFinished(edge, catalog)) return edge;
  }
  return candidates[0] ?? edges[0];
}

/** Whether the version has no qualifier, or has the status `release` in spite of it. */
async function isFinished(edge: Edge, catalog: Catalog): Promise<boolean> {
  const { requested, wanted: version = "", dependency } = edge;
  if (baseOf(version) === version) return true;
  const { changing, artifacts } = dependency;
  const found = await catalog.describe({ ...requested, version }, { changing, artifacts });
  return !(found instanceof WsError) && found.status === "release";
}
