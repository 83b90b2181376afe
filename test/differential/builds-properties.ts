// The properties of a generated build: where they are set, and how scripts read them.
import { VERSIONS } from "./builds-modules.ts";
import { type Draft, projectOf, type Scope, weighted } from "./builds-scope.ts";

/** Those that hold a module's version. */
export const VERSION_PROPERTIES: Readonly<Record<string, string>> = {
  "org.base:zlib": "zlibVersion",
  "org.media:png": "pngVersion",
};

/** Every project can read these. */
export const DEFINED = ["zlibVersion", "pngVersion", "train"];

/** A project may lack this one. */
export const OPTIONAL = "flavour";

/** What a build is started with. */
export interface Invocation {
  /** `-P` */
  readonly properties: Record<string, string>;
  /** `-D` */
  readonly systemProperties: Record<string, string>;
  readonly env: Record<string, string>;
}

export function randomValue({ dice, serial }: Draft, name: string): string {
  const module = Object.keys(VERSION_PROPERTIES).find((it) => VERSION_PROPERTIES[it] === name);
  if (module) return dice.pick(VERSIONS[module]);
  if (name === "status") return dice.pick(["integration", "milestone", "release"]);
  if (name === "version") return `${serial()}.0`;
  return name === "group" ? `com.team${serial()}` : `${name[0]}${serial()}`;
}

export function addToProperties({ files }: Draft, dir: string, line: string): void {
  const file = `${dir}/gradle.properties`;
  files[file] = `${files[file] ?? ""}${line}\n`;
}

/** Writes the gradle.properties files, and gives the other sources. */
export function randomInvocation(draft: Draft): Invocation {
  const { dice, members } = draft;
  const invocation: Invocation = { properties: {}, systemProperties: {}, env: {} };
  const { properties, systemProperties, env } = invocation;
  type Source = (name: string, value: string) => void;
  const file =
    (dir: string, prefix = ""): Source =>
    (name, value) =>
      addToProperties(draft, dir, `${prefix}${name}${dice.pick(["=", " = ", ": "])}${value}`);
  const table =
    (values: Record<string, string>, prefix = ""): Source =>
    (name, value) => {
      values[prefix + name] = value;
    };
  const projectSources = [
    ...members.map(({ dir }) => file(dir)),
    file("app"),
    file("gradle-home"),
    file(dice.pick(["app", "gradle-home"]), "systemProp.org.gradle.project."),
    table(env, "ORG_GRADLE_PROJECT_"),
    table(systemProperties, "org.gradle.project."),
    table(properties),
  ];
  // Gradle ignores `systemProp.` in the file of a subproject.
  const systemSources = [
    ...["app", "gradle-home", members[1].dir].map((dir) => file(dir, "systemProp.")),
    table(systemProperties),
    table(properties),
  ];
  const set = (name: string, sources: Source[], chance: number) => {
    if (!dice.chance(chance)) return;
    for (const source of dice.some(sources, 1, 3)) source(name, randomValue(draft, name));
  };
  for (const name of [...DEFINED, OPTIONAL]) set(name, projectSources, 0.6);
  for (const name of ["version", "group", "status"]) set(name, projectSources, 0.25);
  set("site", systemSources, 0.6);
  set("AGENT", [table(env)], 0.5);
  return invocation;
}

/** An expression for one of the `DEFINED` properties. */
export function readDefined(scope: Scope, name: string): string {
  const { draft, prefix } = scope;
  const project = projectOf(scope);
  return weighted(draft.dice, [
    [6, () => `${prefix}${name}`],
    [2, () => `${project}.${name}`],
    [1, () => `${project}.property('${name}')`],
    [1, () => `rootProject.${name}`],
    [1, () => `rootProject.ext.${name}`],
    [1, () => `${prefix}project('${draft.dice.pick(draft.members).path}').${name}`],
  ]);
}

/** An expression for a word that can be part of a group or a version. */
export function readWord(scope: Scope): string {
  const project = projectOf(scope);
  return weighted(scope.draft.dice, [
    [6, () => readDefined(scope, "train")],
    [2, () => readDefined(scope, "zlibVersion")],
    [2, () => `${project}.name`],
    [2, () => `${scope.prefix}findProperty('${OPTIONAL}') ?: 'plain'`],
    [2, () => `${project}.hasProperty('${OPTIONAL}') ? ${project}.${OPTIONAL} : 'plain'`],
    [1, () => `${project}.ext.has('train') ? ${project}.ext.train : 'inherited'`],
    [2, () => "System.getProperty('site', 'home')"],
    [1, () => "System.properties['site'] ?: 'home'"],
    [1, () => "System.getenv('AGENT') ?: 'desk'"],
  ]);
}
