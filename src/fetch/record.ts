/** Writes down resolved graphs and planned trees as the plain data of an `Installation`. */
import type { TreeSpec } from "../cache/tree-spec.ts";
import { type Descriptor, fileNameOf, type ManifestDeclaration } from "../model/descriptor.ts";
import { bundleRepository } from "../model/repository-spec.ts";
import { distinctBy, getOrCreate, sortBy } from "../platform/collections.ts";
import { artifactPaths } from "../repository/layout.ts";
import type { Edge, Resolution } from "../resolution/graph.ts";
import { artifactsOf, beyondRelocations, edgesOf, selectionsOf } from "../resolution/selections.ts";
import type { DescriptorOrigin } from "../workspace/descriptors/module-finder.ts";
import {
  entriesOf,
  type Installation,
  type InstalledGraph,
  type InstalledModule,
  type InstalledTree,
  type ResolvedEntry,
} from "../workspace/installation.ts";
import type { ModulePlacement } from "../workspace/placement/plan.ts";
import type { Workspace } from "../workspace/workspace.ts";

export class Recorder {
  readonly #origins: ReadonlyMap<Descriptor, DescriptorOrigin>;
  readonly #entries: ReadonlyMap<ManifestDeclaration | undefined, number>;
  readonly #modules = new Map<Descriptor, number>();

  constructor(workspace: Workspace, origins: ReadonlyMap<Descriptor, DescriptorOrigin>) {
    this.#origins = origins;
    this.#entries = new Map(entriesOf(workspace).map((it, index) => [it.declaration, index]));
  }

  tree(placement: ModulePlacement, spec: TreeSpec): InstalledTree {
    const { path, module, entry, wanted, changing, artifacts } = placement;
    const indexOf = ({ declaration }: typeof entry): number =>
      this.#entries.get(declaration) as number;
    const kind = this.#origins.get(module)?.repository.spec.kind === "maven" ? "maven" : "ivy";
    const repository = bundleRepository(kind, "");
    return {
      path,
      spec,
      entries: [indexOf(entry), ...placement.entries.filter((it) => it !== entry).map(indexOf)],
      wanted,
      unpackToCache: entry.options.unpackToCache,
      changing,
      bundlePaths: artifacts.map((it) => `${kind}/${artifactPaths(repository, module, it)[0]}`),
    };
  }

  graphs(
    resolutions: readonly Resolution[],
  ): Pick<Installation, "graphs" | "modules" | "descriptors"> {
    const graphs = resolutions.map((resolution) => this.#graph(resolution));
    const texts = [...this.#origins.values()].flatMap((origin) => origin.texts);
    return {
      graphs,
      modules: [...this.#modules.keys()].map((module) => this.#module(module)),
      descriptors: sortBy(
        distinctBy(texts, ({ bundled }) => bundled),
        ({ bundled }) => bundled,
      ),
    };
  }

  #indexOf(module: Descriptor): number {
    return getOrCreate(this.#modules, module, () => this.#modules.size);
  }

  #module(module: Descriptor): InstalledModule {
    const { id, project, usual, artifacts } = module;
    const { repository, texts = [] } = this.#origins.get(module) ?? {};
    const variants = artifacts.flatMap(({ into }) => /^lib\/(.*)/.exec(into ?? "")?.[1] ?? []);
    return {
      id,
      project,
      usual,
      variants: [...new Set(variants)],
      repositoryKind: repository?.spec.kind,
      descriptors: texts,
    };
  }

  #graph(resolution: Resolution): InstalledGraph {
    const { root, configuration } = resolution;
    const edges = edgesOf(resolution);
    const pairs = edges.flatMap(({ from, selected }): [number, number][] =>
      selected ? [[this.#indexOf(from.module), this.#indexOf(selected)]] : [],
    );
    return {
      project: root.module.project ?? "",
      configuration,
      hierarchy: root.hierarchy,
      edges: distinctBy(pairs, String),
      files: selectionsOf(resolution).map(({ module, artifacts }) => [
        this.#indexOf(module),
        artifacts.map(fileNameOf),
      ]),
      uses: edges.flatMap((edge) => this.#use(edge, resolution) ?? []),
    };
  }

  #use(edge: Edge, resolution: Resolution): ResolvedEntry | undefined {
    const { dependency, selected, from, requested } = edge;
    const entry = this.#entries.get(dependency.declaration);
    const last = beyondRelocations(edge);
    if (entry === undefined || !selected || !last.selected) return undefined;
    const artifacts = dependency.artifacts.length > 0 ? [] : artifactsOf(last, resolution);
    return {
      entry,
      isDirect: from === resolution.root,
      module: this.#indexOf(selected),
      successor: this.#indexOf(last.selected),
      isSubstitute: requested.project !== undefined,
      files: artifacts.map((it) => ({ fileName: fileNameOf(it), ext: it.ext })),
    };
  }
}
