/** A descriptor without its private configurations, in which the public ones mean the same. */

import type { Configuration, Descriptor, Scoped } from "../model/descriptor.ts";
import { distinctMappings } from "../model/mapping.ts";

export function withoutPrivateConfigurations(descriptor: Descriptor): Descriptor {
  const { configurations } = descriptor;
  const hidden = new Map(configurations.filter((it) => !it.visible).map((it) => [it.name, it]));
  /** What it extends, directly or by way of private configurations alone. */
  const parentsOf = ({ extendsFrom }: Configuration): string[] => {
    const parents = new Set(extendsFrom);
    for (const name of parents) {
      for (const next of hidden.get(name)?.extendsFrom ?? []) parents.add(next);
    }
    return [...parents];
  };
  const kept = configurations.filter((it) => it.visible);
  /** The public configurations that take over what `name` holds. */
  const heirsOf = (name: string): string[] =>
    hidden.has(name)
      ? kept.filter((it) => parentsOf(it).includes(name)).map((it) => it.name)
      : [name];
  const rescoped = <T extends Scoped>(item: T): T[] => {
    const names = [...new Set(item.configurations.flatMap(heirsOf))];
    return names.length > 0 ? [{ ...item, configurations: names }] : [];
  };
  return {
    ...descriptor,
    configurations: kept.map((it) => ({
      ...it,
      extendsFrom: parentsOf(it).filter((name) => !hidden.has(name)),
    })),
    artifacts: descriptor.artifacts.flatMap(rescoped),
    exclusions: descriptor.exclusions.flatMap(rescoped),
    dependencies: descriptor.dependencies.flatMap((dependency) => {
      const mappings = dependency.mappings.flatMap(({ from, to }) => {
        // `@` stands for the name on the left, which is about to change.
        const target = hidden.has(from) ? to.replace(/^@$|(?<=\()@(?=\)$)/, () => from) : to;
        return heirsOf(from).map((heir) => ({ from: heir, to: target }));
      });
      return mappings.length > 0 ? { ...dependency, mappings: distinctMappings(mappings) } : [];
    }),
  };
}
