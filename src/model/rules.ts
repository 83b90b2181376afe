/** Rules that change what a dependency asks for, and what a conflict means. */

import type { Position } from "../platform/error.ts";
import type { Coordinate, ModuleId } from "./coordinate.ts";
import { matchesWildcard } from "./wildcard.ts";

/** A project of the workspace, as a manifest names it. */
export interface ProjectReference {
  /** Absolute. */
  readonly dir: string;
  readonly position: Position;
}

/** What a manifest puts in a module's place. */
export type Replacement = Coordinate | ProjectReference;

/** What the resolver puts in a module's place. */
export interface RuleTarget extends Coordinate {
  /** If it is a project of the workspace: its folder. */
  readonly project?: string;
}

export interface Substitution<To = RuleTarget> {
  /** Without a version, every version is replaced. */
  readonly from: { readonly group: string; readonly name: string; readonly version?: string };
  readonly to: To;
}

/** One rule of `eachDependency`. */
export interface DependencyRule<To = RuleTarget> {
  /** Each part may hold `*`. */
  readonly match: Coordinate;
  /** A part that is `*` stays as requested. Without any, the rule only ends its list. */
  readonly use?: To;
}

/** Within each kind of rule, the first that fits wins. */
export interface ResolutionRules<To = RuleTarget> {
  readonly failOnVersionConflict: boolean;
  readonly force: readonly Coordinate[];
  readonly substitutions: readonly Substitution<To>[];
  /** The lists stay apart, because a rule without `use` ends only its own. */
  readonly eachDependency?: readonly (readonly DependencyRule<To>[])[];
}

/** What one block of a manifest says itself. */
export interface StatedRules extends Omit<ResolutionRules<Replacement>, "failOnVersionConflict"> {
  readonly failOnVersionConflict?: boolean;
}

export function isProjectReference(to: Replacement): to is ProjectReference {
  return "dir" in to;
}

/** The rules of both. Where they disagree, `first` wins. */
export function joinRules(
  first: StatedRules,
  second: StatedRules,
  failOnVersionConflict: boolean,
): ResolutionRules<Replacement> {
  return {
    failOnVersionConflict,
    force: [...first.force, ...second.force],
    substitutions: [...first.substitutions, ...second.substitutions],
    eachDependency: [...(first.eachDependency ?? []), ...(second.eachDependency ?? [])],
  };
}

export function projectReferencesIn(rules: StatedRules): ProjectReference[] {
  const used = (rules.eachDependency ?? []).flat().flatMap(({ use }) => use ?? []);
  return [...used, ...rules.substitutions.map(({ to }) => to)].filter(isProjectReference);
}

export interface Redirection {
  readonly requested: RuleTarget;
  readonly reason: "forced" | "substituted";
}

function isSameModule(a: ModuleId, b: ModuleId): boolean {
  return a.group === b.group && a.name === b.name;
}

const PARTS = ["group", "name", "version"] as const;

export function applyEachDependency(
  requested: Coordinate,
  { eachDependency = [] }: ResolutionRules,
): Redirection | undefined {
  for (const rules of eachDependency) {
    const use = rules.find(({ match }) =>
      PARTS.every((part) => matchesWildcard(match[part], requested[part])),
    )?.use;
    if (!use) continue;
    if (use.project) return { requested: use, reason: "substituted" };
    const filled = (part: keyof Coordinate): string => (use[part] === "*" ? requested : use)[part];
    const target = { group: filled("group"), name: filled("name"), version: filled("version") };
    const reason = isSameModule(target, requested) ? "forced" : "substituted";
    return { requested: target, reason };
  }
  return undefined;
}

/** As in Gradle, a substitution has the last word: `force` does not apply to its result. */
export function applySubstituteAndForce(
  requested: Coordinate,
  rules: ResolutionRules,
): Redirection | undefined {
  const substitution = rules.substitutions.find(
    ({ from }) =>
      isSameModule(from, requested) && (from.version ?? requested.version) === requested.version,
  );
  if (substitution) return { requested: substitution.to, reason: "substituted" };
  const forced = rules.force.find((it) => isSameModule(it, requested));
  return forced && { requested: forced, reason: "forced" };
}
