/** A POM together with what it inherits: its properties, managed versions and dependencies. */
import { type Coordinate, formatCoordinate } from "../../model/coordinate.ts";
import { checkedCoordinate, childOf, childrenOf, invalid, type XmlElement } from "../xml.ts";

/** Finds a parent or a BOM, whose version may be a range. */
export type PomLoader = (id: Coordinate) => Promise<XmlElement>;

/** One `<dependency>`, with its properties filled in. */
export interface PomDependency {
  readonly group: string;
  readonly name: string;
  readonly version: string | undefined;
  readonly type: string;
  readonly classifier: string | undefined;
  readonly scope: string | undefined;
  readonly optional: boolean;
  readonly exclusions: readonly { readonly group: string; readonly name: string }[];
  readonly element: XmlElement;
}

export interface PomModel {
  readonly id: Coordinate;
  readonly root: XmlElement;
  readonly properties: ReadonlyMap<string, string>;
  /** By `keyOfDependency`. */
  readonly managed: ReadonlyMap<string, PomDependency>;
  readonly dependencies: ReadonlyMap<string, PomDependency>;
  /** The text of a child, with its properties filled in. Undefined if it is absent or empty. */
  value(parent: XmlElement | undefined, name: string): string | undefined;
  /** The model of a POM that this one refers to. */
  follow(id: Coordinate): Promise<PomModel>;
}

const MOST_ANCESTORS = 50;
/** Of one POM, with those of its BOMs. A BOM counts for each way that leads to it. */
const MOST_IMPORTS = 1000;
/** Characters that the properties of one POM may expand to. */
const PROPERTY_BUDGET = 2_000_000;
const DEEPEST_PROPERTY = 100;

export function keyOfDependency({ group, name, type, classifier }: PomDependency): string {
  return [group, name, type, classifier].join(":");
}

/** The user's machine is unknown, so only `activeByDefault` or `!property` activates a profile. */
function activeProfiles(root: XmlElement): XmlElement[] {
  const profiles = childrenOf(childOf(root, "profiles"), "profile");
  const activation = (profile: XmlElement, name: string): XmlElement | undefined =>
    childOf(childOf(profile, "activation"), name);
  const byAbsence = profiles.filter((it) =>
    childOf(activation(it, "property"), "name")?.text.startsWith("!"),
  );
  return byAbsence.length > 0
    ? byAbsence
    : profiles.filter((it) => activation(it, "activeByDefault")?.text === "true");
}

function ownProperties(root: XmlElement): [string, string][] {
  const lists = [root, ...activeProfiles(root)].flatMap(
    (it) => childOf(it, "properties")?.children ?? [],
  );
  return lists.map(({ name, text }) => [name, text]);
}

function identityProperties(root: XmlElement): [string, string][] {
  const parent = childOf(root, "parent");
  return ["groupId", "artifactId", "version"].flatMap((name) => {
    const inherited = childOf(parent, name)?.text;
    const own = childOf(root, name)?.text || inherited;
    const pairs = [
      ...[name, `project.${name}`, `pom.${name}`].map((key) => [key, own]),
      ...[`parent.${name}`, `project.parent.${name}`].map((key) => [key, inherited]),
    ];
    return pairs.filter((pair): pair is [string, string] => pair[1] !== undefined);
  });
}

/** Fills in properties. One that is unknown, or defined by itself, stays as it is written. */
function fillerFor(
  pom: XmlElement,
  properties: ReadonlyMap<string, string>,
): (text: string) => string {
  let budget = PROPERTY_BUDGET;
  const fill = (text: string, open: readonly string[]): string =>
    text.replace(/\$\{([^${}]*)\}/g, (whole, name: string) => {
      const value = properties.get(name);
      if (value === undefined || open.includes(name)) return whole;
      budget -= value.length + 1;
      if (budget < 0 || open.length >= DEEPEST_PROPERTY) {
        throw invalid(pom, "its properties expand too far");
      }
      return fill(value, [...open, name]);
    });
  return (text) => fill(text, []);
}

function coordinateIn(element: XmlElement, value: PomModel["value"]): Coordinate {
  const [group = "", name = "", version = ""] = ["groupId", "artifactId", "version"].map((it) =>
    value(element, it),
  );
  return checkedCoordinate(element, { group, name, version });
}

