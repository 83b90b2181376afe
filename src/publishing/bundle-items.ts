/** What goes into an offline bundle. See `workspace/bundle.ts` for its layout. */

import { statSync } from "node:fs";
import { everythingIn } from "../formats/archive/zip/disk-items.ts";
import { textItem, type ZipItem } from "../formats/archive/zip/write.ts";
import { BUNDLE_INDEX } from "../manifest/file-names.ts";
import { BuildInfo } from "../packaging/build-info.ts";
import { GIT_ATTRIBUTES, KEEP_ALL_BYTES } from "../packaging/git-attributes.ts";
import { wrapperItems } from "../packaging/wrapper.ts";
import { saveZip } from "../packaging/write-items.ts";
import { distinctBy } from "../platform/collections.ts";
import { digestsOfFile, keyOf } from "../platform/digest.ts";
import { settleAll, WsError } from "../platform/error.ts";
import { portableRelative, slug } from "../platform/fs/paths.ts";
import { checksumFiles, type ModuleFile } from "../repository/module-file.ts";
import type { Session } from "../session/session.ts";
import { BUNDLE_VERSION, bundledArchivePath, type Snapshot } from "../workspace/bundle.ts";
import type { InstalledWorkspace } from "../workspace/installation.ts";
import { workspaceScratch } from "../workspace/root.ts";
import { Cloner } from "../workspace/sources/cloner.ts";
import { wantedSource } from "../workspace/sources/pins.ts";
import { presentPins } from "../workspace/sources/present-pins.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** Whether the cache still has all the files that the record names. */
export function isInCache({ record, workspace: { cache } }: InstalledWorkspace): boolean {
  const parts = [...record.trees, ...record.sources].flatMap(({ spec }) => spec.parts);
  return [...record.descriptors, ...parts].every(({ sha256 }) => cache.verifiedFile(sha256));
}

function cachedFile({ cache }: Workspace, sha256: string, name: string): string {
  const file = cache.verifiedFile(sha256);
  if (file) return file;
  throw new WsError("cache.damaged", `${name} is no longer in the cache`, {
    hint: "run this again with --refresh-dependencies",
  });
}

function archiveItems({ emit }: Session, { record, workspace }: InstalledWorkspace): ZipItem[] {
  for (const { dir, thirdParty } of workspace.projects) {
    if (!thirdParty || record.sources.some(({ project }) => project === dir)) continue;
    const path = portableRelative(workspace.root.dir, thirdParty.path);
    const message = `the bundle lacks ${path}, whose \`when\` holds in no variant on this machine`;
    const hint = "to include it, name its platform in native.platforms";
    emit({ type: "warning", message, hint, position: thirdParty.position });
  }
  const archives = record.sources.map(({ archive }) => archive);
  return distinctBy(archives, ({ sha256 }) => sha256).map(({ path, sha256 }) => {
    const source = cachedFile(workspace, sha256, `the archive of ${path}`);
    return { path: bundledArchivePath(sha256), kind: "file", source, size: statSync(source).size };
  });
}

/** With the descriptors of losing versions too, since resolving reads those. */
function repositoryFiles({ record, workspace }: InstalledWorkspace): ModuleFile[] {
  const artifacts = record.trees.flatMap(({ spec, bundlePaths }) =>
    spec.parts.map(({ sha256 }, index) => ({ sha256, bundled: bundlePaths[index] ?? "" })),
  );
  return distinctBy([...record.descriptors, ...artifacts], ({ bundled }) => bundled).flatMap(
    ({ sha256, bundled: path }) => {
      const source = cachedFile(workspace, sha256, path);
      const file = { path, source, ...digestsOfFile(source) };
      return [file, ...checksumFiles(file, "ivy")];
    },
  );
}

/** Each is cloned afresh, so that no local change, stash, hook or setting leaves this machine. */
async function snapshots(session: Session, workspace: Workspace): Promise<[Snapshot, ZipItem][]> {
  const { root, lock } = workspace;
  const pins = await presentPins(session, workspace);
  const cloner = new Cloner(session, workspace);
  const scratch = workspaceScratch(session, root.dir);
  const work = workspace.checkouts.map(async (checkout): Promise<[Snapshot, ZipItem][]> => {
    const path = portableRelative(root.dir, checkout.dir);
    const revision = pins.get(path)?.revision;
    if (!revision) return [];
    const source = wantedSource(root.dir, lock, checkout);
    let clone = await cloner.draft(checkout, source);
    const head = await (await session.vcs(source.protocol)).head(clone.dir);
    if (head.revision !== revision) clone = await cloner.draft(checkout, { ...source, revision });
    const file = `sources/${slug(path, 40)}-${keyOf(path, 8)}.zip`;
    const zip = `${scratch.next()}-${slug(path, 40)}.zip`;
    await saveZip(session, scratch, zip, everythingIn(clone.dir));
    const item: ZipItem = { path: file, kind: "file", source: zip, size: statSync(zip).size };
    return [[{ path, source, revision, file }, item]];
  });
  return (await settleAll(work)).flat();
}

export async function bundleItems(
  session: Session,
  installed: InstalledWorkspace,
  withSources: boolean,
): Promise<ZipItem[]> {
  const { workspace } = installed;
  const files = repositoryFiles(installed);
  const sources = withSources ? await snapshots(session, workspace) : [];
  const archives = installed.record.sources.map(({ archive }) => archive);
  const index = {
    version: BUNDLE_VERSION,
    sources: sources.map(([snapshot]) => snapshot),
    thirdParty: archives.length > 0 ? archives : undefined,
  };
  return [
    ...files.map(({ path, source, size }): ZipItem => ({ path, kind: "file", source, size })),
    ...sources.map(([, item]) => item),
    ...archiveItems(session, installed),
    textItem(BUNDLE_INDEX, `${JSON.stringify(index, undefined, 2)}\n`),
    ...(await new BuildInfo(session, workspace).itemsFor(workspace.root)),
    ...wrapperItems(),
    textItem(GIT_ATTRIBUTES, KEEP_ALL_BYTES),
  ];
}
