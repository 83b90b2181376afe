import { ExportModel } from "../../exports/export-model.ts";
import type { Session } from "../../session/session.ts";
import { requireRoot } from "../../workspace/root.ts";
import { fetchAllDependencies } from "../fetch/fetch.ts";
import { openBuilder } from "./build.ts";

export async function fetchedExportModel(session: Session): Promise<ExportModel> {
  await fetchAllDependencies(session);
  const { workspace, locator } = await openBuilder(session, requireRoot(session));
  return new ExportModel(session, workspace, locator);
}
