/** `configurations`, `configurationSets` and `configurationSetTypes`. */
import {
  BUILT_IN_TYPES,
  type ConfigurationSet,
  configurationsOf,
  nameIn,
  variantsOf,
} from "../../model/configuration-set.ts";
import { remember } from "../../platform/collections.ts";
import type { Position } from "../../platform/error.ts";
import { scriptError } from "../groovy/syntax.ts";
import { configure, furnish, Host, textOf, type Value } from "../groovy/values.ts";
import { Container } from "./container.ts";
import { flat, type ScriptContext } from "./context.ts";
import { asText, type Draft, plainText, type Text } from "./draft.ts";

/** A set type, or a set: one of this project's if it has a name, else one that `makeSet` made. */
export class SetHost extends Host {
  type: string | undefined;
  prefix: string | undefined;

  constructor(readonly setName?: string) {
    super("a configuration set", () => setName ?? this.type ?? "");
  }

  model(at: Position): ConfigurationSet {
    const type = BUILT_IN_TYPES.get(this.type ?? "");
    if (type) return { type, prefix: this.prefix };
    throw scriptError(
      `the configuration set "${this.setName}" has no type`,
      at,
      "add: type configurationSetTypes.DLL_64",
    );
  }
}

/** Each configuration's name, by its values on the axes. */
function namesByAxes(set: ConfigurationSet): Map<Value, Value> {
  const names = configurationsOf(set).map(({ name }) => name);
  const entries = (["import", "runtime", "debugging"] as const).flatMap((stage) =>
    ["common" as const, ...variantsOf(set.type)].flatMap((variant): [Value, Value][] => {
      const axes =
        variant === "common"
          ? {}
          : { Platform: variant.platform, Configuration: variant.configuration };
      const key = new Map<Value, Value>(
        Object.entries({ stage, ...axes }).flatMap(([axis, value]) =>
          value ? [[axis, value]] : [],
        ),
      );
      return names.includes(nameIn(set, stage, variant))
        ? [[key, nameIn(set, stage, variant)]]
        : [];
    }),
  );
  return new Map(entries);
}

export function exclusionOf(value: Value | undefined, at: Position): string {
  if (!(value instanceof Map))
    throw scriptError(
      "exclude takes group: and module:",
      at,
      'ws.yaml says exclude: ["group:name"]',
    );
  return ["group", "module"].map((key) => textOf(value.get(key) ?? "*", at)).join(":");
}

export class ConfigurationBlocks {
  readonly configurations: Container;
  readonly sets: Container;
  readonly types = new Host("configurationSetTypes");
  readonly #context: ScriptContext;
  /** Configurations that a set makes. They are written down only if the script changes them. */
  readonly #implied = new Set<string>();
  /** For each rule of a resolution strategy, the configurations that have it. */
  readonly #rules = new Map<
    string,
    {
      readonly key: string;
      readonly value: Text;
      readonly at: Position;
      readonly names: Set<string>;
    }
  >();

  constructor(context: ScriptContext) {
    this.#context = context;
    this.configurations = new Container("configurations", (name, at) =>
      this.#configuration(name, at),
    );
    this.sets = new Container("configurationSets", (name, at) =>
      this.#set(new SetHost(name), context.draft.child("configurationSets", at).child(name, at)),
    );
    this.types.get = (name) =>
      BUILT_IN_TYPES.has(name)
        ? this.#set(Object.assign(new SetHost(), { type: name }))
        : undefined;
    this.types.create = (name, at) => {
      throw scriptError(
        `ws cannot read a set type "${name}" that a script defines`,
        at,
        "ws.yaml says configurationSetTypes: { NAME: { like: LIB, platforms: [...] } }",
      );
    };
    // A set's prefix may follow its type, so its configurations are made when one is first wanted.
    const { get, items } = this.configurations;
    this.configurations.get = (name, at) => this.materialize() ?? get(name, at);
    this.configurations.items = () => this.materialize() ?? items?.() ?? [];
    const { method } = this.configurations;
    this.configurations.method = (name) => this.materialize() ?? method(name);
  }