function readDependency(element: XmlElement, value: PomModel["value"]): PomDependency {
  const exclusions = childrenOf(childOf(element, "exclusions"), "exclusion").flatMap((it) => {
    const [group, name] = [value(it, "groupId"), value(it, "artifactId")];
    return group || name ? { group: group ?? "*", name: name ?? "*" } : [];
  });
  return {
    group: value(element, "groupId") ?? "",
    name: value(element, "artifactId") ?? "",
    version: value(element, "version"),
    type: value(element, "type") ?? "jar",
    classifier: value(element, "classifier"),
    scope: value(element, "scope"),
    optional: value(element, "optional")?.toLowerCase() === "true",
    exclusions,
    element,
  };
}

/** The POM first, and then each ancestor. */
async function lineageOf(root: XmlElement, load: PomLoader): Promise<XmlElement[]> {
  const lineage = [root];
  const parents: string[] = [];
  for (const pom of lineage) {
    if (pom.name !== "project") throw invalid(pom, "a POM is a <project>");
    const parent = childOf(pom, "parent");
    if (!parent) break;
    const fill = fillerFor(pom, new Map(lineage.toReversed().flatMap(ownProperties)));
    const id = coordinateIn(parent, (it, name) => fill(childOf(it, name)?.text ?? ""));
    const isRepeated = parents.includes(formatCoordinate(id));
    parents.push(formatCoordinate(id));
    if (isRepeated) {
      throw invalid(parent, `its parents form a cycle: ${parents.join(" > ")}`);
    }
    if (parents.length > MOST_ANCESTORS) {
      throw invalid(parent, `it has more than ${MOST_ANCESTORS} ancestors`);
    }
    lineage.push(await load(id));
  }
  return lineage;
}

/** A parent's text is filled in with the properties of the child, as Maven does it. */
export async function buildPomModel(
  root: XmlElement,
  load: PomLoader,
  importing: readonly string[] = [],
  imports = { left: MOST_IMPORTS },
): Promise<PomModel> {
  const eldestFirst = (await lineageOf(root, load)).reverse();
  const properties = new Map([...eldestFirst.flatMap(ownProperties), ...identityProperties(root)]);
  const fill = fillerFor(root, properties);
  const value: PomModel["value"] = (parent, name) =>
    fill(childOf(parent, name)?.text ?? "").trim() || undefined;
  const listed = (
    pom: XmlElement,
    listOf: (section: XmlElement) => XmlElement | undefined,
  ): PomDependency[] =>
    [pom, ...activeProfiles(pom)]
      .flatMap((section) => childrenOf(childOf(listOf(section), "dependencies"), "dependency"))
      .map((element) => readDependency(element, value));
  const byKey = (all: readonly PomDependency[]): Map<string, PomDependency> =>
    new Map(all.map((it) => [keyOfDependency(it), it]));

  const generations = eldestFirst.map((pom) =>
    listed(pom, (it) => childOf(it, "dependencyManagement")),
  );
  const stated = byKey(generations.flat());
  const isImport = ({ scope, type }: PomDependency): boolean =>
    scope === "import" && type === "pom";
  const importBom = async ({ element }: PomDependency): Promise<PomDependency[]> => {
    const id = coordinateIn(element, value);
    if (importing.includes(formatCoordinate(id))) return [];
    if (--imports.left < 0) throw invalid(element, `more than ${MOST_IMPORTS} BOMs are imported`);
    const chain = [...importing, formatCoordinate(id)];
    return [...(await buildPomModel(await load(id), load, chain, imports)).managed.values()];
  };
  // Of several BOMs the first wins, and a POM's own entries win over all. As in Gradle, and unlike
  // in Maven, a child's BOM wins over its parent's entries.
  const layers = generations.map(async (all) => {
    const entries = all.filter((it) => stated.get(keyOfDependency(it)) === it);
    const imported = await Promise.all(entries.filter(isImport).map(importBom));
    return [...imported.reverse().flat(), ...entries.filter((it) => !isImport(it))];
  });
  const managed = byKey((await Promise.all(layers)).flat());
  const [group = "", name = "", version = ""] = ["groupId", "artifactId", "version"].map((it) =>
    fill(properties.get(`project.${it}`) ?? ""),
  );
  return {
    id: { group, name, version },
    root,
    properties,
    managed,
    dependencies: byKey(eldestFirst.flatMap((pom) => listed(pom, (section) => section))),
    value,
    follow: async (id) => buildPomModel(await load(id), load),
  };
}
