/** Reads ivy.xml. Every name that can become part of a path is checked here. */
import { type Coordinate, isPlainCoordinate, isPlainName } from "../../model/coordinate.ts";
import {
  type Artifact,
  type Configuration,
  type Dependency,
  type Descriptor,
  type Exclusion,
  plainConfiguration,
  type Scoped,
} from "../../model/descriptor.ts";
import { splitList } from "../../model/mapping.ts";
import { childOf, childrenOf, parseXml, type XmlElement } from "../xml.ts";
import { invalid, required } from "./attributes.ts";
import { type MappingDefaults, readMappings } from "./read-mappings.ts";

export function readIvyDescriptor(text: string, source: string): Descriptor {
  const root = parseXml(text, source);
  const info = childOf(root, "info");
  if (root.name !== "ivy-module" || !info) {
    throw invalid(root, "an Ivy descriptor is an <ivy-module> that holds an <info>");
  }
  const { organisation = "", revision = "", status = "integration" } = info.attributes;
  const id = { group: organisation, name: required(info, "module"), version: revision };
  const configurationList = childOf(root, "configurations");
  const dependencyList = childOf(root, "dependencies");
  const inherited = { ...configurationList?.attributes, ...dependencyList?.attributes };
  const defaults = { conf: inherited.defaultconf, mapping: inherited.defaultconfmapping };
  return {
    id,
    status,
    configurations: readConfigurations(configurationList),
    artifacts: readPublications(root, id),
    dependencies: childrenOf(dependencyList, "dependency").map((element) =>
      readDependency(element, id, defaults),
    ),
    exclusions: childrenOf(dependencyList, "exclude").map(readExclusion),
  };
}

function readConfigurations(list: XmlElement | undefined): Configuration[] {
  const elements = childrenOf(list, "conf");
  if (elements.length === 0) return [plainConfiguration("default")];
  const names = new Set(elements.map((element) => required(element, "name")));
  return elements.map((element) => {
    const { visibility, transitive, description } = element.attributes;
    const extendsFrom = splitList(element.attributes.extends ?? "");
    const unknown = extendsFrom.find((parent) => !names.has(parent));
    if (unknown) throw invalid(element, `the extended configuration "${unknown}" does not exist`);
    return {
      name: required(element, "name"),
      extendsFrom,
      visible: visibility !== "private",
      transitive: transitive !== "false",
      description,
    };
  });
}

/** The configurations named by a `conf` attribute and by nested `<conf>` elements. */
function readScope(element: XmlElement, fallback = "*"): Scoped {
  const nested = childrenOf(element, "conf").map((conf) => required(conf, "name"));
  const named = [...splitList(element.attributes.conf ?? ""), ...nested];
  return { configurations: named.length > 0 ? named : splitList(fallback) };
}

function readArtifact(element: XmlElement, defaultName: string): Artifact {
  const { name = defaultName, type = "jar", ext = type } = element.attributes;
  const classifier = Object.entries(element.attributes).find(([key]) =>
    /(^|:)classifier$/.test(key),
  )?.[1];
  const parts = [name, ...[type, ext, classifier].filter((part): part is string => !!part)];
  const unsafe = parts.find((part) => !isPlainName(part));
  if (unsafe !== undefined) throw invalid(element, `"${unsafe}" cannot be part of a file's name`);
  return classifier ? { name, type, ext, classifier } : { name, type, ext };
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

function readExclusion(element: XmlElement): Exclusion {
  const { org = "*", module = "*" } = element.attributes;
  return { group: org, name: module, ...readScope(element) };
}

function readDependency(
  element: XmlElement,
  owner: Coordinate,
  defaults: MappingDefaults,
): Dependency {
  const { org = owner.group, transitive, changing } = element.attributes;
  const name = required(element, "name");
  const requested = { group: org, name, version: required(element, "rev") };
  if (!isPlainCoordinate(requested)) {
    throw invalid(element, `"${org}:${name}:${requested.version}" is not a valid coordinate`);
  }
  return {
    requested,
    mappings: readMappings(element, defaults),
    transitive: transitive !== "false",
    changing: changing === "true",
    exclusions: childrenOf(element, "exclude").map(readExclusion),
    artifacts: childrenOf(element, "artifact").map((artifact) => ({
      ...readArtifact(artifact, name),
      ...readScope(artifact),
    })),
  };
}
