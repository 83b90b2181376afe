/** `configurationSets` and `configurationSetTypes`. */
import {
  BUILT_IN_TYPES,
  type ConfigurationSet,
  configurationsOf,
  nameIn,
  type SetKind,
  type SetType,
  STAGES,
  variantsOf,
} from "../../model/configuration-set.ts";
import type { Position } from "../../platform/error.ts";
import { NotEvaluated } from "../groovy/errors.ts";
import { configure, withMembers } from "../groovy/members.ts";
import { scriptError } from "../groovy/syntax.ts";
import { Host, itemsOf, mapViews, textOf, type Value } from "../groovy/values.ts";
import { Container } from "./container.ts";
import { inModel, modelHost, type ProjectContext } from "./context.ts";
import type { Draft } from "./draft.ts";

/** Holy Gradle's classes for set types. */
const TYPE_CLASSES = new Map<string, SetKind>([
  ["WindowsDynamicLibraryConfigurationSetType", "DLL"],
  ["WindowsStaticLibraryConfigurationSetType", "LIB"],
  ["WindowsExecutableConfigurationSetType", "EXE"],
]);

interface NamedType {
  readonly name: string;
  readonly type: SetType;
}

/** A set type, or a set: one of a project's if it has a name, else one that `makeSet` made. */
export class SetHost extends Host {
  prefix: string | undefined;

  constructor(
    public named: NamedType | undefined,
    readonly setName?: string,
  ) {
    super("a configuration set", () => setName ?? this.named?.name ?? "");
  }

  model(at: Position): ConfigurationSet {
    if (this.named) return { type: this.named.type, prefix: this.prefix };
    const message = `the configuration set "${this.setName}" has no type`;
    throw scriptError(message, at, "add: type configurationSetTypes.DLL_64");
  }

  /** The name of its type, which is written into the project's manifest if a script made it. */
  typeNameIn({ draft }: ProjectContext, at: Position): string {
    const { type } = this.model(at);
    const name = this.named?.name ?? "";
    if (BUILT_IN_TYPES.get(name) === type) return name;
    const entry = draft.child("configurationSetTypes", at).child(name, at);
    entry.fields.clear();
    entry.set("like", type.kind, at);
    entry.add("platforms", type.platforms, at).add("configurations", type.configurations, at);
    return name;
  }
}

/** Each configuration's name, by its values on the axes. */
function namesByAxes(set: ConfigurationSet): Map<Value, string> {
  const names = configurationsOf(set).map(({ name }) => name);
  const byAxes = new Map<Value, string>();
  for (const stage of STAGES) {
    for (const variant of ["common" as const, ...variantsOf(set.type)]) {
      const key = new Map<Value, Value>([["stage", stage]]);
      if (variant !== "common" && variant.platform) key.set("Platform", variant.platform);
      if (variant !== "common" && variant.configuration)
        key.set("Configuration", variant.configuration);
      const name = nameIn(set, stage, variant);
      if (names.includes(name)) byAxes.set(key, name);
    }
  }
  return byAxes;
}

/** Holy Gradle once gave these as maps, and scripts of both ages exist. */
function listAndMap(map: Map<Value, Value>): Value[] {
  const list = [...map.values()];
  mapViews.set(list, map);
  return list;
}

/** What every set and set type can be asked. */
function describedSet(host: SetHost): SetHost {
  const axes = (at: Position): Value => {
    const { platforms, configurations } = host.model(at).type;
    const all = {
      stage: [...STAGES],
      Platform: [...platforms],
      Configuration: [...configurations],
    };
    return new Map<Value, Value>(Object.entries(all).filter(([, values]) => values.length > 0));
  };
  const configurations = ([project]: readonly Value[], at: Position): Map<Value, Value> => {
    const container = project instanceof Host ? project.get("configurations", at) : undefined;
    if (!(container instanceof Container))
      throw scriptError("getConfigurations takes a project", at, "pass `project`");
    const named = (name: string): Value => container.get(name, at) ?? container.create(name, at);
    return new Map([...namesByAxes(host.model(at))].map(([key, name]) => [key, named(name)]));
  };
  const type = (): Value => (host.named ? freeSet(host.named) : null);
  return withMembers(host, {
    get: {
      axes,
      configurationNames: (at) => listAndMap(namesByAxes(host.model(at))),
      configurationNamesMap: (at) => namesByAxes(host.model(at)),
      prefix: () => host.prefix ?? null,
      name: () => host.named?.name ?? null,
      type,
      typeAsDefault: type,
    },
    queries: {
      makeSet: (args) => configure(freeSet(host.named), args.at(-1)),
      getConfigurations: (args, at) => listAndMap(configurations(args, at)),
      getConfigurationsMap: configurations,
    },
  });
}

