/** Whether two manifests mean the same, in whichever language and order they say it. */
import type { Project } from "../model/project.ts";
import type { StatedRules } from "../model/rules.ts";
import { distinctBy, sortBy } from "../platform/collections.ts";

/** Each part of a project as text, without what tells only where or how it was written. */
export function partsOf(project: Project): Map<string, string> {
  const { manifest: _, properties: __, subprojects: ___, unsupported: ____, ...rest } = project;
  const replacer = (key: string, value: unknown): unknown =>
    key === "position" ? undefined : value instanceof Map ? [...value] : value;
  const distinct = <T>(items: readonly T[] = []): T[] =>
    distinctBy(items, (it) => JSON.stringify(it, replacer));
  const distinctRules = (rules: StatedRules): StatedRules => ({
    ...rules,
    force: distinct(rules.force),
    eachDependency: distinct(rules.eachDependency),
  });
  const comparable = {
    ...rest,
    // `allprojects` repeats what a project inherits anyway.
    repositories: distinct(rest.repositories),
    rules: distinctRules(rest.rules),
    configurationRules: sortBy([...rest.configurationRules], ([name]) => name).map(
      ([name, rules]) => [name, distinctRules(rules)],
    ),
    exclusions: distinct(rest.exclusions),
    origins: distinct(rest.credentialOrigins),
    packages: sortBy(rest.packages, ({ name }) => name),
    configurations: sortBy(rest.configurations, ({ name }) => name),
  };
  return new Map(
    Object.entries(comparable).map(([key, value]) => [key, JSON.stringify(value, replacer)]),
  );
}

/** The names of the parts that differ. */
export function differences(before: Project, after: Project): string[] {
  const is = partsOf(after);
  return [...partsOf(before)].filter(([key, value]) => is.get(key) !== value).map(([key]) => key);
}
