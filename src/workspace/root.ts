/** Finding the workspace for a task, and taking it for oneself. */

import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MANIFEST } from "../manifest/file-names.ts";
import { WsError } from "../platform/error.ts";
import { isFolder, writeIfChanged } from "../platform/files.ts";
import { withLock } from "../platform/lock.ts";
import type { Scratch } from "../platform/scratch.ts";
import { findRoot } from "./find-root.ts";
import type { Session } from "./session.ts";
import { stateDir } from "./state.ts";

export function requireRoot({ settings: { startDir } }: Session): string {
  if (!isFolder(startDir)) {
    throw new WsError("usage.folder", `${startDir} is not a folder`, {
      hint: "check the value of --project-dir",
    });
  }
  const root = findRoot(startDir);
  if (root) return root;
  const misnamed = ["ws.yml", "ws.yaml.txt"].find((name) => existsSync(join(startDir, name)));
  throw new WsError("usage.noManifest", `no ${MANIFEST} in ${startDir} or any folder above it`, {
    hint: misnamed
      ? `rename ${misnamed} to ${MANIFEST}`
      : "run `ws init` to start a project here, or name one with --project-dir",
  });
}

/** Runs `work` while no other ws changes this workspace. A dry run changes nothing, not even that. */
export function changing<T>(session: Session, root: string, work: () => Promise<T>): Promise<T> {
  if (session.settings.dryRun) return work();
  writeIfChanged(join(stateDir(root), ".gitignore"), "*\n");
  return withLock(join(stateDir(root), "lock"), `the workspace ${root}`, session.emit, work);
}

export function workspaceScratch(session: Session, root: string): Scratch {
  const system = join(tmpdir(), `ws-${process.getuid?.() ?? "scratch"}`);
  return session.scratchIn(session.settings.dryRun ? system : join(stateDir(root), "tmp"));
}