/** One that belongs to no project, so that to change it changes no model. */
function freeSet(named: NamedType | undefined): SetHost {
  const host = describedSet(new SetHost(named));
  const prefix = (value: Value, at: Position): void => {
    host.prefix = textOf(value, at);
  };
  return withMembers(host, { set: { prefix } });
}

/** `new WindowsDynamicLibraryConfigurationSetType(...)` and its like. */
export function newSetType(type: string, args: readonly Value[], at: Position): Host | undefined {
  const kind = TYPE_CLASSES.get(type);
  if (!kind) return undefined;
  const usual = BUILT_IN_TYPES.get(kind) as SetType;
  const [name, platforms, configurations] = args;
  const axis = (given: Value | undefined, fallback: readonly string[]): readonly string[] =>
    given === undefined ? fallback : itemsOf(given, at).map((it) => textOf(it, at));
  return freeSet({
    name: textOf(name, at),
    type: {
      ...usual,
      platforms: axis(platforms, usual.platforms),
      configurations: axis(configurations, usual.configurations),
    },
  });
}

export function setTypesOf(context: ProjectContext): Host {
  const types = new Map([...BUILT_IN_TYPES].map(([name, type]) => [name, { name, type }]));
  const add = ([made]: readonly Value[], at: Position): void => {
    if (!(made instanceof SetHost && made.named)) {
      const hint = `make it with one of: ${[...TYPE_CLASSES.keys()].join(", ")}`;
      throw scriptError("ws cannot read this set type", at, hint);
    }
    types.set(made.typeNameIn(context, at), made.named);
  };
  const find = (name: string): Host | undefined =>
    types.has(name) ? freeSet(types.get(name)) : undefined;
  const missing = (name: string, at: Position): never => {
    const hint = `add it first: configurationSetTypes.add(new ${[...TYPE_CLASSES.keys()][0]}(...))`;
    throw new NotEvaluated(`there is no configuration set type "${name}"`, at, hint);
  };
  const host = modelHost(context, "configurationSetTypes", {});
  host.get = find;
  host.create = missing;
  host.items = () => [...types.keys()].sort().flatMap((name) => find(name) ?? []);
  return withMembers(host, {
    get: { names: () => [...types.keys()].sort() },
    methods: { add, leftShift: add },
    queries: {
      findByName: ([name], at) => find(textOf(name, at)) ?? null,
      getByName: ([name], at) => find(textOf(name, at)) ?? missing(textOf(name, at), at),
    },
  });
}

export function setsOf(context: ProjectContext, types: Host): Container {
  return new Container(context, "configurationSets", (name, where) => {
    const draft: Draft = context.draft.child("configurationSets", where).child(name, where);
    const host = describedSet(new SetHost(undefined, name));
    const type = (value: Value, at: Position): void => {
      const given = value instanceof SetHost ? value : types.get(textOf(value, at), at);
      if (!(given instanceof SetHost)) return void types.create?.(textOf(value, at), at);
      host.named = given.named;
      draft.set("type", host.typeNameIn(context, at), at);
    };
    const prefix = (value: Value, at: Position): void => {
      host.prefix = textOf(value, at);
      draft.set("prefix", value, at);
    };
    return inModel(context, host, { set: { type, prefix } });
  });
}
