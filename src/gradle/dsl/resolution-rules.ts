/** Writes down each configuration's rules: once for the project, if all have the same. */
import {
  type Coordinate,
  formatCoordinate,
  moduleKey,
  parseCoordinate,
} from "../../model/coordinate.ts";
import { matchesWildcard } from "../../model/wildcard.ts";
import { groupBy } from "../../platform/collections.ts";
import type { Position } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { scriptError } from "../groovy/syntax.ts";
import { textOf } from "../groovy/values.ts";
import type { ConfigurationHost, Configurations } from "./configurations.ts";
import { allProjectsOf, type ProjectContext } from "./context.ts";
import { type Draft, plainText } from "./draft.ts";
import { type RequestRule, rulesOf } from "./each-dependency.ts";
import type { ComponentSelector, Forced } from "./resolution-strategy.ts";

interface Rule {
  /** The same for two rules that mean the same. */
  readonly key: string;
  readonly at: Position;
  write(draft: Draft, isForProject: boolean): void;
}

function isProject(component: ComponentSelector | undefined): component is ProjectContext {
  return typeof component === "object" && "host" in component;
}

function describe(component: ComponentSelector | undefined): string {
  return isProject(component) ? component.path : plainText(component ?? "");
}

function setComponent(
  context: ProjectContext,
  draft: Draft,
  key: string,
  to: ComponentSelector,
  at: Position,
): void {
  if (!isProject(to)) draft.set(key, to, at);
  else draft.child(key, at).set("project", portableRelative(context.dir, to.dir), at);
}

/** What the rules make of a request, if they change it to a module. */
function redirected(id: Coordinate, rules: readonly RequestRule[]): string | undefined {
  const use = rules.find(({ match }) => matchesWildcard(match, formatCoordinate(id)))?.use;
  if (typeof use !== "string") return use?.path;
  const requested = [id.group, id.name, id.version];
  return use
    .split(":")
    .map((part, index) => (part === "*" ? requested[index] : part))
    .join(":");
}

/** A dependency with `force = true` decides its module's version in all that extend its configuration. */
function forcedByDeclarations(
  configurations: Configurations,
  configuration: ConfigurationHost,
  rules: readonly RequestRule[],
): Forced[] {
  const hierarchy = configurations.hierarchyOf(configuration);
  const forced = hierarchy.flatMap(({ dependencies }) =>
    dependencies.declarations.flatMap(({ target, isForced, at }) => {
      if (!isForced || target.kind !== "module") return [];
      const notation = redirected(target.id, rules) ?? formatCoordinate(target.id);
      return [{ notation, at }];
    }),
  );
  for (const [module, [first, ...others]] of groupBy(forced, moduleOf)) {
    const rival = others.find(({ notation }) => notation !== first.notation);
    const id = parseCoordinate(first.notation);
    // A rule that redirects some requests for the module would win over the force, unlike in Gradle.
    const isRedirected = rules.some(({ match, use }) => {
      const pattern = match.split(":", 2).join(":");
      const reaches =
        typeof use === "string" && use.startsWith(`${module}:`) && use !== first.notation;
      const isPartial = matchesWildcard(pattern, module) && !match.endsWith(":*");
      return use !== undefined && (reaches || isPartial);
    });
    if (!rival && id && !isRedirected) continue;
    throw scriptError(
      `ws cannot tell which version of ${module} is forced in ${configuration.name}`,
      (rival ?? first).at,
      "force it once, with resolutionStrategy.force",
    );
  }
  return forced;
}

function moduleOf({ notation }: Forced): string {
  return plainText(notation).split(":", 2).join(":");
}

/** Gradle asks the closures about projects too, and ws cannot put a module in a project's place. */
function requireProjectsKept(
  context: ProjectContext,
  rules: readonly RequestRule[],
  at: Position,
): void {
  for (const project of allProjectsOf(context.build.root).filter((it) => it.isDependedOn)) {
    const [group = "", version = ""] = ["group", "version"].map((key) =>
      textOf(project.host.get(key, at), at),
    );
    const id = { group, name: project.name, version };
    if ((redirected(id, rules) ?? project.path) === project.path) continue;
    const message = `this would put a module in place of the project ${project.path}`;
    throw scriptError(message, at, `make an exception for ${moduleKey(id)}`);
  }
}

function rulesIn(
  context: ProjectContext,
  configurations: Configurations,
  configuration: ConfigurationHost,
): Rule[] {
  const { strategy, exclusions } = configuration;
  const { speculation } = context.build;
  const { redirections, failsOnConflict } = strategy;
  const [first, ...more] = redirections;
  const closures = redirections.filter((it) => it.kind === "eachDependency");
  const requestRules = first ? rulesOf([first, ...more], strategy.forced, speculation) : [];
  const rules: Rule[] = [];
  const forced = [
    ...forcedByDeclarations(configurations, configuration, requestRules),
    ...strategy.forced,
  ];
  // Of several for one module, the last counts.
  for (const { notation, at } of new Map(forced.map((it) => [moduleOf(it), it])).values())
    rules.push({
      key: `force ${plainText(notation)}`,
      at,
      write: (it) => it.add("force", [notation], at),
    });
  for (const [module, at] of exclusions)
    rules.push({ key: `exclude ${module}`, at, write: (it) => it.add("exclude", [module], at) });
  if (failsOnConflict) {
    const write = (draft: Draft, isForProject: boolean): unknown =>
      draft.set(
        isForProject ? "defaultFailOnVersionConflict" : "failOnVersionConflict",
        true,
        failsOnConflict,
      );
    rules.push({ key: "failOnVersionConflict", at: failsOnConflict, write });
  }
  if (!first || requestRules.length === 0) return rules;
  const { at } = first;
  const hasUsesOfProjects = configurations
    .hierarchyOf(configuration)
    .some(({ dependencies }) =>
      dependencies.declarations.some(({ target }) => target.kind === "project"),
    );
  const [closure] = closures;
  if (closure && hasUsesOfProjects)
    requireProjectsKept(
      context,
      rulesOf([closure, ...closures.slice(1)], [], speculation),
      closure.at,
    );
  const write = (draft: Draft): void => {
    if (closure) {
      for (const { match, use } of requestRules) {
        const entry = draft
          .append("eachDependency", at)
          .set("match", match.replace(/:\*$/, ""), at);
        if (use) setComponent(context, entry, "use", use, at);
      }
      return;
    }
    // In ws.yaml the first that applies has its way.
    const table = draft.child("substitute", at);
    for (const step of redirections.filter((it) => it.kind === "substitute").toReversed())
      if (!table.fields.has(plainText(step.from)))
        setComponent(context, table, plainText(step.from), step.to, step.at);
  };
  const key = JSON.stringify([
    !closure,
    requestRules.map(({ match, use }) => [match, describe(use)]),
  ]);
  return [...rules, { key, at, write }];
}

export function writeResolutionRules(
  context: ProjectContext,
  configurations: Configurations,
): void {
  const { all } = configurations;
  const uses = all.flatMap((configuration) =>
    rulesIn(context, configurations, configuration).map((rule) => ({ configuration, rule })),
  );
  for (const same of groupBy(uses, ({ rule }) => rule.key).values()) {
    const [{ rule }] = same;
    if (same.length === all.length)
      rule.write(context.draft.child("dependenciesSettings", rule.at), true);
    else
      for (const { configuration } of same)
        rule.write(configurations.draftOf(configuration.name, rule.at), false);
  }
}
