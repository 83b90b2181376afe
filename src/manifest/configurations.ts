import {
  BUILD,
  BUILT_IN_TYPES,
  type ConfigurationSet,
  configurationsOf,
  type SetType,
} from "../model/configuration-set.ts";
import {
  type Configuration,
  hierarchyOf,
  type Mapping,
  plainConfiguration,
} from "../model/descriptor.ts";
import type { Native } from "../model/native.ts";
import type { Position } from "../platform/error.ts";
import { nearest, suggest } from "../platform/text/wording.ts";
import { withImpliedMappings } from "./implied-mappings.ts";
import { impliedSet, publishedPartOf } from "./native.ts";
import { isConfigurationName } from "./schema/configurations.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { ValidatedFile } from "./validated-file.ts";

/** Configurations that come into being when a mapping needs them. */
const IMPLIED = [plainConfiguration("default"), BUILD];

function isPrivateByName(name: string): boolean {
  return name.startsWith("private");
}

/** A project's set types, sets and configurations. */
export class ProjectConfigurations {
  readonly sets = new Map<string, ConfigurationSet>();
  readonly #types = new Map(BUILT_IN_TYPES);
  readonly #byName = new Map<string, Configuration>();

  constructor(
    private readonly source: ValidatedFile<Manifest>,
    private readonly native: Native | undefined,
  ) {
    this.#readTypes();
    for (const [name, entry] of source.data.configurationSets ?? []) {
      const type = this.type(entry.type, source.valueAt("configurationSets", name, "type"));
      // A stand-in for an unknown type keeps one mistake from being reported at every use.
      const set = { type: type ?? (BUILT_IN_TYPES.get("DLL") as SetType), prefix: entry.prefix };
      this.sets.set(name, set);
    }
    if (native && this.sets.size === 0) this.sets.set("main", impliedSet(native));
    for (const [name, set] of this.sets)
      if (native) this.sets.set(name, publishedPartOf(source, set, native));
    for (const each of [...this.sets.values()].flatMap(configurationsOf))
      this.#byName.set(each.name, each);
    this.#readDeclared();
  }

  get all(): Configuration[] {
    return [...this.#byName.values()];
  }

  get names(): string[] {
    return [...this.#byName.keys()];
  }

  type(name: string, position: Position): SetType | undefined {
    const message = `unknown configuration set type "${name}"`;
    return (
      this.#types.get(name) ??
      this.source.addProblem(position, message, suggest(name, this.#types.keys()))
    );
  }

  /** The mapping of a dependency that has no other. */
  fromDefault(to: string): Mapping[] {
    this.use("default");
    return [{ from: "default", to }];
  }

  /** The mappings that a dependency states, with those that native components need of it. */
  complete(stated: readonly Mapping[] | undefined, path: string): readonly Mapping[] | undefined {
    return withImpliedMappings(stated, path.replaceAll("\\", "/"), this.native, this.sets);
  }

  /** Whether the configuration exists, once it has been added if it is an implied one. */
  use(name: string): boolean {
    const implied = IMPLIED.find((each) => each.name === name);
    if (implied && !this.#byName.has(name)) this.#byName.set(name, implied);
    return this.#byName.has(name);
  }

  add(name: string): void {
    if (this.use(name)) return;
    this.#byName.set(name, { ...plainConfiguration(name), visible: !isPrivateByName(name) });
  }

  /** Like `use`, but an unknown name is a complaint. */
  require(name: string, position: Position): boolean {
    if (this.use(name)) return true;
    const similar = nearest(name, this.names);
    const guess = similar ? `did you mean "${similar}"? If not, ` : "";
    const hint = `${guess}list it under configurations`;
    this.source.addProblem(position, `this project has no configuration "${name}"`, hint);
    return false;
  }

  #readTypes(): void {
    for (const [name, entry] of this.source.data.configurationSetTypes ?? []) {
      const position = this.source.valueAt("configurationSetTypes", name, "like");
      const like = this.type(entry.like, position);
      if (!like) continue;
      this.#types.set(name, {
        kind: like.kind,
        platforms: entry.platforms ?? like.platforms,
        configurations: entry.configurations ?? like.configurations,
        flavors: entry.flavors ?? like.flavors,
      });
    }
  }

  #readDeclared(): void {
    const { source } = this;
    const declared = source.data.configurations ?? new Map<string, undefined>();
    for (const [name, entry] of declared) {
      if (!isConfigurationName(name)) {
        const message = `"${name}" cannot be a configuration's name`;
        const position = source.keyAt("configurations", name);
        source.addProblem(position, message, "use no spaces or symbols");
      }
      const base = this.#byName.get(name) ?? plainConfiguration(name);
      this.#byName.set(name, {
        name,
        extendsFrom: [...new Set([...base.extendsFrom, ...(entry?.extendsFrom ?? [])])],
        visible: !isPrivateByName(name) && (entry?.visible ?? base.visible),
        transitive: entry?.transitive ?? true,
        description: entry?.description,
      });
    }
    for (const [name, entry] of declared) {
      for (const [index, parent] of (entry?.extendsFrom ?? []).entries()) {
        const position = source.valueAt("configurations", name, "extendsFrom", index);
        if (this.require(parent, position) && hierarchyOf(this.all, parent).includes(name)) {
          const message = `the configuration "${name}" extends itself, by way of "${parent}"`;
          source.addProblem(position, message, "remove one extendsFrom of the cycle");
        }
      }
    }
  }
}
