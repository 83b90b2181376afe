/** Puts the trees and links of a fetch into the workspace. */

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { treeName } from "../cache/tree-spec.ts";
import { isFolder } from "../platform/fs/files.ts";
import { type LinkMode, linkModeOf } from "../platform/fs/links.ts";
import { isWithin, portableRelative } from "../platform/fs/paths.ts";
import type { Session } from "../session/session.ts";
import type { Trees } from "../workspace/artifacts/trees.ts";
import type { InstalledSource, InstalledTree } from "../workspace/installation.ts";
import { migrateOutputs } from "../workspace/outputs.ts";
import { type Arrangement, arrange, type Change } from "../workspace/placement/arrange.ts";
import { excludeFromGit } from "../workspace/placement/git-exclude.ts";
import { linkItem, moduleItem } from "../workspace/placement/items.ts";
import type { LinkPlacement } from "../workspace/placement/plan.ts";
import { workspaceScratch } from "../workspace/root.ts";
import { readState, stateDir } from "../workspace/state.ts";
import { removeLibraryFolders, sourceItems } from "../workspace/third-party/source-items.ts";
import type { Workspace } from "../workspace/workspace.ts";

export interface Contents {
  readonly workspace: Workspace;
  readonly trees: Trees;
  readonly installed: readonly InstalledTree[];
  readonly sources: readonly InstalledSource[];
  readonly links: readonly LinkPlacement[];
  readonly mode: LinkMode;
}

/** Tries out what the workspace's disk can do, unless the user has chosen. */
export function probeLinkMode(session: Session, { root, inputs }: Workspace): LinkMode {
  return linkModeOf(inputs.variable("WS_LINK_MODE"), () =>
    workspaceScratch(session, root.dir).next(),
  );
}

/** The same without writing anything: as it was last time. */
export function expectedLinkMode(session: Session, workspace: Workspace): LinkMode {
  if (workspace.inputs.variable("WS_LINK_MODE")) return probeLinkMode(session, workspace);
  return readState(workspace.root.dir).placed.some(({ kind }) => kind === "copy") ? "copy" : "link";
}

export function arrangementOf(contents: Contents): Arrangement {
  const { workspace, trees, installed, sources, links, mode } = contents;
  const root = workspace.root.dir;
  const modules = installed.filter(({ wanted }) => wanted).map((it) => moduleItem(trees, it, mode));
  const libraries = sources.flatMap((it) => sourceItems(workspace, trees, it, mode));
  const items = [...modules, ...libraries, ...links.flatMap((link) => linkItem(root, link, mode))];
  return { root, items, offLimits: [workspace.cache.root] };
}

export async function place(session: Session, contents: Contents): Promise<Change[]> {
  const { workspace, installed, sources, links, mode } = contents;
  const { cache, inputs } = workspace;
  const root = workspace.root.dir;
  const { placed, checkouts } = readState(root);
  const changes: Change[] = [];
  if (mode !== "link" && links.length > 0) {
    // A copy that stands in for a link can be made only when its original is in place.
    const spares = (path: string): boolean => links.some((link) => link.path === path);
    const originals = arrangementOf({ ...contents, links: [] });
    changes.push(...(await arrange(session, { ...originals, spares })));
  }
  const arrangement = arrangementOf(contents);
  changes.push(...(await arrange(session, arrangement)));
  removeLibraryFolders(
    root,
    workspace.projects.map(({ dir }) => dir),
    session.emit,
  );

  const names = [...installed, ...sources].map(({ spec }) => treeName(spec));
  // ws.lock does not hold the digest of a snapshot.
  names.push(...sources.map(({ archive }) => archive.sha256));
  if (names.length > 0 || isFolder(cache.root)) cache.registerWorkspace(root, names);
  const paths = arrangement.items.map(({ path }) => path);
  // The next fetch notices if one is deleted.
  for (const path of [...paths, ...sources.map(({ tree }) => tree)]) inputs.exists(path);
  const visible = paths.filter((path) => !isWithin(stateDir(root), path));
  const clones = checkouts.filter((it) => it.cloned).map(({ path }) => resolve(root, path));
  const former = placed.map(({ path }) => resolve(root, path));
  for (const { dir } of workspace.projects) migrateOutputs(root, dir, session.emit);
  excludeFromGit({ owner: root, paths: [...visible, ...clones], former }, inputs, session.emit);
  for (const { path, target, position } of links.filter((link) => !existsSync(link.target))) {
    const [from, to] = [path, target].map((each) => portableRelative(root, each));
    const message = `the link ${from} leads to ${to}, which does not exist`;
    session.emit({ type: "warning", message, position });
  }
  return changes;
}
