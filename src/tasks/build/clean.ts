import { rmdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { isFolder, listFolder, lstatIfExists, remove } from "../../platform/fs/files.ts";
import { isWithin, portableRelative } from "../../platform/fs/paths.ts";
import { runSync } from "../../platform/process/programs.ts";
import type { Session } from "../../session/session.ts";
import { carryOut } from "../../session/task-plan.ts";
import { loadProjects, projectIn } from "../../workspace/load.ts";
import {
  buildStateDir,
  COMPILE_COMMANDS,
  outputsOf,
  recordOutputs,
  withTheirFolders,
} from "../../workspace/outputs.ts";
import { workingFoldersFrom } from "../../workspace/project-order.ts";
import { pathsIn } from "../../workspace/recognise-outputs.ts";
import { requireRoot } from "../../workspace/root.ts";
import type { FilesReport } from "../release/package.ts";
import { withBuildLock } from "./build.ts";

/** Outputs that were neither built nor packed. */
const KEPT = /^(local_artifacts|build\/reports\/graph\.html$)/;

/** Innermost first. They go once they are empty, and are not reported. */
const SHARED_FOLDERS = ["build/reports", "build", "packages"];

/** The outputs that exist, without what git tracks: a checkout can put a file among them. */
function untrackedOutputs({ settings }: Session, root: string, dir: string): string[] {
  const command = ["git", "ls-files", "-z", "build", "packages", COMPILE_COMMANDS];
  const names = runSync(command, settings.env, dir).stdout.split("\0").filter(Boolean);
  const tracked = names.map((it) => join(dir, it));
  const untracked = (path: string): string[] => {
    if (!tracked.some((it) => isWithin(path, it))) return lstatIfExists(path) ? [path] : [];
    return tracked.includes(path) || !lstatIfExists(path)?.isDirectory()
      ? []
      : pathsIn(path).flatMap(untracked);
  };
  return outputsOf(root, dir).flatMap(untracked);
}

function planFor(dir: string, outputs: string[]): { dir: string; kept: string[]; files: string[] } {
  const kept = outputs.filter((path) => KEPT.test(portableRelative(dir, path)));
  const going = withTheirFolders(
    dir,
    outputs.filter((path) => !kept.includes(path)),
  ).filter((path) => !SHARED_FOLDERS.includes(portableRelative(dir, path)));
  return { dir, kept, files: going.filter((path) => !going.includes(dirname(path))).sort() };
}

/** Removes what ws built and packed. Whatever else lies in `build/` or `packages/` stays. */
export async function clean(session: Session, name?: string): Promise<FilesReport> {
  const root = requireRoot(session);
  const workspace = await loadProjects(session, root);
  const folders = workingFoldersFrom(workspace, projectIn(workspace, session, name).dir);
  const projects = workspace.projects.filter(({ dir }) => folders.includes(dir));
  const run = (): Promise<FilesReport> => {
    const plans = projects.map(({ dir }) => planFor(dir, untrackedOutputs(session, root, dir)));
    return carryOut(session, {
      report: { files: plans.flatMap(({ files }) => files) },
      execute() {
        for (const { dir, kept, files } of plans) {
          for (const path of files) remove(path);
          for (const folder of SHARED_FOLDERS.map((it) => join(dir, it)))
            if (lstatIfExists(folder)?.isDirectory() && listFolder(folder).length === 0)
              rmdirSync(folder);
          recordOutputs(dir, kept, session.emit);
        }
      },
    });
  };
  const needsLock = !session.settings.dryRun && isFolder(buildStateDir(root));
  return needsLock ? withBuildLock(session, root, run) : run();
}
