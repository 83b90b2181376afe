/** Resolves the configurations of a workspace's projects. Needs descriptors, and no artifact. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import type { AllDependencies } from "../../formats/all-dependencies.ts";
import { BUNDLE_FOLDER } from "../../manifest/file-names.ts";
import { formatCoordinate, type ModuleId, parseCoordinate } from "../../model/coordinate.ts";
import type { Descriptor } from "../../model/descriptor.ts";
import type { Project } from "../../model/project.ts";
import type { RepositorySpec } from "../../model/repository-spec.ts";
import { isDynamic } from "../../model/version.ts";
import { distinctBy, remember } from "../../platform/collections.ts";
import { combine, type WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { Catalog } from "../../resolution/catalog.ts";
import type { ModuleSource, Resolution } from "../../resolution/graph.ts";
import { resolveEach } from "../../resolution/resolve-each.ts";
import { allEdges, selectionsOf } from "../../resolution/selections.ts";
import type { Session } from "../session.ts";
import type { Workspace } from "../workspace.ts";
import { flawWarnings } from "./flaw-warnings.ts";
import { descriptorOf, mappedProjects, withLocals } from "./local-modules.ts";
import type { Stores } from "./lookup.ts";
import { ModuleFinder, type Origin } from "./module-finder.ts";
import { openRepository } from "./repositories.ts";

export class Resolver {
  /** Where each descriptor was found. */
  readonly origins = new Map<Descriptor, Origin>();
  readonly #session: Session;
  readonly #workspace: Workspace;
  readonly #isStale: (module: ModuleId) => boolean;
  readonly #answers: Stores["answers"] = new Map();
  readonly #finders = new Map<string, ModuleFinder>();
  readonly #descriptors = new Map<Project, Descriptor>();
  readonly #warned = new Set<string>();

  /** Neither the lock nor the cache speaks for a module that `isStale`. */
  constructor(
    session: Session,
    workspace: Workspace,
    isStale: (module: ModuleId) => boolean = () => session.settings.refresh,
  ) {
    this.#session = session;
    this.#workspace = workspace;
    this.#isStale = isStale;
  }

  /** One resolution for each configuration, each with its own errors. */
  resolve(project: Project, names = configurationNames(project)): Promise<Resolution[]> {
    return this.resolveEach(project, names, (resolution) => resolution);
  }

  /** Keeps only what `extract` takes from each graph. */
  resolveEach<T>(
    project: Project,
    names: readonly string[],
    extract: (resolution: Resolution) => T,
  ): Promise<T[]> {
    const { root, lock } = this.#workspace;
    const locked = [...(lock?.versions ?? [])].filter(([request]) => {
      const module = parseCoordinate(request);
      return module && !this.#isStale(module);
    });
    const request = {
      module: this.#descriptorOf(project),
      rules: project.rules,
      catalog: new Catalog(this.sourceFor(project), new Map(locked)),
      maxDepth: root.limits.graphDepth,
    };
    return resolveEach(request, names, (resolution) => {
      for (const warning of flawWarnings(resolution)) this.#warnOnce(warning);
      return extract(resolution);
    });
  }

  /** All that a project can get modules from. */
  sourceFor(project: Project): ModuleSource {
    const { root, overrides, upcoming } = this.#workspace;
    const projects = mappedProjects(this.#workspace, project);
    const behind = overrides.flatMap((override) => override.workspace?.projects ?? []);
    const finder = this.#finder([...projects, ...behind].flatMap((it) => it.repositories));
    const locals = [
      ...overrides.flatMap(({ descriptors }) => descriptors),
      ...projects.map((each) => this.#descriptorOf(each)),
      ...upcoming,
    ];
    return withLocals(finder, locals, root.dir);
  }

  /** Every configuration of every project. Throws all that went wrong in any. */
  async resolveAll(): Promise<Resolution[]> {
    const all = await Promise.all(this.#workspace.projects.map((each) => this.resolve(each)));
    const failure = failureOf(all.flat());
    if (failure) throw failure;
    return all.flat();
  }

  #warnOnce(warning: Warning): void {
    if (!this.#warned.has(warning.message)) this.#session.emit({ type: "warning", ...warning });
    this.#warned.add(warning.message);
  }

  #descriptorOf(project: Project): Descriptor {
    const { dryRun } = this.#session.settings;
    return remember(this.#descriptors, project, () =>
      descriptorOf(this.#workspace, project, dryRun),
    );
  }

  /** Projects that list the same repositories share what was found there. */
  #finder(specs: readonly RepositorySpec[]): ModuleFinder {
    const session = this.#session;
    const {
      cache,
      bundle,
      root: { limits, dir },
      firstRepositories: first,
    } = this.#workspace;
    const context = {
      session,
      cache,
      limits,
      isStale: this.#isStale,
      origins: this.origins,
      answers: this.#answers,
      hasZippedBundle: () => !bundle && existsSync(join(dir, `${BUNDLE_FOLDER}.zip`)),
    };
    const distinct = distinctBy([...first, ...specs], (spec) => JSON.stringify(spec));
    return remember(this.#finders, JSON.stringify(distinct), () => {
      const repositories = distinct.map((spec) => openRepository(session, spec, limits));
      return new ModuleFinder(repositories, { ...context, preferred: first });
    });
  }
}

export function configurationNames(project: Project): string[] {
  return project.configurations.map(({ name }) => name);
}

/** A conflict, or a mapping that does not fit, is a single mistake however many configurations it breaks. */
function mistakeBehind(error: WsError): unknown {
  if (error.code === "resolve.conflict") return error.hint;
  if (error.code !== "resolve.configuration") return error;
  return JSON.stringify([error.message.split(" ")[0], error.details]);
}

/** All that went wrong, as one error. */
export function failureOf(resolutions: readonly Pick<Resolution, "errors">[]): WsError | undefined {
  return combine(
    distinctBy(
      resolutions.flatMap(({ errors }) => errors),
      mistakeBehind,
    ),
  );
}

/** What each dynamic request came to, for the lock. */
export function chosenVersions(resolutions: readonly Resolution[]): Map<string, string> {
  const edges = allEdges(resolutions).filter((edge) => isDynamic(edge.requested.version));
  return new Map(
    edges.flatMap(({ requested, wanted }) =>
      wanted ? [[formatCoordinate(requested), wanted]] : [],
    ),
  );
}

export function allDependenciesOf(resolutions: readonly Resolution[]): AllDependencies {
  return new Map(
    resolutions.map((resolution) => [
      resolution.configuration,
      selectionsOf(resolution).flatMap(({ module: { id, project }, configurations }) =>
        configurations.map((configuration) => ({ id, configuration, sourcePath: project })),
      ),
    ]),
  );
}
