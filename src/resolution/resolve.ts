/**
 * Resolves one configuration. It walks the graph, picks for each module the version that suits all
 * who asked for it, and walks again until nothing changes. So whatever only a version that lost
 * had asked for drops out. No I/O happens here: see `ModuleSource`.
 */

import { compareVersions } from "../model/version.ts";
import { groupBy, lazy } from "../platform/collections.ts";
import { Choices } from "./choices.ts";
import { blame, conflictError } from "./explain.ts";
import type { Conflict, Edge, Node, Resolution } from "./graph.ts";
import { membersOf } from "./members.ts";
import { isContent } from "./select-version.ts";
import { type Request, Walk, type Walked } from "./walk.ts";

function conflictAmong(winner: Edge, edges: readonly Edge[]): Conflict[] {
  const version = winner.wanted ?? "";
  const losers = edges.filter((edge) => !isContent(edge, version));
  if (losers.length === 0) return [];
  const byVersion = groupBy([winner, ...losers], (edge) => edge.wanted);
  const sides = [...byVersion.values()].map(([nearest]) => nearest);
  sides.sort((a, b) => compareVersions(a.wanted ?? "", b.wanted ?? ""));
  return [{ module: winner.requested, winner: version, edges: sides }];
}

function namesOf({ outline }: Node): Node["outline"] {
  return outline;
}

function resolutionOf(
  { configuration, rules }: Request,
  { nodes, disputes, failures }: Walked,
  choices: Choices,
): Resolution {
  const conflicts = lazy(() =>
    [...disputes].flatMap(([key, { rivals }]) =>
      conflictAmong(choices.championOf(key) ?? rivals[0], rivals),
    ),
  );
  const fatal = rules.failOnVersionConflict ? conflicts() : [];
  const errors = [
    ...fatal.map((conflict) => conflictError(conflict, configuration)),
    ...[...groupBy(failures, ([, error]) => error.message).values()].map(([[edge, error]]) =>
      blame(error, edge),
    ),
  ];
  const members = lazy(() => membersOf(nodes));
  return { configuration, root: nodes[0], nodes, conflicts, errors, members, namesOf };
}

export async function resolveConfiguration(request: Request): Promise<Resolution> {
  const choices = new Choices(request.catalog);
  for (;;) {
    const walked = await new Walk(request, choices.versions).run();
    if (await choices.settle(walked.disputes)) return resolutionOf(request, walked, choices);
  }
}
