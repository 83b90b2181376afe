/** Where the modules of a workspace, and of its overrides, lie on the disk. */

import { treePath } from "../../cache/tree-spec.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import { namesDependency, type Usage } from "../../model/native.ts";
import { declaredDependencies, type PackedDependency, type Project } from "../../model/project.ts";
import { newestFirst } from "../../model/version.ts";
import { distinctBy, getOrCreate, groupBy } from "../../platform/collections.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import type { LinkMode } from "../../platform/fs/links.ts";
import { realPath } from "../../platform/fs/paths.ts";
import type {
  InstalledModule,
  InstalledSource,
  InstalledTree,
  InstalledWorkspace,
} from "../../workspace/installation.ts";
import { outputsOf } from "../../workspace/outputs.ts";
import { projectAt, referenceOf } from "../../workspace/project-references.ts";
import { FileIndex } from "./file-index.ts";

/** A dependency as a build finds it. */
export interface Provider {
  readonly module: InstalledModule | undefined;
  /** The real folder, not a link to it: a new version then changes the compiler's command line. */
  readonly dir: string | undefined;
  /** If it is built here. */
  readonly project?: Project;
  readonly usage?: Usage;
}

/** A tree, with the folder that really holds its files. */
interface InstalledLocation {
  readonly tree: InstalledTree;
  readonly dir: string;
  readonly entry: PackedDependency | undefined;
}

/** What a packed dependency came to in one configuration. */
interface ChosenModule {
  readonly entry: unknown;
  readonly module: InstalledModule;
  readonly isSubstitute: boolean;
}

/** A third-party library, and the project that it is while it is built. */
export interface StandIn {
  readonly original: Project;
  readonly project: Project;
}

function isLinked({ wanted, unpackToCache }: InstalledTree): boolean {
  return wanted && unpackToCache;
}

export class DependencyLocator {
  readonly projects: readonly Project[];
  readonly #installed: readonly InstalledWorkspace[];
  readonly #standIn: StandIn | undefined;
  readonly #projectsByDir: ReadonlyMap<string, Project>;
  readonly #realDirs = new Map<string, string>();
  readonly #dependencies = new Map<InstalledModule | undefined, Set<InstalledModule>>();
  /** Every module that something depends on, nearest first. */
  readonly #needed = new Set<InstalledModule>();
  readonly #choices: ReadonlyMap<unknown, readonly ChosenModule[]>;
  /** By coordinate. */
  readonly #places: ReadonlyMap<string, readonly InstalledLocation[]>;

