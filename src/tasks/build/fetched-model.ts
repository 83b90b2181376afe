import { ExportModel } from "../../exports/export-model.ts";
import { DependencyLocator } from "../../native/graph/dependency-locator.ts";
import type { Session } from "../../session/session.ts";
import { loadWorkspace } from "../../workspace/load.ts";
import { requireRoot } from "../../workspace/root.ts";
import { fetchAllDependencies } from "../fetch/fetch.ts";

export async function fetchedOverview(session: Session): Promise<ExportModel> {
  await fetchAllDependencies(session);
  const workspace = await loadWorkspace(session, requireRoot(session));
  return new ExportModel(session, workspace, await DependencyLocator.of(session, workspace));
}