  materialize(): undefined {
    const { at } = this.#context.draft;
    for (const set of this.sets.elements.values()) {
      const names = set instanceof SetHost && set.type ? configurationsOf(set.model(at)) : [];
      const fresh = names.filter(({ name }) => !this.#implied.has(name));
      for (const { name } of fresh) this.#implied.add(name);
      for (const { name } of fresh) this.configurations.create(name, at);
    }
  }

  /** ws has one resolution strategy for a whole project, so every configuration must have the same. */
  finish(): void {
    this.materialize();
    for (const { key, value, at, names } of this.#rules.values()) {
      const settings = this.#context.draft.child("dependenciesSettings", at);
      const isEverywhere = names.size === this.configurations.elements.size;
      if (key === "exclude" && !isEverywhere)
        for (const name of names) this.#draftOf(name, at).add(key, [value], at);
      else if (!isEverywhere)
        throw scriptError(
          "this holds for some configurations only",
          at,
          "put it into configurations.all; ws.yaml says dependenciesSettings: { force: [...] }",
        );
      else if (key === "defaultFailOnVersionConflict") settings.set(key, value, at);
      else settings.add(key, [value], at);
    }
  }

  #draftOf(name: string, at: Position): Draft {
    return this.#context.draft.child("configurations", at).child(name, at);
  }

  #configuration(name: string, where: Position): Host {
    if (!this.#implied.has(name)) this.#draftOf(name, where);
    const rule = (key: string, values: readonly Value[], at: Position): void => {
      for (const value of flat(values).map((it) => asText(it, at))) {
        remember(this.#rules, `${key} ${plainText(value)}`, () => ({
          key,
          value,
          at,
          names: new Set<string>(),
        })).names.add(name);
      }
    };
    const strategy = furnish(new Host("resolutionStrategy"), {
      set: { forcedModules: (value, at) => rule("force", [value], at) },
      methods: {
        force: (args, at) => rule("force", args, at),
        failOnVersionConflict: (_, at) => rule("defaultFailOnVersionConflict", [true], at),
        // ws.lock and `changing` decide when to ask again.
        ...{ cacheDynamicVersionsFor: () => null, cacheChangingModulesFor: () => null },
      },
    });
    const setter = (key: string) => (value: Value, at: Position) =>
      this.#draftOf(name, at).set(key, value, at);
    const extend = (args: readonly Value[], at: Position): void =>
      void this.#draftOf(name, at).add("extendsFrom", flat(args), at);
    const isVisible = (at: Position): boolean => {
      const stated = this.#implied.has(name) ? null : this.#draftOf(name, at).get("visible");
      return stated === null ? name !== "build" || !this.#implied.has(name) : stated === "true";
    };
    return furnish(new Host(`the configuration ${name}`, () => name), {
      get: { resolutionStrategy: () => strategy, visible: isVisible },
      set: {
        visible: setter("visible"),
        transitive: setter("transitive"),
        description: setter("description"),
        extendsFrom: (value, at) => extend([value], at),
      },
      methods: {
        extendsFrom: extend,
        exclude: ([value], at) => rule("exclude", [exclusionOf(value, at)], at),
      },
    });
  }

  #set(host: SetHost, draft?: Draft): SetHost {
    const names = (at: Position): Map<Value, Value> => namesByAxes(host.model(at));
    const axes = (at: Position): Value => {
      const { platforms, configurations } = host.model(at).type;
      const all = {
        stage: ["import", "runtime", "debugging"],
        Platform: [...platforms],
        Configuration: [...configurations],
      };
      return new Map<Value, Value>(Object.entries(all).filter(([, values]) => values.length > 0));
    };
    return furnish(host, {
      get: {
        axes,
        configurationNames: names,
        configurationNamesMap: names,
        prefix: () => host.prefix ?? null,
        type: (at) => this.types.get(host.type ?? "", at) ?? null,
      },
      set: {
        type: (value, at) => {
          host.type = value instanceof SetHost ? value.type : textOf(value, at);
          draft?.set("type", host.type ?? null, at);
        },
        prefix: (value, at) => {
          host.prefix = textOf(value, at);
          draft?.set("prefix", value, at);
        },
      },
      methods: {
        makeSet: (args) =>
          configure(this.#set(Object.assign(new SetHost(), { type: host.type })), args.at(-1)),
        getConfigurations: (_, at) =>
          new Map(
            [...names(at)].map(([key, name]) => [
              key,
              this.configurations.get(String(name), at) ?? null,
            ]),
          ),
      },
    });
  }
}
