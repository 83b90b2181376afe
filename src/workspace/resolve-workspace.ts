/** Resolves the configurations of a workspace's projects. Needs descriptors, and no artifact. */
import { formatCoordinate, type ModuleId, parseCoordinate } from "../model/coordinate.ts";
import type { Descriptor } from "../model/descriptor.ts";
import type { Project } from "../model/project.ts";
import { isDynamic } from "../model/version.ts";
import { groupBy, remember } from "../platform/collections.ts";
import { combine, type WsError } from "../platform/error.ts";
import type { Repository } from "../repository/repository.ts";
import { Catalog } from "../resolution/catalog.ts";
import type { Resolution } from "../resolution/graph.ts";
import { resolveConfiguration } from "../resolution/resolve.ts";
import { edgesOf } from "../resolution/selections.ts";
import type { Lock } from "./lock-file.ts";
import { ModuleFinder } from "./module-finder.ts";
import { openRepository } from "./repositories.ts";
import type { Session } from "./session.ts";
import type { Workspace } from "./workspace.ts";

export function descriptorOf(project: Project): Descriptor {
  const { id, configurations, packedDependencies: dependencies, exclusions } = project;
  return { id, status: "integration", configurations, artifacts: [], dependencies, exclusions };
}

export class Resolver {
  /** The repository of each descriptor that was found. */
  readonly origins = new Map<Descriptor, Repository>();
  readonly #session: Session;
  readonly #workspace: Workspace;
  readonly #lock: Lock;
  readonly #isStale: (module: ModuleId) => boolean;
  readonly #finders = new Map<string, ModuleFinder>();

  /** Neither the lock nor the cache speaks for a module that `isStale`. */
  constructor(
    session: Session,
    workspace: Workspace,
    lock: Lock,
    isStale: (module: ModuleId) => boolean = () => session.settings.refresh,
  ) {
    this.#session = session;
    this.#workspace = workspace;
    this.#lock = lock;
    this.#isStale = isStale;
  }

  /** One resolution for each configuration, each with its own errors. */
  resolve(
    project: Project,
    names = project.configurations.map(({ name }) => name),
  ): Promise<Resolution[]> {
    const locked = [...this.#lock.versions].filter(([request]) => {
      const module = parseCoordinate(request);
      return module && !this.#isStale(module);
    });
    const catalog = new Catalog(this.#finder(project), new Map(locked));
    const maxDepth = this.#workspace.root.limits.graphDepth;
    const request = { module: descriptorOf(project), rules: project.rules, catalog, maxDepth };
    return Promise.all(
      names.map((configuration) => resolveConfiguration({ ...request, configuration })),
    );
  }

  /** Every configuration of every project. Throws all that went wrong in any. */
  async resolveAll(): Promise<Resolution[]> {
    const all = await Promise.all(this.#workspace.projects.map((each) => this.resolve(each)));
    const failure = failureOf(all.flat());
    if (failure) throw failure;
    return all.flat();
  }

  /** Projects that list the same repositories share what was found there. */
  #finder({ repositories }: Project): ModuleFinder {
    const session = this.#session;
    const { cache, root } = this.#workspace;
    const { limits } = root;
    const context = { session, cache, limits, isStale: this.#isStale, origins: this.origins };
    return remember(this.#finders, JSON.stringify(repositories), () => {
      return new ModuleFinder(
        repositories.map((spec) => openRepository(session, spec, limits)),
        context,
      );
    });
  }
}

/** All that went wrong, as one error. A conflict is reported for its first configuration only. */
export function failureOf(resolutions: readonly Resolution[]): WsError | undefined {
  const errors = resolutions.flatMap((resolution) => resolution.errors);
  const groups = groupBy(errors, (it) => (it.code === "resolve.conflict" ? it.hint : it));
  return combine([...groups.values()].map(([first]) => first));
}

/** What each dynamic request came to, for the lock. */
export function chosenVersions(resolutions: readonly Resolution[]): Map<string, string> {
  const edges = resolutions.flatMap(edgesOf).filter((edge) => isDynamic(edge.requested.version));
  return new Map(
    edges.flatMap(({ requested, wanted }) =>
      wanted ? [[formatCoordinate(requested), wanted]] : [],
    ),
  );
}
