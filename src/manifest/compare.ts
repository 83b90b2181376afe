/** Whether two manifests mean the same, in whichever language and order they say it. */
import type { Project } from "../model/project.ts";
import { distinctBy, sortBy } from "../platform/collections.ts";

/** Each part of a project as text, without what tells only where or how it was written. */
export function partsOf(project: Project): Map<string, string> {
  const { manifest: _, properties: __, subprojects: ___, ...rest } = project;
  const comparable = {
    ...rest,
    // `allprojects` repeats what a project inherits anyway.
    repositories: distinctBy(rest.repositories, (it) => JSON.stringify(it)),
    rules: { ...rest.rules, force: distinctBy(rest.rules.force, (it) => JSON.stringify(it)) },
    exclusions: distinctBy(rest.exclusions, (it) => JSON.stringify(it)),
    ties: distinctBy(rest.ties, (it) => JSON.stringify(it)),
    packages: sortBy(rest.packages, ({ name }) => name),
    configurations: sortBy(rest.configurations, ({ name }) => name),
  };
  const replacer = (key: string, value: unknown): unknown =>
    key === "position" ? undefined : value instanceof Map ? [...value] : value;
  return new Map(
    Object.entries(comparable).map(([key, value]) => [key, JSON.stringify(value, replacer)]),
  );
}

/** The names of the parts that differ. */
export function differences(before: Project, after: Project): string[] {
  const is = partsOf(after);
  return [...partsOf(before)].filter(([key, value]) => is.get(key) !== value).map(([key]) => key);
}
