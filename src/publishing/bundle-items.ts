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
import { BUNDLE_VERSION, type Snapshot } from "../workspace/bundle.ts";
import type { InstalledWorkspace } from "../workspace/installation.ts";
import { workspaceScratch } from "../workspace/root.ts";
import { Cloner } from "../workspace/sources/cloner.ts";
import { wantedSource } from "../workspace/sources/pins.ts";
import { presentPins } from "../workspace/sources/present-pins.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** Whether the cache still has all the files that the record names. */
export function isInCache({ record, workspace: { cache } }: InstalledWorkspace): boolean {
  const files = [...record.descriptors, ...record.trees.flatMap(({ spec }) => spec.parts)];
  return files.every(({ sha256 }) => cache.verifiedFile(sha256));
}

/** With the descriptors of losing versions too, since resolving reads those. */
function repositoryFiles({ record, workspace: { cache } }: InstalledWorkspace): ModuleFile[] {
  const artifacts = record.trees.flatMap(({ spec, bundlePaths }) =>
    spec.parts.map(({ sha256 }, index) => ({ sha256, bundled: bundlePaths[index] ?? "" })),
  );
  return distinctBy([...record.descriptors, ...artifacts], ({ bundled }) => bundled).flatMap(
    ({ sha256, bundled: path }) => {
      const source = cache.verifiedFile(sha256);
      if (!source) {
        throw new WsError("cache.damaged", `${path} is no longer in the cache`, {
          hint: "run this again with --refresh-dependencies",
        });
      }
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
  const index = { version: BUNDLE_VERSION, sources: sources.map(([snapshot]) => snapshot) };
  return [
    ...files.map(({ path, source, size }): ZipItem => ({ path, kind: "file", source, size })),
    ...sources.map(([, item]) => item),
    textItem(BUNDLE_INDEX, `${JSON.stringify(index, undefined, 2)}\n`),
    ...(await new BuildInfo(session, workspace).itemsFor(workspace.root)),
    ...wrapperItems(),
    textItem(GIT_ATTRIBUTES, KEEP_ALL_BYTES),
  ];
}
