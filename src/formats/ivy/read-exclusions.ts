import type { Exclusion } from "../../model/descriptor.ts";
import { childrenOf, invalid, type XmlElement } from "../xml.ts";
import { readScope } from "./read-scope.ts";

const MATCHERS = ["exact", "regexp", "exactOrRegexp", "glob"] as const;

/** Before version 1.3 of the format, every name could be a regular expression. */
export function defaultMatcherOf(root: XmlElement): string {
  return /^1\.[012]$/.test(root.attributes.version ?? "") ? "exactOrRegexp" : "exact";
}

export function readExclusion(element: XmlElement, defaultMatcher: string): Exclusion {
  const { org = "*", module = "*", type = "*", ext = type } = element.attributes;
  const written = element.attributes.matcher ?? defaultMatcher;
  const name = element.attributes.name ?? element.attributes.artifact ?? "*";
  const matcher = MATCHERS.find((it) => it === written);
  if (!matcher) throw invalid(element, `"${written}" is not a matcher`);
  const artifact = [name, type, ext].every((it) => it === "*") ? undefined : { name, type, ext };
  return { group: org, name: module, artifact, matcher, ...readScope(element) };
}

export function readExclusions(
  parent: XmlElement | undefined,
  defaultMatcher: string,
): Exclusion[] {
  return childrenOf(parent, "exclude").map((element) => readExclusion(element, defaultMatcher));
}