  /** The workspace comes first, and then those of its overrides. */
  constructor(installed: readonly InstalledWorkspace[], standIn?: StandIn) {
    this.#installed = installed;
    this.#standIn = standIn;
    const projects = installed.flatMap(({ workspace }) => workspace.projects);
    const byDir = [...groupBy(projects, ({ dir }) => realPath(dir))];
    this.#projectsByDir = new Map(byDir.map(([dir, [first]]) => [dir, first]));
    const [choices, places]: [ChosenModule[], InstalledLocation[]] = [[], []];
    for (const each of installed) {
      for (const { edges, uses } of each.record.graphs) {
        for (const [from, to] of edges) {
          this.#needed.add(each.module(to));
          if (from !== to)
            getOrCreate(this.#dependencies, each.module(from), () => new Set()).add(
              each.module(to),
            );
        }
        for (const { entry, successor, isSubstitute } of uses)
          choices.push({ entry: each.entry(entry), module: each.module(successor), isSubstitute });
      }
      for (const tree of each.record.trees) {
        const dir = isLinked(tree)
          ? treePath(each.workspace.cache, tree.spec)
          : realPath(tree.path);
        places.push({ tree, dir, entry: each.entriesAt(tree)[0] });
      }
    }
    this.#choices = groupBy(choices, ({ entry }) => entry);
    this.#places = groupBy(places, ({ tree }) => formatCoordinate(tree.spec.module));
    this.projects = standIn
      ? this.inOrder([standIn.project]).toReversed()
      : [...this.#projectsByDir.values()];
  }

  /** For a workspace that holds only the stand-in, as its root, and what that depends on. */
  around(standIn: StandIn): DependencyLocator {
    return new DependencyLocator(this.#installed, standIn);
  }

  get linkMode(): LinkMode {
    return this.#installed[0]?.record.linkMode ?? "link";
  }

  /** Undefined for a third-party library that no variant of the workspace has. */
  sourceOf({ dir }: Project): InstalledSource | undefined {
    return this.#installed.flatMap(({ record }) => record.sources).find((it) => it.project === dir);
  }

  /** `still` are further folders in which nothing changes while the index is used. */
  fileIndex(inputs: Inputs, still: readonly string[] = []): FileIndex {
    const foreign = this.#installed.flatMap(({ record, workspace }) => [
      ...record.trees.map(({ path }) => path),
      ...record.links,
      ...workspace.projects.flatMap(({ thirdParty }) => thirdParty?.path ?? []),
      ...workspace.checkouts.map(({ dir }) => dir),
      ...workspace.projects.flatMap(({ dir }) => outputsOf(workspace.root.dir, dir)),
    ]);
    const cached = [...this.#places.values()].flat().filter(({ tree }) => isLinked(tree));
    return new FileIndex(inputs, foreign, [...cached.map(({ dir }) => dir), ...still]);
  }

  allDeclaredBy(project: Project): Provider[] {
    const paths = declaredDependencies(project).map((it) => it.declaration.path);
    return [...new Set(paths)].flatMap((path) => this.declaredBy(project, path) ?? []);
  }

  /** What a project declares, or what a module's descriptor asks for. */
  directDependenciesOf({ project, module }: Pick<Provider, "project" | "module">): Provider[] {
    return project ? this.allDeclaredBy(project) : this.dependenciesOf(module);
  }

  /** All that a project depends on, directly or not, nearest first. */
  allBehind(project: Project): Provider[] {
    const found = new Map<unknown, Provider>([[project, this.providerOf(project)]]);
    for (const user of found.values()) {
      for (const it of this.directDependenciesOf(user))
        getOrCreate(found, it.project ?? it.module ?? it.dir, () => it);
    }
    return [...found.values()].slice(1);
  }

  providerOf(project: Project): Provider {
    return { module: undefined, dir: project.dir, project, usage: project.supplied?.usage };
  }

  /** These projects and those behind them, overrides too, each after all that it depends on. */
  inOrder(projects: readonly Project[]): Project[] {
    const [seen, order] = [new Set<unknown>(), [] as Project[]];
    const visit = ({ project, module }: Pick<Provider, "project" | "module">): void => {
      if (seen.has(project ?? module)) return;
      seen.add(project ?? module);
      for (const each of this.directDependenciesOf({ project, module })) visit(each);
      if (project) order.push(project);
    };
    for (const project of projects) visit({ project, module: undefined });
    return order;
  }

  /** Every module with files or sources, once. */
  get providers(): Provider[] {
    if (this.#standIn) return this.allBehind(this.#standIn.project);
    const modules = distinctBy(this.#needed, ({ id }) => formatCoordinate(id));
    return modules.map((module) => this.#provider(module));
  }

  /** The dependency that a project declares at the path that `use` names. */
  declaredBy(project: Project, use: string): Provider | undefined {
    const source = project.sourceDependencies.find((it) =>
      namesDependency(use, it.declaration.path),
    );
    const member = project === this.#standIn?.project ? this.#standIn.original : project;
    const home = this.#installed.find(({ workspace }) =>
      workspace.projects.includes(member),
    )?.workspace;
    if (source && home) return this.#folderProvider(home.folderOf(source));
    const used = project.projectDependencies.find((it) =>
      namesDependency(use, it.declaration.path),
    );
    const dir = used && home && projectAt(home, referenceOf(home, project, used))?.dir;
    if (dir) return this.#folderProvider(dir);
    const [name] = use.split(":");
    const entry =
      project.packedDependencies.find((it) => namesDependency(use, it.declaration.path)) ??
      project.packedDependencies.find((it) => it.requested.name === name);
    const listed = project.packedDependencies.filter(
      (it) => it === entry || (it.sharesPath && it.declaration.path === entry?.declaration.path),
    );
    const found = listed.flatMap((each) => {
      const choices = this.#choices.get(each) ?? [];
      // Where configurations are meant to differ, a build takes what the path shows.
      const mayDiffer = each.sharesPath || project.configurationRules.size > 0;
      return (mayDiffer ? choices : choices.slice(0, 1)).map((it) => ({ ...it, entry: each }));
    });
    const [newest] = newestFirst(found.map(({ module }) => module.id.version));
    const shown =
      found.find((it) => it.isSubstitute) ?? found.find((it) => it.module.id.version === newest);
    if (!shown) return undefined;
    const usage = shown.entry.usage ?? listed.find((it) => it.usage)?.usage;
    return { ...this.#provider(shown.module, shown.entry), usage };
  }

  dependenciesOf(module: InstalledModule | undefined): Provider[] {
    return [...(this.#dependencies.get(module) ?? [])].map((it) => this.#provider(it));
  }

  #folderProvider(dir: string): Provider {
    const project = this.#projectAt(dir);
    return { module: undefined, dir, project, usage: project?.supplied?.usage };
  }

  #projectAt(dir: string): Project | undefined {
    return this.#projectsByDir.get(getOrCreate(this.#realDirs, dir, () => realPath(dir)));
  }

  #provider(module: InstalledModule, entry?: PackedDependency): Provider {
    const places = this.#places.get(formatCoordinate(module.id)) ?? [];
    const fullest = places.toSorted(
      (a, b) => b.tree.spec.parts.length - a.tree.spec.parts.length,
    )[0];
    const place = places.find((it) => it.entry === entry) ?? fullest;
    const declared =
      entry ?? places.find((it) => it.entry?.requested.name === module.id.name)?.entry;
    const { project: dir } = module;
    const own = dir ? this.#folderProvider(dir) : { dir: place?.dir, usage: undefined };
    return { ...own, module, usage: declared?.usage ?? own.usage };
  }
}
