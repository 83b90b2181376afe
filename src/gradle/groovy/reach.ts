/** Whether a value holds a part of the model, and what can be had from an unknown one. */
import { Host, isCollection, MapEntry, type Reach, Unknown, type Value } from "./values.ts";

/** The members by which a task, or any other object of Gradle's, leads to the model. */
const WAYS_TO_MODEL = new RegExp(
  `^(${[
    "project|rootProject|subprojects|allprojects|childProjects|dependencyProject",
    "repositories|configurations|dependencies|allDependencies|resolutionStrategy",
    "configurationSets|configurationSetTypes|dependenciesSettings",
    "packedDependencies\\w*|sourceDependencies|sourceOverrides|sourceDependencyTasks",
    "packageArtifacts|publishPackages",
  ].join("|")})$`,
);

/** Members that are text, numbers or files, whatever has them. */
const PLAIN = /^(\w*(name|version|path|dir|url|file|files)|group|description|size|text|id)$/i;

function propertyBehind(member: string): string {
  return member.replace(/^get([A-Z])/, (_, letter: string) => letter.toLowerCase());
}

/** What a member of something with this reach may be. */
export function reachOfMember(reach: Reach, member: string): Reach {
  const name = propertyBehind(member);
  if (reach === "plugin") return WAYS_TO_MODEL.test(name) ? "model" : "plugin";
  return reach === "model" && (name === "byName" || !PLAIN.test(name)) ? "model" : "nothing";
}

/** What a member that the host lacks may be. */
export function reachOfLacking(host: Host, member: string): Reach {
  if (host.reachOf) return host.reachOf(propertyBehind(member));
  return reachOfMember(host.beforeChange ? "model" : "nothing", member);
}

/** The values, and all that their collections hold. */
export function* contentsOf(values: readonly Value[]): Generator<Value> {
  const all = new Set(values);
  for (const value of all) {
    yield value;
    if (value instanceof MapEntry) all.add(value.key).add(value.value);
    if (isCollection(value)) for (const item of value.values()) all.add(item);
    if (value instanceof Map) for (const key of value.keys()) all.add(key);
  }
}

/** The most that any of the values reaches. */
export function reachOfAll(values: readonly Value[]): Reach {
  let reach: Reach = "nothing";
  for (const value of contentsOf(values)) {
    if (value instanceof Host && value.beforeChange) return "model";
    if (value instanceof Unknown && value.reach === "model") return "model";
    if (value instanceof Host && value.reachOf) reach = "plugin";
    if (value instanceof Unknown && value.reach === "plugin") reach = "plugin";
  }
  return reach;
}
