import { join } from "node:path";
import { FetchRun } from "../../fetch/fetch-run.ts";
import { BUNDLE_FOLDER } from "../../manifest/file-names.ts";
import { saveFiles, saveZip } from "../../packaging/write-items.ts";
import { WsError } from "../../platform/error.ts";
import { listFolder } from "../../platform/fs/files.ts";
import { bundleItems } from "../../publishing/bundle-items.ts";
import type { Session } from "../../session/session.ts";
import { loadProjects, requireCheckouts } from "../../workspace/load.ts";
import { claimOutputs } from "../../workspace/outputs.ts";
import { BUNDLE_ENTRIES, isBundle } from "../../workspace/recognise-outputs.ts";
import { requireRoot, withWorkspaceLock, workspaceScratch } from "../../workspace/root.ts";
import { requireSupported } from "../../workspace/unsupported.ts";
import type { FilesReport } from "./package.ts";

/** Makes the offline bundle, as a folder or a zip. It holds what is published: no override. */
export async function makeBundle(
  session: Session,
  form: "folder" | "zip",
  withSources: boolean,
): Promise<FilesReport> {
  const root = requireRoot(session);
  const { dryRun } = session.settings;
  const target = join(root, form === "zip" ? `${BUNDLE_FOLDER}.zip` : BUNDLE_FOLDER);
  if (listFolder(target).some(({ name }) => !isBundle(target) || !BUNDLE_ENTRIES.includes(name))) {
    throw new WsError("workspace.occupied", `${target} holds files that ws did not collect`, {
      hint: "move them away",
    });
  }
  await withWorkspaceLock(session, root, async () => {
    const workspace = await loadProjects(session, root, { clone: "all" });
    requireSupported(workspace.projects, ["bundle"], session.emit);
    if (!dryRun)
      requireCheckouts(
        workspace,
        workspace.checkouts.map(({ dir }) => dir),
      );
    for (const { name, position } of workspace.root.sourceOverrides) {
      session.emit({
        type: "warning",
        message: `the bundle holds the published module, not the override "${name}"`,
        position,
      });
    }
    const run = await FetchRun.prepare(session, workspace);
    if (dryRun) return;
    await run.withCacheInUse(async () => {
      const items = await bundleItems(session, run, withSources);
      const inFolder = items.map((item) => ({ ...item, path: `${BUNDLE_FOLDER}/${item.path}` }));
      const scratch = workspaceScratch(session, root);
      const outputs = form === "zip" ? [target] : BUNDLE_ENTRIES.map((it) => join(target, it));
      claimOutputs(root, root, outputs, session.emit);
      if (form === "zip") await saveZip(session, scratch, target, inFolder);
      else saveFiles(scratch, root, inFolder);
    });
  });
  return { dryRun, files: [target] };
}
