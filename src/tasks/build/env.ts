import { type SearchPaths, searchPaths } from "../../exports/environment.ts";
import { variantName } from "../../model/configuration-set.ts";
import { selectVariants } from "../../native/plan/variants.ts";
import type { Session } from "../../session/session.ts";
import { projectIn } from "../../workspace/load.ts";
import type { BuildRequest } from "./build.ts";
import { fetchedExportModel } from "./fetched-model.ts";

export interface EnvReport {
  readonly variant: string;
  readonly paths: SearchPaths;
}

export async function env(session: Session, request: BuildRequest): Promise<EnvReport> {
  const model = await fetchedExportModel(session);
  const project = projectIn(model.workspace, session, request.project);
  const [variant = {}] = selectVariants(model.locator.projects, project, request);
  return { variant: variantName(variant), paths: searchPaths(model, variant, project) };
}
