/** What was found in one list of repositories, kept as parsed: XML would be most of a warm run. */
import type { Cache } from "../../cache/cache.ts";
import type { Journal } from "../../cache/journal.ts";
import type { Artifact, Configuration, Descriptor, Scoped } from "../../model/descriptor.ts";
import type { RepositorySpec } from "../../model/repository-spec.ts";
import { BUILD } from "../../platform/build.ts";
import { remember } from "../../platform/collections.ts";
import { keyOf } from "../../platform/digest.ts";
import type { Lookup } from "./lookup.ts";

export interface Finding extends Pick<Lookup, "texts" | "seen"> {
  readonly descriptor: Descriptor;
  /** The index of the repository. */
  readonly at: number;
  /** When to ask the repositories again, if ever. */
  readonly until?: number;
}

/**
 * Most modules of a team differ only in their name and their dependencies. What they have in
 * common is stored and read once.
 */
interface Template {
  readonly configurations: readonly Configuration[];
  /** With `isPrefixed`, the name follows that of the module. */
  readonly artifacts: readonly (readonly [artifact: Artifact & Scoped, isPrefixed: boolean])[];
}

interface Stored extends Omit<Finding, "descriptor"> {
  readonly template: string;
  readonly descriptor: Omit<Descriptor, keyof Template>;
}

export class Findings {
  readonly #stored: Journal<Stored>;
  readonly #templates: Journal<Template>;
  readonly #read = new Map<string, Template | undefined>();

  constructor(cache: Cache, repositories: readonly RepositorySpec[]) {
    // Another build of ws may give the values another shape.
    this.#stored = cache.journal(keyOf([BUILD.id, repositories]));
    this.#templates = cache.journal(keyOf([BUILD.id, repositories, "templates"]));
  }

  recall(coordinate: string): Finding | undefined {
    const stored = this.#stored.recall(coordinate);
    const key = stored?.template;
    const template = key && remember(this.#read, key, () => this.#templates.recall(key));
    if (!template) return undefined;
    const { descriptor } = stored;
    const prefix = descriptor.id.name;
    const artifacts = template.artifacts.map(([artifact, isPrefixed]) =>
      isPrefixed ? { ...artifact, name: prefix + artifact.name } : artifact,
    );
    const { configurations } = template;
    return Object.assign(stored, {
      descriptor: Object.assign(descriptor, { configurations, artifacts }),
    });
  }

  keep(coordinate: string, finding: Finding): void {
    const { configurations, artifacts, ...descriptor } = finding.descriptor;
    const prefix = descriptor.id.name;
    const template: Template = {
      configurations,
      artifacts: artifacts.map((it) =>
        it.name.startsWith(prefix)
          ? [{ ...it, name: it.name.slice(prefix.length) }, true]
          : [it, false],
      ),
    };
    const key = keyOf(template);
    this.#templates.keep(key, template);
    this.#stored.keep(coordinate, { ...finding, descriptor, template: key });
  }
}
