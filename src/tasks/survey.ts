import { Scope } from "../native/graph/scope.ts";
import { Survey } from "../native/graph/survey.ts";
import { loadWorkspace } from "../workspace/load.ts";
import { requireRoot } from "../workspace/root.ts";
import type { Session } from "../workspace/session.ts";
import { fetchAllDependencies } from "./fetch.ts";

export async function fetchAndSurvey(session: Session): Promise<Survey> {
  await fetchAllDependencies(session);
  const workspace = await loadWorkspace(session, requireRoot(session));
  return new Survey(session, workspace, await Scope.of(session, workspace));
}
