/** Finding the workspace for a task, and taking it for oneself. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { MANIFEST, SETTINGS_FILE } from "../manifest/file-names.ts";
import { misnamedIn, warnOfMisnamed } from "../manifest/misnamed-files.ts";
import { WsError } from "../platform/error.ts";
import { isFolder, writeIfChanged } from "../platform/fs/files.ts";
import { withLock } from "../platform/fs/lock.ts";
import { portableRelative, upwardsFrom } from "../platform/fs/paths.ts";
import { type Scratch, systemScratchDir } from "../platform/fs/scratch.ts";
import type { Session } from "../session/session.ts";
import { findRoot, foldersBelow } from "./find-root.ts";
import { stateDir } from "./state.ts";

/** The root of the workspace that the run was started in, if there is one. */
export function rootOf(session: Session): string | undefined {
  return session.enclosingBuild ?? findRoot(session.settings.startDir);
}

/**
 * To be awaited before the first task. A subproject that no fetch has recorded yet looks like a
 * workspace of its own, and only the settings.gradle above it can tell that it is none.
 */
export async function findEnclosingBuild(session: Session): Promise<void> {
  const root = rootOf(session);
  const above = root === undefined ? [] : upwardsFrom(root).slice(1);
  if (!root || !above.some((dir) => existsSync(join(dir, SETTINGS_FILE)))) return;
  const { enclosingBuildOf } = await import("./manifests.ts");
  session.enclosingBuild = await enclosingBuildOf(session, root);
}

export function requireRoot(session: Session): string {
  const { startDir } = session.settings;
  if (!isFolder(startDir)) {
    throw new WsError("usage.folder", `${startDir} is not a folder`, {
      hint: "check the value of --project-dir",
    });
  }
  const root = rootOf(session);
  if (root) {
    // The user may take one of these folders for the project.
    for (const dir of foldersBelow(root, startDir)) warnOfMisnamed(dir, [MANIFEST], session);
    return root;
  }
  const [misnamed] = upwardsFrom(startDir).flatMap((dir) => misnamedIn(dir, MANIFEST));
  throw new WsError("usage.noManifest", `no ${MANIFEST} in ${startDir} or any folder above it`, {
    hint: misnamed
      ? `rename ${portableRelative(startDir, misnamed)} to ${MANIFEST}`
      : "run `ws init` to start a project here, or name one with --project-dir",
  });
}

/** Runs `work` while no other ws changes this workspace. A dry run takes no lock. */
export function withWorkspaceLock<T>(
  session: Session,
  root: string,
  work: () => Promise<T>,
): Promise<T> {
  if (session.settings.dryRun) return work();
  writeIfChanged(join(stateDir(root), ".gitignore"), "*\n");
  return withLock(join(stateDir(root), "lock"), `the workspace ${root}`, session.emit, work);
}

export function workspaceScratch(session: Session, root: string): Scratch {
  return session.scratchIn(
    session.settings.dryRun ? systemScratchDir() : join(stateDir(root), "tmp"),
  );
}
