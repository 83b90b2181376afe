/** Writes ivy.xml, in the part of the format that Gradle and Ivy read alike. */

import type {
  Artifact,
  Configuration,
  Dependency,
  Descriptor,
  Exclusion,
  Scoped,
} from "../../model/descriptor.ts";
import type { Publishing } from "../../model/release.ts";
import { escapeRegExp } from "../../model/wildcard.ts";
import { groupBy } from "../../platform/collections.ts";
import { element, formatXml, type XmlNode } from "../xml-writer.ts";

const NAMESPACES = {
  "xmlns:m": "http://ant.apache.org/ivy/maven",
  "xmlns:e": "http://ant.apache.org/ivy/extra",
};

export interface IvyExtras extends Pick<Publishing, "branch" | "licenses" | "extraInfo"> {
  readonly description: string | undefined;
  readonly publication: Date;
}

const unless = (isUsual: boolean, value: string): string | undefined =>
  isUsual ? undefined : value;

function scopeOf({ configurations }: Scoped): string | undefined {
  return unless(configurations.includes("*"), configurations.join(","));
}

function configurationElement(configuration: Configuration): XmlNode {
  const { name, visible, extendsFrom, transitive, description } = configuration;
  return element("conf", {
    name,
    visibility: visible ? "public" : "private",
    extends: extendsFrom.join(",") || undefined,
    transitive: unless(transitive, "false"),
    description,
  });
}

function artifactElement(artifact: Artifact & Scoped): XmlNode {
  const { name, type, ext, classifier, url } = artifact;
  const conf = scopeOf(artifact);
  return element("artifact", { name, type, ext, url, conf, "m:classifier": classifier });
}

/** Not `glob`, for which Gradle needs a library that it may lack. */
function exclusionElement(exclusion: Exclusion): XmlNode {
  const parts = [exclusion.group, exclusion.name];
  const isExact = parts.every((part) => part === "*" || !part.includes("*"));
  const [org, module] = parts.map((part) =>
    isExact ? part : part.split(/\*+/).map(escapeRegExp).join(".*"),
  );
  const matcher = unless(isExact, "regexp");
  return element("exclude", { org, module, matcher, conf: scopeOf(exclusion) });
}

function dependencyElement(dependency: Dependency): XmlNode {
  const { group: org, name, version: rev } = dependency.requested;
  const clauses = [...groupBy(dependency.mappings, ({ from }) => from)].map(
    ([from, mappings]) => `${from}->${mappings.map(({ to }) => to).join(",")}`,
  );
  const transitive = unless(dependency.transitive, "false");
  const changing = unless(!dependency.changing, "true");
  return element("dependency", { org, name, rev, conf: clauses.join(";"), transitive, changing }, [
    ...dependency.artifacts.map(artifactElement),
    ...dependency.exclusions.map(exclusionElement),
  ]);
}

export function formatIvyDescriptor(descriptor: Descriptor, extras: IvyExtras): string {
  const { id, status, configurations, artifacts, dependencies, exclusions } = descriptor;
  const { branch, description, licenses, extraInfo } = extras;
  const publication = extras.publication.toISOString().replace(/\D/g, "").slice(0, 14);
  const identity = { organisation: id.group, module: id.name, revision: id.version };
  return formatXml(
    element("ivy-module", { version: "2.0", ...NAMESPACES }, [
      element("info", { ...identity, branch, status, publication }, [
        ...licenses.map(({ name, url }) => element("license", { name, url })),
        description && element("description", {}, description),
        ...[...extraInfo].map(([key, value]) => element(`e:${key}`, {}, value)),
      ]),
      element("configurations", {}, configurations.map(configurationElement)),
      element("publications", {}, artifacts.map(artifactElement)),
      dependencies.length > 0 &&
        element("dependencies", {}, [
          ...dependencies.map(dependencyElement),
          ...exclusions.map(exclusionElement),
        ]),
    ]),
  );
}

/** The descriptor without the one thing in which two publications of a module may differ. */
export function withoutPublicationTime(xml: string): string {
  return xml.replace(/ publication="\d*"/, "");
}
