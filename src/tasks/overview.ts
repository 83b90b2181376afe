import { Overview } from "../native/graph/overview.ts";
import { Scope } from "../native/graph/scope.ts";
import { loadWorkspace } from "../workspace/load.ts";
import { requireRoot } from "../workspace/root.ts";
import type { Session } from "../workspace/session.ts";
import { fetchAllDependencies } from "./fetch.ts";

export async function fetchedOverview(session: Session): Promise<Overview> {
  await fetchAllDependencies(session);
  const workspace = await loadWorkspace(session, requireRoot(session));
  return new Overview(session, workspace, await Scope.of(session, workspace));
}
