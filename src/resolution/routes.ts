/**
 * Where mappings lead. Thousands of modules have between them only a few lists of configurations and
 * a few lists of mappings, so equal lists share one object and each mapping is worked out once.
 */
import {
  type Configuration,
  type Dependency,
  type Descriptor,
  hierarchyOf,
  type Mapping,
} from "../model/descriptor.ts";
import { getOrCreate } from "../platform/collections.ts";
import { matchTarget, type Target, targetsIn } from "./map-configurations.ts";

/** One configuration, of every module that has the same list of them. */
export interface Outline {
  readonly configuration: string;
  /** The configuration and all that it extends. */
  readonly hierarchy: readonly string[];
  /** If false, its dependencies come without their own. */
  readonly transitive: boolean;
  /** Null where a dependency is not used. */
  readonly routes: Map<Mapper, Route | null>;
}

export interface Shape extends Pick<Descriptor, "configurations" | "usual"> {
  readonly outlines: Map<string, Outline>;
}

export interface Mapper {
  readonly mappings: readonly Mapping[];
  readonly byManifest: boolean;
}

/** What a list of mappings asks for in one configuration. */
export interface Route {
  readonly asking: string;
  readonly byManifest: boolean;
  readonly targets: readonly Target[];
  readonly arrivals: Map<Shape, Arrival>;
}

export interface Arrival {
  readonly outlines: readonly Outline[];
  /** A configuration that is asked for and does not exist. */
  readonly unknown: string | undefined;
}

/** What routes depend on, in configurations and in mappings. Descriptions would make all differ. */
const DECISIVE_KEYS = Object.keys({
  name: true,
  extendsFrom: true,
  visible: true,
  transitive: true,
  from: true,
  to: true,
} satisfies Record<Exclude<keyof (Configuration & Mapping), "description">, true>);

export class Routes {
  readonly #shapes = new Map<string, Shape>();
  readonly #spelt = new Map<object, string>();
  readonly #mappers = new Map<string, Mapper>();

  shapeOf({ configurations, usual }: Descriptor): Shape {
    const key = this.#spell(configurations) + (usual ?? "");
    return getOrCreate(this.#shapes, key, () => ({ configurations, usual, outlines: new Map() }));
  }

  mapperOf({ mappings, declaration }: Dependency): Mapper {
    const byManifest = declaration !== undefined;
    const key = (byManifest ? "manifest" : "") + this.#spell(mappings);
    return getOrCreate(this.#mappers, key, () => ({ mappings, byManifest }));
  }

  #spell(list: object): string {
    return getOrCreate(this.#spelt, list, () => JSON.stringify(list, DECISIVE_KEYS));
  }
}

export function outlineOf({ configurations, outlines }: Shape, configuration: string): Outline {
  return getOrCreate(outlines, configuration, () => ({
    configuration,
    hierarchy: hierarchyOf(configurations, configuration),
    transitive: configurations.find(({ name }) => name === configuration)?.transitive ?? true,
    routes: new Map(),
  }));
}

export function routeFrom(outline: Outline, mapper: Mapper): Route | null {
  const known = outline.routes.get(mapper);
  return known === undefined ? firstRoute(outline, mapper) : known;
}

function firstRoute(
  { configuration: asking, hierarchy, routes }: Outline,
  mapper: Mapper,
): Route | null {
  const { mappings, byManifest } = mapper;
  const targets = targetsIn(mappings, hierarchy);
  const route = targets ? { asking, byManifest, targets, arrivals: new Map() } : null;
  routes.set(mapper, route);
  return route;
}

export function arrivalAt(shape: Shape, route: Route): Arrival {
  return route.arrivals.get(shape) ?? firstArrival(shape, route);
}

function firstArrival(shape: Shape, { asking, byManifest, targets, arrivals }: Route): Arrival {
  const names = [...new Set(targets.flatMap((it) => matchTarget(it, asking, shape, byManifest)))];
  const exists = (name: string): boolean => shape.configurations.some((it) => it.name === name);
  const arrival = {
    outlines: names.filter(exists).map((name) => outlineOf(shape, name)),
    unknown: names.find((name) => !exists(name)),
  };
  arrivals.set(shape, arrival);
  return arrival;
}
