/** Resolves the configurations of a workspace's projects. Needs descriptors, and no artifact. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { AllDependencies } from "../../formats/all-dependencies.ts";
import { BUNDLE_FOLDER } from "../../manifest/file-names.ts";
import { type ModuleId, parseCoordinate } from "../../model/coordinate.ts";
import { type Descriptor, plainConfiguration } from "../../model/descriptor.ts";
import type { Project } from "../../model/project.ts";
import type { RepositorySpec } from "../../model/repository-spec.ts";
import { distinctBy, getOrCreate, groupBy } from "../../platform/collections.ts";
import { combine, type WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { Catalog } from "../../resolution/catalog.ts";
import type { ModuleSource, Resolution } from "../../resolution/graph.ts";
import { resolveEach } from "../../resolution/resolve-each.ts";
import { selectionsOf } from "../../resolution/selections.ts";
import type { Session } from "../../session/session.ts";
import { lockedVersions } from "../lock/locked-versions.ts";
import type { Workspace } from "../workspace.ts";
import { flawWarnings } from "./flaw-warnings.ts";
import { descriptorOf, mappedProjects, withLocals } from "./local-modules.ts";
import type { Stores } from "./lookup.ts";
import { ModuleFinder, type Origin } from "./module-finder.ts";
import { rulesFor, substitutesOf } from "./project-rules.ts";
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
  async resolveEach<T>(
    project: Project,
    names: readonly string[],
    extract: (resolution: Resolution) => T,
  ): Promise<T[]> {
    const workspace = this.#workspace;
    const module = this.#descriptorOf(project);
    const locked = new Map(
      [...lockedVersions(workspace, project)].filter(([request]) => {
        const module = parseCoordinate(request);
        return module && !this.#isStale(module);
      }),
    );
    const results = new Map<string, T>();
    // Configurations with equal rules are resolved together, so that they can share their walks.
    const groups = groupBy(names, (name) =>
      JSON.stringify(project.configurationRules.get(name), withoutPositions),
    );
    for (const group of groups.values()) {
      const { rules, substitutes } = rulesFor(workspace, project, group[0]);
      const catalog = new Catalog(this.sourceFor(project, substitutes), locked);
      const request = { module, rules, catalog, maxDepth: workspace.root.limits.graphDepth };
      await resolveEach(request, group, (resolution) => {
        for (const warning of flawWarnings(resolution)) this.#warnOnce(warning);
        results.set(resolution.configuration, extract(this.#excuseMissing(resolution)));
      });
    }
    return names.map((name) => results.get(name) as T);
  }

  /** All that a project can get modules from. */
  sourceFor(project: Project, substitutes: readonly Project[] = []): ModuleSource {
    const { root, overrides, upcoming } = this.#workspace;
    const projects = [
      ...new Set([project, ...substitutes].flatMap((it) => mappedProjects(this.#workspace, it))),
    ];
    const behind = overrides.flatMap((override) => override.workspace?.projects ?? []);
    const finder = this.#finder(
      [...projects, ...behind].flatMap((it) => it.repositories),
      project.decidingRepositories,
    );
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

  /** A dry run clones nothing, so a project that is to replace a module may not be there yet. */
  #excuseMissing(resolution: Resolution): Resolution {
    if (!this.#session.settings.dryRun) return resolution;
    const errors = resolution.errors.filter(({ code }) => code !== "resolve.notFetched");
    return { ...resolution, errors };
  }

  #descriptorOf(project: Project): Descriptor {
    const workspace = this.#workspace;
    return getOrCreate(this.#descriptors, project, () => {
      const descriptor = descriptorOf(workspace, project, this.#session.settings.dryRun);
      if (project.configurations.length > 0) return descriptor;
      // A module from which no configuration is taken would drop out of the graph, and get no link.
      const isSubstitute = substitutesOf(workspace, workspace.projects).includes(project);
      return { ...descriptor, configurations: isSubstitute ? [plainConfiguration("default")] : [] };
    });
  }

  /** Projects that list the same repositories share what was found there. */
  #finder(specs: readonly RepositorySpec[], own: readonly RepositorySpec[]): ModuleFinder {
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
    const deciding = distinct.filter((spec) => own.some((it) => isDeepStrictEqual(it, spec)));
    return getOrCreate(this.#finders, JSON.stringify([distinct, deciding]), () => {
      const repositories = distinct.map((spec) => openRepository(session, spec, limits));
      return new ModuleFinder(repositories, { ...context, preferred: first, deciding });
    });
  }
}

function withoutPositions(key: string, value: unknown): unknown {
  return key === "position" ? undefined : value;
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
