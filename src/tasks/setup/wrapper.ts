import { join } from "node:path";
import { GIT_ATTRIBUTES, withWrapperRules } from "../../packaging/git-attributes.ts";
import { WRAPPER_FOLDER, wrapperItems } from "../../packaging/wrapper.ts";
import { saveFiles } from "../../packaging/write-items.ts";
import { readIfPresent, writeIfChanged } from "../../platform/fs/files.ts";
import type { Session } from "../../session/session.ts";
import { carryOut } from "../../session/task-plan.ts";
import { loadProjects, projectIn } from "../../workspace/load.ts";
import { requireRoot, withWorkspaceLock, workspaceScratch } from "../../workspace/root.ts";
import type { FilesReport } from "../release/package.ts";

export async function createWrapper(session: Session, name?: string): Promise<FilesReport> {
  const root = requireRoot(session);
  const { dir } = projectIn(await loadProjects(session, root), session, name);
  const save = async (): Promise<void> => {
    saveFiles(workspaceScratch(session, root), dir, wrapperItems());
    const attributes = join(dir, GIT_ATTRIBUTES);
    writeIfChanged(attributes, withWrapperRules(readIfPresent(attributes)));
  };
  const names = ["wsw", "wsw.cmd", WRAPPER_FOLDER, GIT_ATTRIBUTES];
  return carryOut(session, {
    report: { files: names.map((file) => join(dir, file)) },
    execute: () => withWorkspaceLock(session, root, save),
  });
}
