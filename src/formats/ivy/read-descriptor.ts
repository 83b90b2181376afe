/** Reads ivy.xml. Every name that can become part of a path is checked here. */

import { type Coordinate, isPlainName } from "../../model/coordinate.ts";
import {
  type Artifact,
  type Configuration,
  type Dependency,
  type Descriptor,
  plainConfiguration,
  type Scoped,
} from "../../model/descriptor.ts";
import { splitList } from "../../model/mapping.ts";
import { unsetProperty } from "../unset-property.ts";
import {
  checkedCoordinate,
  childOf,
  childrenOf,
  invalid,
  parseXml,
  required,
  type XmlElement,
} from "../xml.ts";
import { findFlaws } from "./find-flaws.ts";
import { createMappingBudget, type MappingBudget } from "./mapping-budget.ts";
import { defaultMatcherOf, readExclusions } from "./read-exclusions.ts";
import { readExtras } from "./read-extras.ts";
import { descendantsAmong, type MappingDefaults, readMappings } from "./read-mappings.ts";
import type { Parent } from "./read-parents.ts";
import { readScope } from "./read-scope.ts";

export interface LoadedParent extends Parent {
  readonly descriptor: Descriptor;
}

/** For a descriptor that stands alone. */
export function readIvyDescriptor(text: string, source: string): Descriptor {
  return describeIvy(parseXml(text, source), []);
}

export function describeIvy(root: XmlElement, parents: readonly LoadedParent[]): Descriptor {
  const giving = (part: Parameters<Parent["takes"]>[0]): Descriptor[] =>
    parents.filter((parent) => parent.takes(part)).map(({ descriptor }) => descriptor);
  const info = childOf(root, "info");
  if (root.name !== "ivy-module" || !info) {
    throw invalid(root, "an Ivy descriptor is an <ivy-module> that holds an <info>");
  }
  const [infoParent] = giving("info");
  const {
    organisation = infoParent?.id.group ?? "",
    revision = infoParent?.id.version ?? "",
    // Gradle does not hand a parent's status down.
    status = "integration",
  } = info.attributes;
  const id = { group: organisation, name: required(info, "module"), version: revision };
  const configurationList = childOf(root, "configurations");
  const dependencyList = childOf(root, "dependencies");
  const inherited = { ...configurationList?.attributes, ...dependencyList?.attributes };
  const spend = createMappingBudget();
  const inheritedConfigurations = giving("configurations").flatMap((it) => it.configurations);
  const configurations = readConfigurations(configurationList, inheritedConfigurations, spend);
  const defaults = {
    conf: inherited.defaultconf,
    mapping: inherited.defaultconfmapping,
    descendantsOf: descendantsAmong(inherited.confmappingoverride === "true" ? configurations : []),
    matcher: defaultMatcherOf(root),
  };
  const module = {
    id,
    status,
    extras: infoParent?.extras ? { ...infoParent.extras, ...readExtras(info) } : readExtras(info),
    configurations,
    artifacts: readPublications(root, id),
    dependencies: [
      ...giving("dependencies").flatMap((it) => it.dependencies),
      ...childrenOf(dependencyList, "dependency").map((element) =>
        readDependency(element, id, defaults, spend),
      ),
    ],
    exclusions: readExclusions(dependencyList, defaults.matcher),
  };
  const flaws = [
    ...giving("dependencies").flatMap((it) => it.flaws ?? []),
    ...findFlaws(root, module),
  ];
  return { ...module, flaws: flaws.length > 0 ? flaws : undefined };
}

function readConfigurations(
  list: XmlElement | undefined,
  inherited: readonly Configuration[],
  spend: MappingBudget,
): Configuration[] {
  const elements = childrenOf(list, "conf");
  if (elements.length + inherited.length === 0) return [plainConfiguration("default")];
  const own = elements.map((element) => {
    const { visibility, transitive, description } = element.attributes;
    const name = required(element, "name");
    const visible = visibility !== "private";
    return { name, element, visible, transitive: transitive !== "false", description };
  });
  const ownNames = new Set(own.map(({ name }) => name));
  const kept = inherited.filter(({ name }) => !ownNames.has(name));
  const all = [...kept, ...own];
  const names = new Set(all.map(({ name }) => name));
  const expand = (parent: string, { name, element }: (typeof own)[number]): string[] => {
    const [isWildcard, group] = /^\*(?:\((public|private)\))?$/.exec(parent) ?? [];
    spend(element, isWildcard ? all.length : 1);
    if (isWildcard)
      return all
        .filter((it) => it.name !== name && (!group || it.visible === (group === "public")))
        .map((it) => it.name);
    if (names.has(parent)) return [parent];
    throw invalid(element, `the extended configuration "${parent}" does not exist`);
  };
  const read = own.map((each) => {
    const { element, ...configuration } = each;
    const parents = splitList(element.attributes.extends ?? "");
    return { ...configuration, extendsFrom: parents.flatMap((it) => expand(it, each)) };
  });
  return [...kept, ...read];
}

function readArtifact(element: XmlElement, defaultName: string): Artifact {
  const { name = defaultName, type = "jar", ext = type } = element.attributes;
  const classifier = Object.entries(element.attributes).find(([key]) =>
    /(^|:)classifier$/.test(key),
  )?.[1];
  const parts = [name, ...[type, ext, classifier].filter((part): part is string => !!part)];
  const unsafe = parts.find((part) => !isPlainName(part));
  if (unsafe !== undefined) throw invalid(element, `"${unsafe}" cannot be part of a file's name`);
  const { url } = element.attributes;
  return { name, type, ext, classifier: classifier || undefined, url, extras: readExtras(element) };
}

function readPublications(root: XmlElement, id: Coordinate): (Artifact & Scoped)[] {
  const list = childOf(root, "publications");
  if (!list) {
    const implied = { ...root, attributes: {} };
    return [{ ...readArtifact(implied, id.name), configurations: ["*"] }];
  }
  return childrenOf(list, "artifact").map((element) => ({
    ...readArtifact(element, id.name),
    ...readScope(element, list.attributes.defaultconf),
  }));
}

function readDependency(
  element: XmlElement,
  owner: Coordinate,
  defaults: MappingDefaults & { readonly matcher: string },
  spend: MappingBudget,
): Dependency {
  const { org = owner.group, transitive, changing } = element.attributes;
  const name = required(element, "name");
  const version = required(element, "rev");
  const requested = checkedCoordinate(element, { group: org, name, version });
  return {
    requested,
    mappings: readMappings(element, requested, defaults, spend),
    transitive: transitive !== "false" && transitive !== "0",
    flaw: unsetProperty(requested, element),
    changing: changing === "true",
    exclusions: readExclusions(element, defaults.matcher),
    artifacts: childrenOf(element, "artifact").map((artifact) => ({
      ...readArtifact(artifact, name),
      ...readScope(artifact),
    })),
  };
}
