import { type SearchPaths, searchPaths } from "../../exports/environment.ts";
import { variantName } from "../../model/configuration-set.ts";
import { selectVariants } from "../../native/plan/variants.ts";
import type { Session } from "../../session/session.ts";
import { projectIn } from "../../workspace/load.ts";
import type { BuildRequest } from "./build.ts";
import { fetchedOverview } from "./fetched-model.ts";

export interface EnvReport {
  readonly variant: string;
  readonly paths: SearchPaths;
}

export async function env(session: Session, request: BuildRequest): Promise<EnvReport> {
  const overview = await fetchedOverview(session);
  const project = projectIn(overview.workspace, session, request.project);
  const [variant = {}] = selectVariants(overview.scope.projects, project, request);
  return { variant: variantName(variant), paths: searchPaths(overview, variant, project) };
}
