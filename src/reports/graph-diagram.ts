/** A project's graph in all its configurations as one set of modules and arrows. Plain data. */
import { formatCoordinate, moduleKey } from "../model/coordinate.ts";
import { type Descriptor, fileNameOf } from "../model/descriptor.ts";
import type { Project } from "../model/project.ts";
import { getOrCreate } from "../platform/collections.ts";
import { portableRelative, realPath } from "../platform/fs/paths.ts";
import type { Resolution } from "../resolution/graph.ts";
import { edgesOf, selectionsOf } from "../resolution/selections.ts";
import type { InstalledWorkspace } from "../workspace/installation.ts";
import type { Workspace } from "../workspace/workspace.ts";

export interface DiagramNode {
  readonly id: string;
  readonly name: string;
  readonly version: string;
  readonly kind: "root" | "source" | "packed" | "thirdParty" | "overridden" | "missing";
  /** From the workspace's root, for one that lies on this disk. */
  readonly path?: string;
  /** The versions that are asked for, if no single one satisfies all. */
  conflict?: string[];
  /** The digest and the size are known once it has been fetched. */
  readonly files: { name: string; sha256?: string; size?: number }[];
}

export interface DiagramEdge {
  readonly from: string;
  readonly to: string;
  /** The version as it is asked for. */
  readonly asks: string;
  /** Whether a conflict made it get another version. */
  loses: boolean;
  /** The project's configurations in which it counts. */
  readonly configurations: string[];
}

export interface GraphDiagram {
  readonly root: string;
  readonly configurations: readonly string[];
  readonly modules: readonly DiagramNode[];
  readonly arrows: readonly DiagramEdge[];
}

type Named = Pick<Descriptor, "id" | "project">;

class DiagramBuilder {
  readonly #modules = new Map<string, DiagramNode>();
  readonly #arrows = new Map<string, DiagramEdge>();
  readonly #root: DiagramNode;

  constructor(
    private readonly workspace: Workspace,
    private readonly project: Project,
  ) {
    this.#root = this.add({ id: project.id, project: project.dir }, "root");
  }

  add({ id, project: dir }: Named, stated?: DiagramNode["kind"]): DiagramNode {
    const { overrides, root, projects } = this.workspace;
    const isOverride = overrides.some(
      ({ declared }) => dir && realPath(declared.dir) === realPath(dir),
    );
    const { thirdParty } = projects.find((it) => it.dir === dir) ?? {};
    const local = thirdParty ? "thirdParty" : "source";
    const kind = stated ?? (isOverride ? "overridden" : dir ? local : "packed");
    const key = formatCoordinate(id);
    const path = dir && portableRelative(root.dir, thirdParty?.path ?? dir);
    return getOrCreate(this.#modules, key, () => ({
      id: key,
      name: id.name,
      version: id.version,
      kind,
      path,
      files: [],
    }));
  }

  connect(from: DiagramNode, to: DiagramNode, asks = to.version): DiagramEdge {
    return getOrCreate(this.#arrows, JSON.stringify([from.id, to.id, asks]), () => ({
      from: from.id,
      to: to.id,
      asks,
      loses: false,
      configurations: [],
    }));
  }

  addFiles(
    module: Named,
    names: readonly string[],
    digestOf: (id: string, name: string) => string | undefined,
  ): void {
    const { id, files } = this.add(module);
    for (const name of names.filter((it) => !files.some((file) => file.name === it))) {
      const sha256 = digestOf(id, name);
      files.push({ name, sha256, size: sha256 ? this.workspace.cache.sizeOf(sha256) : undefined });
    }
  }

  /** A checkout without mappings is in no configuration, but it is part of the workspace. */
  finish(configurations: readonly string[]): GraphDiagram {
    const { workspace } = this;
    const checkedOut = new Set([this.project]);
    for (const declarer of checkedOut) {
      for (const dependency of declarer.sourceDependencies) {
        const dir = workspace.folderOf(dependency);
        const member = workspace.projects.find((it) => it.dir === dir);
        const name = portableRelative(workspace.root.dir, dir);
        const id = member?.id ?? { group: "", name, version: dependency.source.revision ?? "" };
        const to = this.add({ id, project: dir });
        this.connect(this.add({ id: declarer.id, project: declarer.dir }), to);
        if (member) checkedOut.add(member);
      }
    }
    const [modules, arrows] = [[...this.#modules.values()], [...this.#arrows.values()]];
    return { root: this.#root.id, configurations, modules, arrows };
  }
}

/** As the manifests resolve now, with conflicts and missing modules. */
export function diagramOf(
  workspace: Workspace,
  project: Project,
  resolutions: readonly Resolution[],
): GraphDiagram {
  const diagram = new DiagramBuilder(workspace, project);
  for (const resolution of resolutions) {
    const conflicts = new Map(resolution.conflicts().map((it) => [moduleKey(it.module), it]));
    for (const { from, selected, requested, dependency, wanted } of edgesOf(resolution)) {
      if (selected === from.module) continue;
      const to = selected ? diagram.add(selected) : diagram.add({ id: requested }, "missing");
      const asks = selected?.project ? to.version : dependency.requested.version;
      const edge = diagram.connect(diagram.add(from.module), to, asks);
      if (edge.configurations.at(-1) !== resolution.configuration)
        edge.configurations.push(resolution.configuration);
      const conflict = conflicts.get(moduleKey(requested));
      if (conflict) to.conflict = conflict.edges.flatMap((it) => it.wanted ?? []);
      edge.loses ||= conflict !== undefined && wanted !== conflict.winner;
    }
    for (const { module, artifacts } of selectionsOf(resolution))
      diagram.addFiles(module, artifacts.map(fileNameOf), (id, name) =>
        workspace.lock?.modules.get(id)?.get(name),
      );
  }
  return diagram.finish(resolutions.map((it) => it.configuration));
}

/** As it was installed, in these configurations of the project. */
export function diagramOfInstalled(
  installed: InstalledWorkspace,
  project: Project,
  configurations: readonly string[],
): GraphDiagram {
  const { workspace, record } = installed;
  const diagram = new DiagramBuilder(workspace, project);
  const digests = new Map(
    record.trees.flatMap(({ spec }) =>
      spec.parts.map((it) => [`${formatCoordinate(spec.module)} ${it.fileName}`, it.sha256]),
    ),
  );
  for (const graph of record.graphs) {
    if (graph.project !== project.dir || !configurations.includes(graph.configuration)) continue;
    for (const [from, to] of graph.edges.filter(([from, to]) => from !== to))
      diagram.connect(diagram.add(installed.module(from)), diagram.add(installed.module(to)));
    for (const [module, names] of graph.files)
      diagram.addFiles(installed.module(module), names, (id, name) => digests.get(`${id} ${name}`));
  }
  return diagram.finish(configurations);
}
