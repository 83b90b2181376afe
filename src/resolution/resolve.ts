/**
 * Resolves one configuration. It walks the graph, picks for each module the version that suits all
 * who asked for it, and walks again until nothing changes. So whatever only a version that lost
 * had asked for drops out. No I/O happens here: see `ModuleSource`.
 */

import { compareVersions, newestFirst } from "../model/version.ts";
import { groupBy, lazy } from "../platform/collections.ts";
import { champion, isContent } from "./champion.ts";
import { blame, conflictError } from "./explain.ts";
import type { Conflict, Edge, Node, Resolution } from "./graph.ts";
import { membersOf } from "./members.ts";
import { type Request, Walk } from "./walk.ts";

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

export async function resolveConfiguration(request: Request): Promise<Resolution> {
  const champions = new Map<string, Edge>();
  const tried = new Set<string>();
  // The choices can go round in a circle. If two winners each evict the other's sponsor, settling one
  // dispute at a time ends it. If a winner evicts its own sponsor, versions may then only rise.
  let pace: "all" | "one" | "upward" = "all";
  for (;;) {
    const chosen = new Map([...champions].map(([key, edge]) => [key, edge.wanted ?? ""]));
    const { nodes, disputes, failures } = await new Walk(request, chosen).run();
    let settled = true;
    for (const [key, { version: current, rivals }] of disputes) {
      const best = await champion(rivals, request.catalog);
      const isOlder = (): boolean => newestFirst([current, best.wanted ?? ""])[0] !== best.wanted;
      if (pace === "upward" && champions.has(key) && isOlder()) continue;
      settled &&= best.wanted === current;
      champions.set(key, best);
      if (!settled && pace === "one") break;
    }
    if (!settled) {
      const state = [...champions].map(([key, edge]) => `${key}:${edge.wanted}`).join();
      if (tried.has(state)) {
        pace = pace === "all" ? "one" : "upward";
        if (pace === "one") champions.clear();
        tried.clear();
      } else tried.add(state);
      continue;
    }
    const { configuration } = request;
    const conflicts = lazy(() =>
      [...disputes].flatMap(([key, { rivals }]) =>
        conflictAmong(champions.get(key) ?? rivals[0], rivals),
      ),
    );
    const fatal = request.rules.failOnVersionConflict ? conflicts() : [];
    const errors = [
      ...fatal.map((conflict) => conflictError(conflict, configuration)),
      ...[...groupBy(failures, ([, error]) => error.message).values()].map(([[edge, error]]) =>
        blame(error, edge),
      ),
    ];
    const members = lazy(() => membersOf(nodes));
    return { configuration, root: nodes[0], nodes, conflicts, errors, members, namesOf };
  }
}
