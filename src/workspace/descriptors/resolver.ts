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
import { distinctBy, getOrCreate } from "../../platform/collections.ts";
import { combine, type WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { Catalog } from "../../resolution/catalog.ts";
import type { ModuleSource, Resolution } from "../../resolution/graph.ts";
import { resolveConfiguration } from "../../resolution/resolve.ts";
import { selectionsOf } from "../../resolution/selections.ts";
import type { Session } from "../../session/session.ts";
import { lockedVersions } from "../lock/locked-versions.ts";
import type { Workspace } from "../workspace.ts";
import { ChangingModules } from "./changing-modules.ts";
import { flawWarnings } from "./flaw-warnings.ts";
import { descriptorOf, mappedProjects, withLocals } from "./local-modules.ts";
import type { LookupContext } from "./lookup.ts";
import { type DescriptorOrigin, ModuleFinder } from "./module-finder.ts";
import { rulesFor, substitutesOf } from "./project-rules.ts";
import { openRepository } from "./repositories.ts";

export class Resolver {
  /** Where each descriptor was found. */
  readonly origins = new Map<Descriptor, DescriptorOrigin>();
  readonly #session: Session;
  readonly #workspace: Workspace;
  readonly #isStale: (module: ModuleId) => boolean;
  /** A dry run clones nothing, so what is not checked out is no error there. */
  readonly #skipsMissingCheckouts: boolean;
  readonly #changing = new ChangingModules();
  readonly #answers: LookupContext["answers"] = new Map();
  readonly #finders = new Map<string, ModuleFinder>();
  readonly #descriptors = new Map<Project, Descriptor>();
  readonly #warned = new Set<string>();

  /** Neither the lock nor the cache speaks for a module that `isStale`. */
  constructor(
    session: Session,
    workspace: Workspace,
    isStale: (module: ModuleId) => boolean = () => session.settings.refresh,
  ) {
    this.#skipsMissingCheckouts = session.settings.dryRun;
    this.#session = session;
    this.#workspace = workspace;
    this.#isStale = isStale;
  }

  /** One resolution for each configuration, each with its own errors. */
  resolve(project: Project, names = configurationNames(project)): Promise<Resolution[]> {
    return this.#withChangingModules(() => this.#resolveOnce(project, names));
  }

  /** Repeats `work` if it took a module from the cache that then turned out to be changing. */
  async #withChangingModules(work: () => Promise<Resolution[]>): Promise<Resolution[]> {
    let resolutions = await work();
    while (this.#changing.mustStartOver()) {
      this.#finders.clear();
      this.origins.clear();
      resolutions = await work();
    }
    for (const warning of resolutions.flatMap(flawWarnings)) this.#warnOnce(warning);
    return resolutions;
  }

  #resolveOnce(project: Project, names = configurationNames(project)): Promise<Resolution[]> {
    const workspace = this.#workspace;
    const module = this.#descriptorOf(project);
    const locked = new Map(
      [...lockedVersions(workspace, project)].filter(([request]) => {
        const module = parseCoordinate(request);
        return module && !this.#isStale(module);
      }),
    );
    const maxDepth = workspace.root.limits.graphDepth;
    // Configurations see the same modules, unless their rules bring in other projects.
    const catalogs = new Map<string, Catalog>();
    const resolutions = names.map(async (configuration) => {
      const { rules, substitutes } = rulesFor(workspace, project, configuration);
      const catalog = getOrCreate(
        catalogs,
        JSON.stringify(substitutes.map(({ dir }) => dir)),
        () => new Catalog(this.sourceFor(project, substitutes), locked),
      );
      const request = { module, configuration, rules, catalog, maxDepth };
      return this.#excuseMissing(await resolveConfiguration(request));
    });
    return Promise.all(resolutions);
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
    const { projects } = this.#workspace;
    const all = await this.#withChangingModules(async () =>
      (await Promise.all(projects.map((each) => this.#resolveOnce(each)))).flat(),
    );
    const failure = failureOf(all);
    if (failure) throw failure;
    return all;
  }

  #warnOnce(warning: Warning): void {
    if (!this.#warned.has(warning.message)) this.#session.emit({ type: "warning", ...warning });
    this.#warned.add(warning.message);
  }

  /** A project that is to replace a module may be in a checkout that is missing. */
  #excuseMissing(resolution: Resolution): Resolution {
    if (!this.#skipsMissingCheckouts) return resolution;
    const errors = resolution.errors.filter(({ code }) => code !== "resolve.notFetched");
    return { ...resolution, errors };
  }

  #descriptorOf(project: Project): Descriptor {
    const workspace = this.#workspace;
    return getOrCreate(this.#descriptors, project, () => {
      const descriptor = descriptorOf(workspace, project, this.#skipsMissingCheckouts);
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
      changing: this.#changing,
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

export function configurationNames(project: Project): string[] {
  return project.configurations.map(({ name }) => name);
}

/** A conflict or a wrong mapping is one mistake, however many configurations it breaks. */
function mistakeBehind(error: WsError): unknown {
  if (error.code === "resolve.conflict") return error.hint;
  if (error.code !== "resolve.configuration") return error;
  return JSON.stringify([error.message.split(" ")[0], error.details]);
}

/** All that went wrong, as one error. */
export function failureOf(resolutions: readonly Pick<Resolution, "errors">[]): WsError | undefined {
  const errors = resolutions.flatMap((it) => it.errors);
  return combine(distinctBy(errors, mistakeBehind));
}

/** `shown` gives the folders by which the user knows projects. */
export function allDependenciesOf(
  resolutions: readonly Resolution[],
  shown?: ReadonlyMap<string, string>,
): AllDependencies {
  return new Map(
    resolutions.map((resolution) => [
      resolution.configuration,
      selectionsOf(resolution).flatMap(({ module: { id, project }, configurations }) =>
        configurations.map((configuration) => ({
          id,
          configuration,
          sourcePath: shown?.get(project ?? "") ?? project,
        })),
      ),
    ]),
  );
}
