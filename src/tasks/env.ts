import { variantName } from "../model/configuration-set.ts";
import { type SearchPaths, searchPaths } from "../native/interop/environment.ts";
import { selectVariants } from "../native/variants.ts";
import { projectIn } from "../workspace/load.ts";
import type { Session } from "../workspace/session.ts";
import type { BuildRequest } from "./build.ts";
import { fetchAndSurvey } from "./survey.ts";

export interface EnvReport {
  readonly variant: string;
  readonly paths: SearchPaths;
}

export async function env(session: Session, request: BuildRequest): Promise<EnvReport> {
  const survey = await fetchAndSurvey(session);
  const project = projectIn(survey.workspace, session, request.project);
  const [variant = {}] = selectVariants(survey.scope.projects, project, request);
  return { variant: variantName(variant), paths: searchPaths(survey, variant, project) };
}
