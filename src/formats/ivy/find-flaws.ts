/**
 * Mistakes in ivy.xml that lose an artifact, a dependency or an exclusion. Gradle refuses such a
 * module. ws warns and goes on, since its users can rarely mend what another team published.
 */

import type { Descriptor, Flaw } from "../../model/descriptor.ts";
import { javaRegExp } from "../../model/java-regexp.ts";
import { childOf, childrenOf, type XmlElement } from "../xml.ts";
import { defaultMatcherOf, readExclusion } from "./read-exclusions.ts";
import { locationOfInclude } from "./read-includes.ts";

const MOST_FLAWS = 5;

/** What each element may hold, beside those of another namespace. */
const CHILDREN = new Map([
  ["ivy-module", ["info", "configurations", "publications", "dependencies", "conflicts"]],
  ["configurations", ["conf"]],
  ["publications", ["artifact"]],
  ["dependencies", ["dependency", "exclude", "override", "conflict"]],
  ["dependency", ["conf", "artifact", "include", "exclude"]],
]);

type FlawedElement = [element: XmlElement, message: string];
type IsUnknown = (configuration: string) => boolean;

function* inElements(parent: XmlElement): Generator<FlawedElement> {
  const known = CHILDREN.get(parent.name);
  if (!known) return;
  for (const child of parent.children) {
    if (known.includes(child.name)) yield* inElements(child);
    else if (parent.name === "configurations" && child.name === "include") {
      const location = locationOfInclude(child);
      yield [child, `the <include> of "${location}" names no file in the repository`];
    } else if (!child.name.includes(":"))
      yield [child, `<${child.name}> is not read in <${parent.name}>`];
  }
}

function* inExclusions(root: XmlElement, isUnknown: IsUnknown): Generator<FlawedElement> {
  const list = childOf(root, "dependencies");
  const holders = [list, ...childrenOf(list, "dependency")];
  for (const element of holders.flatMap((holder) => childrenOf(holder, "exclude"))) {
    const exclusion = readExclusion(element, defaultMatcherOf(root));
    const { group, name, artifact, matcher, configurations } = exclusion;
    const unknown = configurations.find(isUnknown);
    if (unknown) yield [element, `an exclusion is in "${unknown}", which is no configuration`];
    if (matcher !== "regexp" && matcher !== "exactOrRegexp") continue;
    for (const pattern of [group, name, ...Object.values(artifact ?? {})]) {
      if (pattern !== "*" && !javaRegExp(pattern))
        yield [element, `"${pattern}" is not a regular expression that ws understands`];
    }
  }
}

function* inScopes(
  root: XmlElement,
  module: Descriptor,
  isUnknown: IsUnknown,
): Generator<FlawedElement> {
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

/** `module` is what was read from `root`. */
export function findFlaws(root: XmlElement, module: Descriptor): Flaw[] {
  const declared = new Set(["*", "%", ...module.configurations.map(({ name }) => name)]);
  const isUnknown: IsUnknown = (name) => !declared.has(name) && !name.startsWith("!");
  return [
    ...inElements(root),
    ...inScopes(root, module, isUnknown),
    ...inExclusions(root, isUnknown),
  ]
    .slice(0, MOST_FLAWS)
    .map(([element, message]) => ({ message, position: element.position() }));
}
