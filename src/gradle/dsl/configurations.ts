/** `configurations`, with those that the project's sets imply. */
import { configurationsOf } from "../../model/configuration-set.ts";
import type { Position } from "../../platform/error.ts";
import { Host, isTrue, known, type Reach, textOf, type Value } from "../groovy/values.ts";
import { SetHost, setsOf, setTypesOf } from "./configuration-sets.ts";
import { Container } from "./container.ts";
import { flat, inModel, type ProjectContext } from "./context.ts";
import { DependencySet, exclusionOf, type ScriptDeclaration } from "./declarations.ts";
import type { Draft } from "./draft.ts";
import { ResolutionStrategy } from "./resolution-strategy.ts";

/** The members of a configuration that ws lacks, and through which it could be changed. */
const LIVE_MEMBERS = /^(incoming|outgoing|attributes|all|(all)?[aA]rtifacts|excludeRules)$/;

export class ConfigurationHost extends Host {
  readonly strategy: ResolutionStrategy;
  readonly dependencies: DependencySet;
  /** Each as `group:name`, with where it was written. */
  readonly exclusions = new Map<string, Position>();
  parents: string[] = [];
  isVisible = true;
  isTransitive = true;

  constructor(
    context: ProjectContext,
    readonly name: string,
  ) {
    super(`the configuration ${name}`, () => name);
    this.strategy = new ResolutionStrategy(context);
    this.dependencies = new DependencySet(context, name);
    this.isTaskInput = true;
    this.reachOf = (member): Reach => (LIVE_MEMBERS.test(member) ? "model" : "nothing");
  }
}

export class Configurations {
  readonly container: Container;
  readonly sets: Container;
  readonly types: Host;
  /** Configurations that a set makes. They are written down only if the script changes them. */
  readonly #implied = new Set<string>();

  constructor(private readonly context: ProjectContext) {
    this.types = setTypesOf(context);
    this.sets = setsOf(context, this.types);
    const container = new Container(context, "configurations", (name, at) => this.#make(name, at));
    this.container = container;
    // A set's prefix may follow its type, so its configurations are made when one is first wanted.
    const { get, items, method } = container;
    container.get = (name, at) =>
      this.#addImplied() ?? get(name, at) ?? (name === "all" ? items() : undefined);
    container.items = () => this.#addImplied() ?? items();
    container.method = (name) => this.#addImplied() ?? method(name);
  }

  /** In the order in which they were made. */
  get all(): ConfigurationHost[] {
    this.#addImplied();
    return [...this.container.elements.values()] as ConfigurationHost[];
  }

  find(name: string): ConfigurationHost | undefined {
    return this.all.find((it) => it.name === name);
  }

  /** The configuration and all that it extends. */
  hierarchyOf(configuration: ConfigurationHost): ConfigurationHost[] {
    const reached = new Set([configuration]);
    for (const { parents } of reached)
      for (const parent of parents) reached.add(this.find(parent) ?? configuration);
    return [...reached];
  }

  /** Its own dependencies, and those that it inherits. */
  declarationsIn(configuration: ConfigurationHost): ScriptDeclaration[] {
    return this.hierarchyOf(configuration).flatMap((it) => it.dependencies.declarations);
  }

  draftOf(name: string, at: Position): Draft {
    return this.context.draft.child("configurations", at).child(name, at);
  }

  /** `extendsFrom`, for ws's own use too. */
  extend(name: string, parents: readonly Value[], at: Position): void {
    const host = this.container.create(name, at) as ConfigurationHost;
    host.parents.push(...parents.map((it) => textOf(it, at)));
    this.draftOf(name, at).add("extendsFrom", parents, at);
  }

  #addImplied(): undefined {
    const { draft, build } = this.context;
    for (const set of this.sets.elements.values()) {
      const all = set instanceof SetHost && set.named ? configurationsOf(set.model(draft.at)) : [];
      const fresh = all.filter(({ name }) => !this.#implied.has(name));
      for (const { name } of fresh) this.#implied.add(name);
      for (const { name, extendsFrom } of fresh) {
        const made = build.bookkeeping(() => this.container.create(name, draft.at));
        (made as ConfigurationHost).parents.push(...extendsFrom);
      }
    }
  }

  #make(name: string, where: Position): Host {
    const isImplied = this.#implied.has(name);
    if (!isImplied) this.draftOf(name, where);
    const host = new ConfigurationHost(this.context, name);
    host.isVisible = !(isImplied && name === "build");
    const write = (key: string, value: Value, at: Position): boolean => {
      this.draftOf(name, at).set(key, value, at);
      return isTrue(value, at) && known(value, at) !== "false";
    };
    return inModel(this.context, host, {
      get: {
        resolutionStrategy: () => host.strategy.host,
        dependencies: () => host.dependencies,
        allDependencies: () => this.declarationsIn(host),
        hierarchy: () => this.hierarchyOf(host),
        extendsFrom: () => host.parents.flatMap((it) => this.find(it) ?? []),
        visible: () => host.isVisible,
        transitive: () => host.isTransitive,
        description: (at) => (isImplied ? null : this.draftOf(name, at).get("description")),
      },
      set: {
        visible: (value, at) => Object.assign(host, { isVisible: write("visible", value, at) }),
        transitive: (value, at) =>
          Object.assign(host, { isTransitive: write("transitive", value, at) }),
        description: (value, at) => write("description", value, at),
        extendsFrom: (value, at) => {
          host.parents = [];
          this.draftOf(name, at).fields.delete("extendsFrom");
          this.extend(name, flat([value]), at);
        },
      },
      methods: {
        extendsFrom: (args, at) => this.extend(name, flat(args), at),
        exclude: ([rule], at) => void host.exclusions.set(exclusionOf(rule, at), at),
        defaultDependencies: ([block]) => host.dependencies.beforeResolving(block, "if empty"),
        withDependencies: ([block]) => host.dependencies.beforeResolving(block, "always"),
      },
    });
  }
}
