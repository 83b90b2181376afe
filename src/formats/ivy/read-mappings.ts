/** The mappings of one `<dependency>`, with the descriptor's defaults applied. */
import type { Coordinate } from "../../model/coordinate.ts";
import type { Configuration, Mapping } from "../../model/descriptor.ts";
import {
  distinctMappings,
  type MappingClause,
  parseMapping,
  splitList,
} from "../../model/mapping.ts";
import { groupBy } from "../../platform/collections.ts";
import { childrenOf, invalid, required, type XmlElement } from "../xml.ts";
import type { MappingBudget } from "./mapping-budget.ts";

export interface MappingDefaults {
  /** `defaultconf`: for a dependency that gives no mapping. */
  readonly conf: string | undefined;
  /** `defaultconfmapping`: for a clause that has no arrow. */
  readonly mapping: string | undefined;
  /** With `confmappingoverride`, those that extend a configuration; else none. */
  descendantsOf(configuration: string): readonly string[];
}

export function readMappings(
  dependency: XmlElement,
  requested: Coordinate,
  defaults: MappingDefaults,
  spend: MappingBudget,
): Mapping[] {
  const parse = (text: string): MappingClause[] => {
    const clauses = parseMapping(text);
    if (!clauses) throw invalid(dependency, `"${text}" is not a configuration mapping`);
    return clauses;
  };
  const expand = (clauses: readonly MappingClause[], fallback: readonly Mapping[]): Mapping[] =>
    clauses.flatMap((clause) => {
      spend(dependency, clause.from.length * (clause.to ?? fallback).length);
      return clause.from.flatMap((from) =>
        (clause.to ?? defaultTargets(from, fallback)).map((to) => ({ from, to })),
      );
    });
  const fallback = expand(parse(defaults.mapping ?? ""), []);
  const nested = childrenOf(dependency, "conf").flatMap((conf) => {
    const from = required(conf, "name");
    const mapped = childrenOf(conf, "mapped").map((element) => required(element, "name"));
    return [...splitList(conf.attributes.mapped ?? ""), ...mapped].map((to) => ({ from, to }));
  });
  const withDescendants = (clause: MappingClause): MappingClause[] => {
    const [name = "", other] = clause.from;
    const isLoneName = !clause.to && other === undefined;
    return [clause, { from: isLoneName ? defaults.descendantsOf(name) : [], to: undefined }];
  };
  const read = (text: string): Mapping[] =>
    expand(parse(text).flatMap(withDescendants), fallback).flatMap((it) =>
      ifItsConditionHolds(it, dependency, requested),
    );
  const stated = [...read(dependency.attributes.conf ?? ""), ...nested];
  if (stated.length > 0) return distinctMappings(stated);
  return read(defaults.conf ?? defaults.mapping ?? "*->*");
}

export function descendantsAmong(
  configurations: readonly Configuration[],
): MappingDefaults["descendantsOf"] {
  const links = configurations.flatMap(({ name, extendsFrom }) =>
    extendsFrom.map((parent) => ({ name, parent })),
  );
  const children = groupBy(links, ({ parent }) => parent);
  return (configuration) => {
    const family = new Set([configuration]);
    for (const each of family) for (const { name } of children.get(each) ?? []) family.add(name);
    return [...family].slice(1);
  };
}

/** In `a->[org=acme]b` and `a->[module!=zlib]b`, the condition is about the dependency. */
function ifItsConditionHolds(
  mapping: Mapping,
  { attributes }: XmlElement,
  { group, name, version }: Coordinate,
): Mapping[] {
  const [, written, negation, value = "", to = ""] =
    /^\[([^\]!=]*)(!?)=([^\]]*)\](.*)$/.exec(mapping.to) ?? [];
  if (written === undefined) return [mapping];
  const key = written.trim().replace(/^org(ani[sz]ation)?$/, "org");
  const known = { org: group, module: name, revision: version, branch: attributes.branch };
  const extra = Object.entries(attributes).find(([each]) => each.endsWith(`:${key}`))?.[1];
  const actual = new Map(Object.entries(known)).get(key) ?? extra;
  return (actual === value.trim()) === !negation ? [{ from: mapping.from, to }] : [];
}

function defaultTargets(name: string, fallback: readonly Mapping[]): string[] {
  const targetsOf = (from: string): string[] =>
    fallback.filter((mapping) => mapping.from === from).map((mapping) => mapping.to);
  const own = targetsOf(name);
  const negated = new Set(targetsOf(`!${name}`));
  const targets = [
    ...(own.length > 0 ? own : targetsOf("%")),
    ...targetsOf("*").filter((to) => !negated.has(to)),
  ];
  if (targets.length === 0) return [name];
  return targets.map((to) => to.replace(/^[@#](?=$|\()/, () => name));
}
