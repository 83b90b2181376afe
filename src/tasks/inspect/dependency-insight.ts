import {
  type Coordinate,
  formatCoordinate,
  matchesModuleName,
  moduleKey,
} from "../../model/coordinate.ts";
import { groupBy } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import { suggest } from "../../platform/text/wording.ts";
import { trailTo } from "../../resolution/explain.ts";
import type { Edge } from "../../resolution/graph.ts";
import { edgesOf } from "../../resolution/selections.ts";
import type { Session } from "../../session/session.ts";
import { failureOf } from "../../workspace/descriptors/resolver.ts";
import { type ReportFilter, resolveProject } from "./dependencies.ts";

/** One request for the module, and a shortest way to whoever makes it. */
export interface ModuleUse {
  readonly requested: string;
  readonly reason: "declared" | "forced" | "substituted" | "conflict";
  readonly path: string;
  readonly configurations: readonly string[];
}

export interface InsightReport {
  readonly modules: readonly { readonly id: string; readonly uses: readonly ModuleUse[] }[];
}

function outcomeOf(edge: Edge): Coordinate {
  return edge.selected?.id ?? edge.requested;
}

/** Says why the modules that `query` names, or is a part of the name of, are in the graph. */
export async function dependencyInsight(
  session: Session,
  query: string,
  focus: ReportFilter,
): Promise<InsightReport> {
  const { resolutions } = await resolveProject(session, focus);
  const all = resolutions.flatMap((resolution) =>
    edgesOf(resolution).map((edge) => ({ edge, configuration: resolution.configuration })),
  );
  const matching = (test: (id: Coordinate) => boolean): typeof all =>
    all.filter(({ edge }) => test(outcomeOf(edge)) || test(edge.dependency.requested));
  const exact = matching((id) => matchesModuleName(id, query));
  const partial = (id: Coordinate): boolean =>
    formatCoordinate(id).toLowerCase().includes(query.toLowerCase());
  const found = exact.length > 0 ? exact : matching(partial);
  if (found.length === 0) {
    throw (
      failureOf(resolutions) ??
      new WsError("resolve.unused", `nothing depends on "${query}"`, {
        hint: suggest(query, new Set(all.map(({ edge }) => outcomeOf(edge).name))),
      })
    );
  }
  const byModule = groupBy(found, ({ edge }) => formatCoordinate(outcomeOf(edge)));
  const modules = [...byModule].map(([id, requests]) => {
    const described = requests.map(({ edge, configuration: name }) => {
      const evicted = edge.wanted !== undefined && edge.wanted !== outcomeOf(edge).version;
      const asked = edge.dependency.requested;
      const requested = id.startsWith(`${moduleKey(asked)}:`)
        ? asked.version
        : formatCoordinate(asked);
      const reason: ModuleUse["reason"] = evicted ? "conflict" : edge.reason;
      return { name, use: { requested, reason, path: trailTo(edge).text } };
    });
    const uses = [...groupBy(described, ({ use }) => JSON.stringify(use)).values()].map(
      (group) => ({
        ...group[0].use,
        configurations: [...new Set(group.map(({ name }) => name))],
      }),
    );
    return { id, uses };
  });
  return { modules };
}
