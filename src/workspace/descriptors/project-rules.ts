/** A project's rules as the resolver takes them: for one configuration, with projects looked up. */

import type { Project } from "../../model/project.ts";
import {
  isProjectReference,
  joinRules,
  projectReferencesIn,
  type Replacement,
  type ResolutionRules,
  type RuleTarget,
} from "../../model/rules.ts";
import { projectAt } from "../project-references.ts";
import type { Workspace } from "../workspace.ts";
import { idOfMissing } from "./local-modules.ts";

export interface BoundRules {
  readonly rules: ResolutionRules;
  /** The projects that the rules put in the place of modules. */
  readonly substitutes: readonly Project[];
}

/** Without a configuration, the rules of those that have none of their own. */
export function rulesFor(
  workspace: Workspace,
  project: Project,
  configuration?: string,
): BoundRules {
  const own =
    configuration === undefined ? undefined : project.configurationRules.get(configuration);
  const strict = own?.failOnVersionConflict ?? project.rules.failOnVersionConflict;
  const stated = own ? joinRules(own, project.rules, strict) : project.rules;
  const bind = (to: Replacement): RuleTarget => {
    if (!isProjectReference(to)) return to;
    const target = projectAt(workspace, to);
    const id = target?.id ?? idOfMissing(to.dir);
    return { ...id, project: target?.dir ?? to.dir };
  };
  return {
    rules: {
      ...stated,
      substitutions: stated.substitutions.map(({ from, to }) => ({ from, to: bind(to) })),
      eachDependency: stated.eachDependency?.map((list) =>
        list.map(({ match, use }) => ({ match, use: use && bind(use) })),
      ),
    },
    substitutes: projectReferencesIn(stated).flatMap((it) => projectAt(workspace, it) ?? []),
  };
}

/** The projects that any rule of these projects puts in the place of a module. */
export function substitutesOf(workspace: Workspace, projects: readonly Project[]): Project[] {
  return projects
    .flatMap(({ rules, configurationRules }) => [rules, ...configurationRules.values()])
    .flatMap(projectReferencesIn)
    .flatMap((reference) => projectAt(workspace, reference) ?? []);
}
