/** Reads a Mercurial revision from the store, without the user's extensions and filters. */
import { lstatSync, readlinkSync } from "node:fs";
import { join, posix } from "node:path";
import { textItem, type ZipItem } from "../../formats/archive/zip/write.ts";
import { repositoriesIn } from "../parts.ts";
import type { RevisionFiles, SnapshotContext } from "../snapshot.ts";
import { orNothing, unknownRevision } from "../tool.ts";
import type { Server } from "../vcs.ts";
import { hg } from "./hg.ts";
import { hgWith } from "./run.ts";

/**
 * A file that hg has written below `dir`. `kind` is what the repository says, since not every
 * disk has links and executable bits.
 */
function exportedItem(dir: string, path: string, kind: ZipItem["kind"]): ZipItem {
  const source = join(dir, path);
  const stats = lstatSync(source);
  if (stats.isSymbolicLink()) return textItem(path, readlinkSync(source), "link");
  return { path, kind, source, size: stats.size };
}

export async function readRevision(
  context: SnapshotContext,
  server: Server,
): Promise<RevisionFiles> {
  const [dir, files] = [context.nextPath(), context.nextPath()];
  const vcs = hg(context);
  // Reaching the servers may need the user's settings.
  const { target } = await vcs.clone(server, dir);
  if (!target) throw unknownRevision(server.source);
  const env = { ...context.env, HGRCPATH: "", HGRCSKIPREPO: "1" };
  const plain = hgWith({ ...context, env });
  const options = ["--subrepos", "--type=files", "--no-decode"];
  await plain(dir)("archive", `--rev=${target.commit}`, ...options, "--", files);
  const items: ZipItem[] = [];
  for (const { path: folder, revision } of await repositoriesIn(vcs, dir, target.commit)) {
    const list = ["files", `--rev=${revision}`, "--template={flags}:{path}\\0"];
    const listing = await orNothing(plain(join(dir, folder))(...list));
    for (const [, flags, path = ""] of listing.matchAll(/(\w*):([^\0]+)\0/g)) {
      const kind = flags === "l" ? "link" : flags === "x" ? "executable" : "file";
      items.push(exportedItem(files, posix.join(folder, path), kind));
    }
  }
  return { target, items, warnings: [] };
}
