/**
 * What was found in one list of repositories, kept as parsed: XML would be most of a warm run.
 *
 * Most modules of a team differ only in their names and in those of their dependencies. The rest is
 * stored once, under its digest, and all that are recalled share it. So do equal dependencies.
 */

import type { Cache } from "../../cache/cache.ts";
import type { Journal } from "../../cache/journal.ts";
import { type Coordinate, formatCoordinate } from "../../model/coordinate.ts";
import type { Dependency, Descriptor } from "../../model/descriptor.ts";
import type { RepositorySpec } from "../../model/repository-spec.ts";
import { BUILD } from "../../platform/build.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { keyOf } from "../../platform/digest.ts";
import type { Lookup } from "./lookup.ts";
import { ModuleTemplate, type StoredTemplate, templateOf } from "./module-template.ts";

export interface CachedDescriptor extends Pick<Lookup, "texts" | "seen"> {
  readonly descriptor: Descriptor;
  /** The index of the repository. */
  readonly at: number;
  /** When to ask the repositories again, if ever. */
  readonly until?: number;
}

type DependencyTemplate = Omit<Dependency, "requested">;

interface Stored extends Omit<CachedDescriptor, "descriptor"> {
  readonly id: Coordinate;
  readonly template: string;
  /** Each is `template:group:name:version`. The readers refuse a colon in a coordinate. */
  readonly needs: readonly string[];
}

export class Findings {
  readonly #stored: Journal<Stored>;
  readonly #templates: Journal<StoredTemplate | DependencyTemplate>;
  readonly #moduleTemplates = new Map<string, ModuleTemplate | undefined>();
  readonly #dependencyTemplates = new Map<string, DependencyTemplate | undefined>();
  readonly #dependencies = new Map<string, Dependency>();

  constructor(cache: Cache, repositories: readonly RepositorySpec[]) {
    // Another build of ws may give the values another shape.
    this.#stored = cache.journal(keyOf([BUILD.id, repositories]));
    this.#templates = cache.journal(keyOf([BUILD.id, repositories, "templates"]));
  }

  recall(coordinate: string): CachedDescriptor | undefined {
    const stored = this.#stored.recall(coordinate);
    const template = stored && this.#moduleTemplate(stored.template);
    if (!template) return undefined;
    const { id, needs, at, texts, seen, until } = stored;
    const dependencies = needs.map((need) => this.#dependencies.get(need) ?? this.#revive(need));
    if (dependencies.includes(undefined)) return undefined;
    return { descriptor: template.fill(id, dependencies as Dependency[]), at, texts, seen, until };
  }

  keep(coordinate: string, { descriptor, ...finding }: CachedDescriptor): void {
    const template = this.#store(templateOf(descriptor));
    const needs = descriptor.dependencies.map(
      ({ requested, ...rest }) => `${this.#store(rest)}:${formatCoordinate(requested)}`,
    );
    this.#stored.keep(coordinate, { ...finding, id: descriptor.id, template, needs });
  }

  #store(template: StoredTemplate | DependencyTemplate): string {
    const key = keyOf(template);
    this.#templates.keep(key, template);
    return key;
  }

  #moduleTemplate(key: string): ModuleTemplate | undefined {
    return getOrCreate(this.#moduleTemplates, key, () => {
      const stored = this.#templates.recall(key) as StoredTemplate | undefined;
      return stored && new ModuleTemplate(stored);
    });
  }

  #revive(need: string): Dependency | undefined {
    const [key = "", group = "", name = "", version = ""] = need.split(":");
    const template = getOrCreate(
      this.#dependencyTemplates,
      key,
      () => this.#templates.recall(key) as DependencyTemplate | undefined,
    );
    if (!template) return undefined;
    const dependency = { requested: { group, name, version }, ...template };
    this.#dependencies.set(need, dependency);
    return dependency;
  }
}
