/** A project's graph in all its configurations as one set of modules and arrows. Plain data. */
import { formatCoordinate, moduleKey } from "../model/coordinate.ts";
import { type Descriptor, fileNameOf } from "../model/descriptor.ts";
import { getOrCreate } from "../platform/collections.ts";
import { portableRelative, realPath } from "../platform/fs/paths.ts";
import type { Resolution } from "../resolution/graph.ts";
import { edgesOf, selectionsOf } from "../resolution/selections.ts";
import type { Workspace } from "../workspace/workspace.ts";

export interface PicturedModule {
  readonly id: string;
  readonly name: string;
  readonly version: string;
  readonly kind: "root" | "source" | "packed" | "overridden" | "missing";
  /** From the workspace's root, for one that lies on this disk. */
  readonly path?: string;
  /** The versions that are asked for, if no single one satisfies all. */
  conflict?: string[];
  /** The digest and the size are known once it has been fetched. */
  readonly files: { name: string; sha256?: string; size?: number }[];
}

export interface Arrow {
  readonly from: string;
  readonly to: string;
  /** The version as it is asked for. */
  readonly asks: string;
  /** Whether a conflict made it get another version. */
  loses: boolean;
  /** The project's configurations in which it counts. */
  readonly configurations: string[];
}

export interface Picture {
  readonly root: string;
  readonly configurations: readonly string[];
  readonly modules: readonly PicturedModule[];
  readonly arrows: readonly Arrow[];
}

export function pictureOf(
  workspace: Workspace,
  project: Workspace["root"],
  resolutions: readonly Resolution[],
): Picture {
  const { cache, lock, overrides } = workspace;
  const modules = new Map<string, PicturedModule>();
  const arrows = new Map<string, Arrow>();
  const add = (
    { id, project: dir }: Pick<Descriptor, "id" | "project">,
    stated?: PicturedModule["kind"],
  ): PicturedModule => {
    const isOverride = overrides.some(
      ({ declared }) => dir && realPath(declared.dir) === realPath(dir),
    );
    const kind = stated ?? (isOverride ? "overridden" : dir ? "source" : "packed");
    const [key, path] = [formatCoordinate(id), dir && portableRelative(workspace.root.dir, dir)];
    return getOrCreate(modules, key, () => ({
      id: key,
      name: id.name,
      version: id.version,
      kind,
      path,
      files: [],
    }));
  };
  const connect = (from: PicturedModule, to: PicturedModule, asks: string): Arrow =>
    getOrCreate(arrows, JSON.stringify([from.id, to.id, asks]), () => ({
      from: from.id,
      to: to.id,
      asks,
      loses: false,
      configurations: [],
    }));
  const root = add({ id: project.id, project: project.dir }, "root");
  for (const resolution of resolutions) {
    const conflicts = new Map(resolution.conflicts().map((it) => [moduleKey(it.module), it]));
    for (const { from, selected, requested, dependency, wanted } of edgesOf(resolution)) {
      if (selected === from.module) continue;
      const to = selected ? add(selected) : add({ id: requested }, "missing");
      const arrow = connect(
        add(from.module),
        to,
        selected?.project ? to.version : dependency.requested.version,
      );
      if (arrow.configurations.at(-1) !== resolution.configuration)
        arrow.configurations.push(resolution.configuration);
      const conflict = conflicts.get(moduleKey(requested));
      if (conflict) to.conflict = conflict.edges.flatMap((it) => it.wanted ?? []);
      arrow.loses ||= conflict !== undefined && wanted !== conflict.winner;
    }
    for (const { module, artifacts } of selectionsOf(resolution)) {
      const { id, files } = add(module);
      for (const name of artifacts
        .map(fileNameOf)
        .filter((it) => !files.some((file) => file.name === it))) {
        const sha256 = lock?.modules.get(id)?.get(name);
        files.push({ name, sha256, size: sha256 === undefined ? undefined : cache.sizeOf(sha256) });
      }
    }
  }
  // A checkout without mappings is in no configuration, but it is part of the workspace.
  const checkedOut = new Set([project]);
  for (const declarer of checkedOut) {
    for (const dependency of declarer.sourceDependencies) {
      const dir = workspace.folderOf(dependency);
      const member = workspace.projects.find((it) => it.dir === dir);
      const id = member?.id ?? {
        group: "",
        name: portableRelative(workspace.root.dir, dir),
        version: dependency.source.revision ?? "",
      };
      const to = add({ id, project: dir });
      connect(add({ id: declarer.id, project: declarer.dir }), to, to.version);
      if (member) checkedOut.add(member);
    }
  }
  return {
    root: root.id,
    configurations: resolutions.map((it) => it.configuration),
    modules: [...modules.values()],
    arrows: [...arrows.values()],
  };
}
