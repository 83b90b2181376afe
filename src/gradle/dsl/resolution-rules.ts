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

/** What the rules make of a request, if they change it to a module. */
function redirected(id: Coordinate, rules: readonly RequestRule[]): string | undefined {
  const use = rules.find(({ match }) => matchesWildcard(match, formatCoordinate(id)))?.use;
  if (typeof use !== "string") return use?.path;
  const requested = [id.group, id.name, id.version];
  const parts = use.split(":").map((part, index) => (part === "*" ? requested[index] : part));
  return parts.join(":");
}

/** `force = true` on a dependency holds in its configuration, and in all that extend that. */
function forcedByDeclarations(
  configurations: Configurations,
  configuration: ConfigurationHost,
  rules: readonly RequestRule[],
): Forced[] {
  const declarations = configurations.declarationsIn(configuration);
  const forced = declarations.flatMap(({ target, isForced, at }) => {
    if (!isForced || target.kind !== "module") return [];
    return [{ notation: redirected(target.id, rules) ?? formatCoordinate(target.id), at }];
  });
  for (const [module, [first, ...others]] of groupBy(forced, moduleOf)) {
    const rival = others.find(({ notation }) => notation !== first.notation);
    const id = parseCoordinate(first.notation);
    // Unlike in Gradle, a rule that redirects some of its requests would win over the force.
    const isRedirected = rules.some(({ match, use }) => {
      const pattern = match.split(":", 2).join(":");
      const reaches =
        typeof use === "string" && use.startsWith(`${module}:`) && use !== first.notation;
      const isPartial = matchesWildcard(pattern, module) && !match.endsWith(":*");
      return use !== undefined && (reaches || isPartial);
    });
    if (!rival && id && !isRedirected) continue;
    const message = `ws cannot tell which version of ${module} is forced in ${configuration.name}`;
    const hint = "force it once, with resolutionStrategy.force";
    throw scriptError(message, (rival ?? first).at, hint);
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
  for (const { notation, at } of new Map(forced.map((it) => [moduleOf(it), it])).values()) {
    const key = `force ${plainText(notation)}`;
    rules.push({ key, at, write: (it) => it.add("force", [notation], at) });
  }
  for (const [module, at] of exclusions)
    rules.push({ key: `exclude ${module}`, at, write: (it) => it.add("exclude", [module], at) });
  if (failsOnConflict) {
    const key = "failOnVersionConflict";
    const write = (draft: Draft, isForProject: boolean): unknown =>
      draft.set(isForProject ? "defaultFailOnVersionConflict" : key, true, failsOnConflict);
    rules.push({ key, at: failsOnConflict, write });
  }
  if (!first || requestRules.length === 0) return rules;
  const { at } = first;
  const declarations = configurations.declarationsIn(configuration);
  const [closure, ...laterClosures] = closures;
  if (closure && declarations.some(({ target }) => target.kind === "project"))
    requireProjectsKept(context, rulesOf([closure, ...laterClosures], [], speculation), closure.at);
  const setComponent = (
    draft: Draft,
    key: string,
    to: ComponentSelector,
    where: Position,
  ): void => {
    if (!isProject(to)) draft.set(key, to, where);
    else draft.child(key, where).set("project", portableRelative(context.dir, to.dir), where);
  };
  const write = (draft: Draft): void => {
    if (closure) {
      for (const { match, use } of requestRules) {
        const entry = draft.append("eachDependency", at);
        entry.set("match", match.replace(/:\*$/, ""), at);
        if (use) setComponent(entry, "use", use, at);
      }
      return;
    }
    // In ws.yaml the first that applies has its way.
    const table = draft.child("substitute", at);
    for (const step of redirections.filter((it) => it.kind === "substitute").toReversed())
      if (!table.fields.has(plainText(step.from)))
        setComponent(table, plainText(step.from), step.to, step.at);
  };
  const meaning = requestRules.map(({ match, use }) => [match, describe(use)]);
  return [...rules, { key: JSON.stringify([!closure, meaning]), at, write }];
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
