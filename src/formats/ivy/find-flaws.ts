/**
 * Mistakes in ivy.xml that lose an artifact, a dependency or an exclusion. Gradle refuses such a
 * module. ws warns and goes on, since its users can rarely mend what another team published.
 */
import type { Descriptor, Flaw } from "../../model/descriptor.ts";
import { javaRegExp } from "../../model/java-regexp.ts";
import { childOf, childrenOf, type XmlElement } from "../xml.ts";

const MOST_FLAWS = 5;

/** What each element may hold, beside those of another namespace. */
const CHILDREN = new Map([
  ["ivy-module", ["info", "configurations", "publications", "dependencies", "conflicts"]],
  ["configurations", ["conf"]],
  ["publications", ["artifact"]],
  ["dependencies", ["dependency", "exclude", "override", "conflict"]],
  ["dependency", ["conf", "artifact", "include", "exclude"]],
]);

type Found = [element: XmlElement, message: string];

function* inElements(parent: XmlElement): Generator<Found> {
  const known = CHILDREN.get(parent.name);
  if (!known) return;
  for (const child of parent.children) {
    if (child.name === "exclude") yield* inExclusion(child);
    if (known.includes(child.name)) yield* inElements(child);
    else if (!child.name.includes(":"))
      yield [child, `<${child.name}> is not read in <${parent.name}>`];
  }
}

function* inExclusion(element: XmlElement): Generator<Found> {
  const { matcher, org, module, name, artifact, type, ext } = element.attributes;
  if (matcher !== "regexp" && matcher !== "exactOrRegexp") return;
  for (const pattern of [org, module, name, artifact, type, ext]) {
    if (pattern !== undefined && pattern !== "*" && !javaRegExp(pattern))
      yield [element, `"${pattern}" is not a regular expression that ws understands`];
  }
}

function* inConfigurationNames(root: XmlElement, module: Descriptor): Generator<Found> {
  const declared = new Set(["*", "%", ...module.configurations.map(({ name }) => name)]);
  const isUnknown = (name: string): boolean => !declared.has(name) && !name.startsWith("!");
  const artifacts = childrenOf(childOf(root, "publications"), "artifact");
  for (const [index, element] of artifacts.entries()) {
    const unknown = module.artifacts[index]?.configurations.find(isUnknown);
    if (unknown) yield [element, `an artifact is in "${unknown}", which is no configuration`];
  }
  const dependencies = childrenOf(childOf(root, "dependencies"), "dependency");
  for (const [index, element] of dependencies.entries()) {
    // Those of its parents come first.
    const { mappings = [] } = module.dependencies.at(index - dependencies.length) ?? {};
    const unknown = mappings.find(({ from }) => isUnknown(from))?.from;
    if (unknown)
      yield [element, `a dependency is mapped from "${unknown}", which is no configuration`];
  }
}

/** `module` is what was read from `root`. Undefined if all is well. */
export function findFlaws(root: XmlElement, module: Descriptor): Flaw[] | undefined {
  const found = [...inElements(root), ...inConfigurationNames(root, module)].slice(0, MOST_FLAWS);
  if (found.length === 0) return undefined;
  return found.map(([element, message]) => ({ message, position: element.position() }));
}
