/** Holy Gradle's all-dependencies.xml: for each configuration, the flat list of what it uses. */
import type { Coordinate } from "../model/coordinate.ts";
import { childrenOf, invalid, parseXml, required } from "./xml.ts";
import { element, formatXml, type XmlNode } from "./xml-writer.ts";

export const ALL_DEPENDENCIES = "all-dependencies.xml";

export interface UsedModule {
  readonly id: Coordinate;
  readonly configuration: string | undefined;
  /** The folder that stands in for the module, if one does. */
  readonly sourcePath: string | undefined;
}

export type AllDependencies = ReadonlyMap<string, readonly UsedModule[]>;

export function readAllDependencies(text: string, source: string): AllDependencies {
  const root = parseXml(text, source);
  if (root.name !== "Configurations") throw invalid(root, "expected <Configurations>");
  return new Map(
    childrenOf(root, "Configuration").map((configuration) => [
      required(configuration, "name"),
      childrenOf(configuration, "Dependency").map((used) => {
        const { group = "", configuration: name, sourcePath } = used.attributes;
        const id = { group, name: required(used, "name"), version: required(used, "version") };
        return { id, configuration: name, sourcePath };
      }),
    ]),
  );
}

export function formatAllDependencies(all: AllDependencies): string {
  const dependencyElement = ({ id, configuration, sourcePath }: UsedModule): XmlNode => {
    const { name, group, version } = id;
    return element("Dependency", { name, group, version, configuration, sourcePath });
  };
  const configurations = [...all].map(([name, uses]) =>
    element("Configuration", { name }, uses.map(dependencyElement)),
  );
  return formatXml(element("Configurations", {}, configurations));
}
