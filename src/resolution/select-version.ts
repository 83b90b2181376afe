/** Which of the versions that are asked for a module gets. */

import { baseOf, compareVersions, newestFirst, parseSelector } from "../model/version.ts";
import { getOrCreate } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import type { Catalog } from "./catalog.ts";
import type { Edge } from "./graph.ts";

/** A range is content with any version inside it. Other selectors want the one they chose. */
export function isContent(edge: Edge, version: string): boolean {
  if (edge.wanted === version) return true;
  const selector = parseSelector(edge.requested.version);
  return selector.kind === "range" && selector.accepts(version);
}

/** The newest version that suits everybody or, failing that, those with the highest base. */
function finalistsAmong(edges: readonly Edge[]): string[] {
  const wanted = newestFirst(edges.map((edge) => edge.wanted ?? ""));
  const agreed = wanted.find((version) => edges.every((edge) => isContent(edge, version)));
  if (agreed !== undefined) return [agreed];
  const [highest = ""] = newestFirst(wanted.map(baseOf));
  return wanted.filter((it) => compareVersions(baseOf(it), highest) === 0);
}

/** The edge whose version wins: the newest finalist that is finished, or else the newest. */
export async function selectVersion<T extends Edge>(
  edges: readonly [T, ...T[]],
  catalog: Catalog,
): Promise<T> {
  // The same requests meet in every configuration, and in every walk of it.
  const requests = edges.map(({ requested, wanted }) => `${requested.version}:${wanted}`).join(":");
  const finalists = getOrCreate(catalog.finalists, requests, () => finalistsAmong(edges)).map(
    (version) => edges.find((edge) => edge.wanted === version) ?? edges[0],
  );
  for (const edge of finalists.length > 1 ? finalists : []) {
    if (await isFinished(edge, catalog)) return edge;
  }
  return finalists[0] ?? edges[0];
}

/** Whether the version has no qualifier, or has the status `release` in spite of it. */
async function isFinished(edge: Edge, catalog: Catalog): Promise<boolean> {
  const { requested, wanted: version = "", dependency } = edge;
  if (baseOf(version) === version) return true;
  const { changing, artifacts } = dependency;
  const found = await catalog.describe({ ...requested, version }, { changing, artifacts });
  return !(found instanceof WsError) && found.status === "release";
}
