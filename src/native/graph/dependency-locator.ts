/** Where the modules of a workspace, and of its overrides, lie on the disk. */

import { treePath } from "../../cache/tree-spec.ts";
import { FetchRun } from "../../fetch/fetch-run.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import type { Descriptor } from "../../model/descriptor.ts";
import { namesDependency, type Usage } from "../../model/native.ts";
import { declaredDependencies, type Project } from "../../model/project.ts";
import { newestFirst } from "../../model/version.ts";
import { distinctBy, getOrCreate, groupBy } from "../../platform/collections.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import { realPath } from "../../platform/fs/paths.ts";
import type { Edge } from "../../resolution/graph.ts";
import { allEdges, beyondRelocations } from "../../resolution/selections.ts";
import type { Session } from "../../session/session.ts";
import type { Installed } from "../../workspace/artifacts/tree-repairer.ts";
import { outputsOf } from "../../workspace/outputs.ts";
import { projectAt, referenceOf } from "../../workspace/project-references.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { FileIndex } from "./file-index.ts";

/** A dependency as a build finds it. */
export interface Provider {
  readonly module: Descriptor | undefined;
  /** The real folder, not a link to it: a new version then changes the compiler's command line. */
  readonly dir: string | undefined;
  /** If it is built here. */
  readonly project?: Project;
  readonly usage?: Usage;
}

type Place = Installed & { readonly dir: string };

export class DependencyLocator {
  readonly projects: readonly Project[];
  readonly #projectsByDir: ReadonlyMap<string, Project>;
  readonly #realDirs = new Map<string, string>();
  readonly #runs: readonly FetchRun[];
  readonly #edges: readonly Edge[];
  readonly #edgesFrom: ReadonlyMap<Descriptor | undefined, readonly Edge[]>;
  readonly #places: ReadonlyMap<string, readonly Place[]>;
  readonly #installed: readonly Place[];

  /** `done` is the workspace's fetch, if that has just run. */
  static async of(
    session: Session,
    workspace: Workspace,
    done?: FetchRun,
  ): Promise<DependencyLocator> {
    const all = (each: Workspace): Workspace[] => [
      each,
      ...each.overrides.flatMap((it) => (it.workspace ? all(it.workspace) : [])),
    ];
    const prepare = (each: Workspace): Promise<FetchRun> =>
      FetchRun.prepare(session, each, { isStale: () => false, isNamed: () => false });
    return new DependencyLocator(
      await Promise.all(
        all(workspace).map((each) => (each === done?.workspace ? done : prepare(each))),
      ),
    );
  }

  private constructor(runs: readonly FetchRun[]) {
    this.#runs = runs;
    const projects = runs.flatMap(({ workspace }) => workspace.projects);
    const byDir = [...groupBy(projects, ({ dir }) => realPath(dir))];
    this.#projectsByDir = new Map(byDir.map(([dir, [first]]) => [dir, first]));
    this.projects = [...this.#projectsByDir.values()];
    this.#edges = runs.flatMap(({ resolutions }) => allEdges(resolutions));
    this.#installed = runs.flatMap((run) =>
      run.predictFromLock().map((each) => {
        const { wanted, path, entry } = each.placement;
        const isLinked = wanted && entry.options.unpackToCache;
        return {
          ...each,
          dir: isLinked ? treePath(run.workspace.cache, each.spec) : realPath(path),
        };
      }),
    );
    this.#edgesFrom = groupBy(this.#edges, ({ from }) => from.module);
    this.#places = groupBy(this.#installed, ({ spec }) => formatCoordinate(spec.module));
  }

