/** A POM as a descriptor, with Maven's scopes as the configurations that Gradle makes of them. */

import {
  type Coordinate,
  formatCoordinate,
  isPlainCoordinate,
  isPlainName,
  moduleKey,
} from "../../model/coordinate.ts";
import {
  type Artifact,
  type Configuration,
  type Dependency,
  type Descriptor,
  type Mapping,
  plainConfiguration,
  type Scoped,
} from "../../model/descriptor.ts";
import { unsetProperty } from "../unset-property.ts";
import { checkedCoordinate, childOf, invalid, type XmlElement } from "../xml.ts";
import { keyOfDependency, type PomDependency, type PomModel } from "./pom-model.ts";

const extending = (name: string, ...extendsFrom: string[]): Configuration => ({
  ...plainConfiguration(name),
  extendsFrom,
});

const CONFIGURATIONS: readonly Configuration[] = [
  extending("default", "runtime", "master"),
  ...["master", "compile", "provided"].map(plainConfiguration),
  extending("runtime", "compile"),
  { ...extending("test", "runtime"), visible: false },
  ...["system", "sources", "javadoc", "optional"].map(plainConfiguration),
];

const SCOPES = ["compile", "runtime", "provided", "test", "system"];
const JAR_TYPES = [
  "jar",
  "bundle",
  "ejb",
  "ejb-client",
  "test-jar",
  "maven-plugin",
  "eclipse-plugin",
];
const IMPLIED_CLASSIFIERS: Readonly<Record<string, string>> = {
  "test-jar": "tests",
  "ejb-client": "client",
};
const VERSION_WORDS: Readonly<Record<string, string>> = {
  RELEASE: "latest.release",
  LATEST: "latest.integration",
};

/** `compile` takes a dependency's compile scope alone; every other takes its runtime scope too. */
function mappingsFor(scope: string): Mapping[] {
  const atRuntime = { from: scope === "compile" ? "runtime" : scope, to: "runtime(default)" };
  return [atRuntime, { from: scope, to: "compile(default)" }, { from: scope, to: "master()" }];
}

function dependencyOn(requested: Coordinate, scope: string): Dependency {
  return {
    requested,
    mappings: mappingsFor(scope),
    transitive: true,
    changing: false,
    exclusions: [],
    artifacts: [],
  };
}

function convert(stated: PomDependency, model: PomModel): Dependency {
  const managed = model.managed.get(keyOfDependency(stated));
  const { group, name, type, element } = stated;
  const version = stated.version ?? managed?.version;
  if (version === undefined) {
    const problem = `the dependency on ${group}:${name} has no version, and none is managed`;
    throw invalid(element, problem);
  }
  const requested = { group, name, version: VERSION_WORDS[version] ?? version };
  const classifier = stated.classifier ?? IMPLIED_CLASSIFIERS[type];
  if (!isPlainCoordinate(requested) || ![type, classifier ?? type].every(isPlainName)) {
    throw invalid(element, `"${formatCoordinate(requested)}" is not a valid coordinate`);
  }
  const scope = stated.optional
    ? "optional"
    : (SCOPES.find((it) => it === (stated.scope ?? managed?.scope)) ?? "compile");
  const exclusions = stated.exclusions.length > 0 ? stated.exclusions : (managed?.exclusions ?? []);
  const ext = JAR_TYPES.includes(type) ? "jar" : type;
  const artifact = { name, type, ext, classifier, configurations: ["*"] };
  return {
    ...dependencyOn(requested, scope),
    exclusions: exclusions.map((module) => ({ ...module, configurations: ["*"] })),
    artifacts: classifier || type !== "jar" ? [artifact] : [],
    flaw: unsetProperty(requested, (stated.version ? undefined : managed?.element) ?? element),
  };
}

function relocationElement({ root }: PomModel): XmlElement | undefined {
  return childOf(childOf(root, "distributionManagement"), "relocation");
}

function relocationOf(model: PomModel): Coordinate | undefined {
  const { id, value } = model;
  const element = relocationElement(model);
  const target = {
    group: value(element, "groupId") ?? id.group,
    name: value(element, "artifactId") ?? id.name,
    version: value(element, "version") ?? id.version,
  };
  if (element) checkedCoordinate(element, target);
  return formatCoordinate(target) === formatCoordinate(id) ? undefined : target;
}

/** A graph has one version of a module, so relocation to another takes only its dependencies. */
async function dependenciesOf(model: PomModel, relocation?: Coordinate): Promise<Dependency[]> {
  if (relocation && moduleKey(relocation) !== moduleKey(model.id)) {
    const likeToLike = ["master", "provided", "system", "sources", "javadoc", "optional"].map(
      (from) => ({ from, to: `${from}(default)` }),
    );
    const dependency = dependencyOn(relocation, "compile");
    return [{ ...dependency, mappings: [...dependency.mappings, ...likeToLike] }];
  }
  const source = relocation ? await model.follow(relocation) : model;
  return [...source.dependencies.values()].map((it) => convert(it, source));
}

/** What the packaging suggests, if it exists. A `pom` may have a jar all the same. */
async function mainArtifact(
  { root, id, value }: PomModel,
  exists: (artifact: Artifact) => Promise<boolean>,
): Promise<Artifact[]> {
  const packaging = value(root, "packaging") ?? "jar";
  const jar = { name: id.name, type: "jar", ext: "jar" };
  if (packaging === "pom") return (await exists(jar)) ? [jar] : [];
  if (JAR_TYPES.includes(packaging) || !isPlainName(packaging)) return [jar];
  const packaged = { name: id.name, type: packaging, ext: packaging };
  return [(await exists(packaged)) ? packaged : jar];
}

export async function describePom(
  model: PomModel,
  exists: (artifact: Artifact) => Promise<boolean>,
): Promise<Descriptor> {
  const relocation = relocationOf(model);
  const artifacts = relocation ? [] : await mainArtifact(model, exists);
  const message = model.value(relocationElement(model), "message");
  return {
    id: model.id,
    status: model.id.version.endsWith("SNAPSHOT") ? "integration" : "release",
    configurations: CONFIGURATIONS,
    usual: "default",
    relocation: relocation && { target: relocation, message },
    // Gradle gives the main artifact in every configuration.
    artifacts: artifacts.map((it): Artifact & Scoped => ({ ...it, configurations: ["*"] })),
    dependencies: await dependenciesOf(model, relocation),
    exclusions: [],
  };
}
