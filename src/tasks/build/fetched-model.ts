import { ExportModel } from "../../exports/export-model.ts";
import type { Session } from "../../session/session.ts";
import { requireRoot } from "../../workspace/root.ts";
import { fetchAllDependencies } from "../fetch/fetch.ts";
import { openBuilder } from "./build.ts";

export async function fetchedOverview(session: Session): Promise<ExportModel> {
  await fetchAllDependencies(session);
  const { workspace, scope } = await openBuilder(session, requireRoot(session));
  return new ExportModel(session, workspace, scope);
}