  /** `still` are further folders in which nothing changes while the index is used. */
  fileIndex(inputs: Inputs, still: readonly string[] = []): FileIndex {
    const foreign = this.#runs.flatMap(({ plan, workspace }) => [
      ...[...plan.modules, ...plan.links].map(({ path }) => path),
      ...workspace.checkouts.map(({ dir }) => dir),
      ...workspace.projects.flatMap(({ dir }) => outputsOf(workspace.root.dir, dir)),
    ]);
    const cached = this.#installed.filter(
      ({ placement }) => placement.wanted && placement.entry.options.unpackToCache,
    );
    return new FileIndex(inputs, foreign, [...cached.map(({ dir }) => dir), ...still]);
  }

  allDeclaredBy(project: Project): Provider[] {
    const paths = declaredDependencies(project).map((it) => it.declaration.path);
    return [...new Set(paths)].flatMap((path) => this.declaredBy(project, path) ?? []);
  }

  /** These projects and those behind them, overrides too, each after all that it depends on. */
  inOrder(projects: readonly Project[]): Project[] {
    const [seen, order] = [new Set<unknown>(), [] as Project[]];
    const visit = ({ project, module }: Pick<Provider, "project" | "module">): void => {
      if (seen.has(project ?? module)) return;
      seen.add(project ?? module);
      for (const each of project ? this.allDeclaredBy(project) : this.dependenciesOf(module))
        visit(each);
      if (project) order.push(project);
    };
    for (const project of projects) visit({ project, module: undefined });
    return order;
  }

  /** Every module with files or sources, once. */
  get providers(): Provider[] {
    const modules = distinctBy(
      this.#edges.flatMap(({ selected }) => selected ?? []),
      ({ id }) => formatCoordinate(id),
    );
    return modules.map((module) => this.#provider(module));
  }

  /** The dependency that a project declares at the path that `use` names. */
  declaredBy(project: Project, use: string): Provider | undefined {
    const source = project.sourceDependencies.find((it) =>
      namesDependency(use, it.declaration.path),
    );
    const home = this.#runs.find(({ workspace }) =>
      workspace.projects.includes(project),
    )?.workspace;
    if (source && home) {
      const dir = home.folderOf(source);
      return { module: undefined, dir, project: this.#projectAt(dir) };
    }
    const used = project.projectDependencies.find((it) =>
      namesDependency(use, it.declaration.path),
    );
    const dir = used && home && projectAt(home, referenceOf(home, project, used))?.dir;
    if (dir) return { module: undefined, dir, project: this.#projectAt(dir) };
    const [name] = use.split(":");
    const entry =
      project.packedDependencies.find((it) => namesDependency(use, it.declaration.path)) ??
      project.packedDependencies.find((it) => it.requested.name === name);
    const listed = project.packedDependencies.filter(
      (it) => it === entry || (it.sharesPath && it.declaration.path === entry?.declaration.path),
    );
    const found = listed.flatMap((each) => {
      const edges = this.#edges.filter(({ dependency }) => dependency === each);
      // Where configurations are meant to differ, a build takes what the path shows.
      const mayDiffer = each.sharesPath || project.configurationRules.size > 0;
      return (mayDiffer ? edges : edges.slice(0, 1)).flatMap((edge) => {
        const module = beyondRelocations(edge).selected;
        return module ? { module, entry: each, isSubstitute: !!edge.requested.project } : [];
      });
    });
    const [newest] = newestFirst(found.map(({ module }) => module.id.version));
    const shown =
      found.find((it) => it.isSubstitute) ?? found.find((it) => it.module.id.version === newest);
    if (!shown) return undefined;
    const usage = shown.entry.usage ?? listed.find((it) => it.usage)?.usage;
    return { ...this.#provider(shown.module, shown.entry), usage };
  }

  dependenciesOf(module: Descriptor | undefined): Provider[] {
    const edges = (this.#edgesFrom.get(module) ?? []).filter(({ selected }) => selected !== module);
    return [...new Set(edges.flatMap(({ selected }) => selected ?? []))].map((it) =>
      this.#provider(it),
    );
  }

  #projectAt(dir: string): Project | undefined {
    return this.#projectsByDir.get(getOrCreate(this.#realDirs, dir, () => realPath(dir)));
  }

  #provider(module: Descriptor, entry?: Project["packedDependencies"][number]): Provider {
    const places = this.#places.get(formatCoordinate(module.id)) ?? [];
    const fullest = places.toSorted((a, b) => b.spec.parts.length - a.spec.parts.length)[0];
    const place = places.find(({ placement }) => placement.entry === entry) ?? fullest;
    const declared =
      entry ??
      places.map((it) => it.placement.entry).find((it) => it.requested.name === module.id.name);
    const { project: dir } = module;
    return {
      module,
      dir: dir ?? place?.dir,
      project: dir ? this.#projectAt(dir) : undefined,
      usage: declared?.usage,
    };
  }
}
