/**
 * Resolves one configuration. It walks the graph, picks for each module the version that suits all
 * who asked for it, and walks again until nothing changes. So whatever only a version that lost
 * had asked for drops out. No I/O happens here: see `ModuleSource`.
 */

import { compareVersions } from "../model/version.ts";
import { groupBy, lazy } from "../platform/collections.ts";
import { Choices } from "./choices.ts";
import { conflictError, withDependencyPath } from "./explain.ts";
import type { Conflict, Edge, Resolution } from "./graph.ts";
import { accepts } from "./select-version.ts";
import { type ResolutionRequest, Walk, type WalkResult } from "./walk.ts";

function conflictAmong(winner: Edge, edges: readonly Edge[]): Conflict[] {
  const version = winner.wanted ?? "";
  const losers = edges.filter((edge) => !accepts(edge, version));
  if (losers.length === 0) return [];
  const byVersion = groupBy([winner, ...losers], (edge) => edge.wanted);
  const sides = [...byVersion.values()].map(([nearest]) => nearest);
  sides.sort((a, b) => compareVersions(a.wanted ?? "", b.wanted ?? ""));
  return [{ module: winner.requested, winner: version, edges: sides }];
}

function resolutionOf(
  { configuration, rules }: ResolutionRequest,
  { root, nodes, exclusions, competing, failures }: WalkResult,
  choices: Choices,
): Resolution {
  const conflicts = lazy(() =>
    [...competing].flatMap(([key, { edges }]) =>
      conflictAmong(choices.winnerOf(key) ?? edges[0], edges),
    ),
  );
  const fatal = rules.failOnVersionConflict ? conflicts() : [];
  const errors = [
    ...fatal.map((conflict) => conflictError(conflict, configuration)),
    ...[...groupBy(failures, ([, error]) => error.message).values()].map(([[edge, error]]) =>
      withDependencyPath(error, edge),
    ),
  ];
  return { configuration, root, nodes, exclusions, conflicts, errors };
}

export async function resolveConfiguration(request: ResolutionRequest): Promise<Resolution> {
  const choices = new Choices(request.catalog);
  for (;;) {
    const walked = await new Walk(request, choices.versions).run();
    if (await choices.settle(walked.competing)) return resolutionOf(request, walked, choices);
  }
}
