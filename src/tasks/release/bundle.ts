import { join } from "node:path";
import { planFetch } from "../../fetch/fetch-plan.ts";
import { installedIn } from "../../fetch/installed.ts";
import { BUNDLE_FOLDER } from "../../manifest/file-names.ts";
import { saveFiles, saveZip } from "../../packaging/write-items.ts";
import { settleAll, WsError } from "../../platform/error.ts";
import { listFolder } from "../../platform/fs/files.ts";
import { bundleItems, isInCache } from "../../publishing/bundle-items.ts";
import type { Session } from "../../session/session.ts";
import { previewOrRun } from "../../session/task-plan.ts";
import { InstalledWorkspace } from "../../workspace/installation.ts";
import { loadSources } from "../../workspace/load.ts";
import { claimOutputs } from "../../workspace/outputs.ts";
import { BUNDLE_ENTRIES, isBundle } from "../../workspace/recognise-outputs.ts";
import { requireRoot, withWorkspaceLock, workspaceScratch } from "../../workspace/root.ts";
import { requireSupported } from "../../workspace/unsupported.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { FilesReport } from "./package.ts";

async function loadForBundle(session: Session, root: string, clone: boolean): Promise<Workspace> {
  const workspace = await loadSources(session, root, { clone });
  requireSupported(workspace.projects, ["bundle"], session.emit);
  for (const { name, position } of workspace.root.sourceOverrides) {
    const message = `the bundle holds the published module, not the override "${name}"`;
    session.emit({ type: "warning", message, position });
  }
  return workspace;
}

/** What is installed, if the cache still has its files. Else they are downloaded. */
async function downloaded(session: Session, workspace: Workspace): Promise<InstalledWorkspace> {
  const installed = session.settings.refresh ? undefined : await installedIn(session, workspace);
  if (installed && isInCache(installed)) return installed;
  const plan = await planFetch(session, workspace);
  const trees = await plan.identifyAll();
  await settleAll([...trees, ...(plan.sources?.known ?? [])].map(({ spec }) => plan.files(spec)));
  return new InstalledWorkspace(workspace, plan.record(trees, "link"));
}

/** Makes the offline bundle, as a folder or a zip. It holds what is published: no override. */
export function makeBundle(
  session: Session,
  form: "folder" | "zip",
  withSources: boolean,
): Promise<FilesReport> {
  const root = requireRoot(session);
  const target = join(root, form === "zip" ? `${BUNDLE_FOLDER}.zip` : BUNDLE_FOLDER);
  if (listFolder(target).some(({ name }) => !isBundle(target) || !BUNDLE_ENTRIES.includes(name))) {
    throw new WsError("workspace.occupied", `${target} holds files that ws did not collect`, {
      hint: "move them away",
    });
  }
  const write = async (): Promise<void> => {
    const workspace = await loadForBundle(session, root, true);
    await workspace.cache.withSharedLock(async () => {
      const items = await bundleItems(session, await downloaded(session, workspace), withSources);
      const inFolder = items.map((item) => ({ ...item, path: `${BUNDLE_FOLDER}/${item.path}` }));
      const scratch = workspaceScratch(session, root);
      const outputs = form === "zip" ? [target] : BUNDLE_ENTRIES.map((it) => join(target, it));
      claimOutputs(root, root, outputs, session.emit);
      if (form === "zip") await saveZip(session, scratch, target, inFolder);
      else saveFiles(scratch, root, inFolder);
    });
  };
  const report = { files: [target] };
  return previewOrRun(
    session,
    async () => installedIn(session, await loadForBundle(session, root, false)).then(() => report),
    () => withWorkspaceLock(session, root, write).then(() => report),
  );
}
