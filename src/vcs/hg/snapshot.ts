/** Reads a Mercurial revision from the store, without the user's extensions and filters. */
import { exportedItem } from "../exported-item.ts";
import type { RevisionFiles, SnapshotContext } from "../snapshot.ts";
import { unknownRevision } from "../tool.ts";
import type { Server } from "../vcs.ts";
import { hg } from "./hg.ts";
import { hgWith } from "./run.ts";

export async function readRevision(
  context: SnapshotContext,
  server: Server,
): Promise<RevisionFiles> {
  const [dir, files] = [context.nextPath(), context.nextPath()];
  // Reaching the servers may need the user's settings.
  const { target } = await hg(context).clone(server, dir);
  if (!target) throw unknownRevision(server.source);
  const env = { ...context.env, HGRCPATH: "", HGRCSKIPREPO: "1" };
  const run = hgWith({ ...context, env })(dir);
  const revision = [`--rev=${target.commit}`, "--subrepos"];
  await run("archive", ...revision, "--type=files", "--no-decode", "--", files);
  const listing = await run("files", ...revision, "--template={flags}:{path}\\0");
  const items = [...listing.matchAll(/(\w*):([^\0]+)\0/g)].map(([, flags, path = ""]) =>
    exportedItem(files, path, flags === "l" ? "link" : flags === "x" ? "executable" : "file"),
  );
  return { target, items, warnings: [] };
}
