/** Reads a Subversion revision with LF for native line endings, and with keywords unexpanded. */
import { readFileSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { type DiskItem, everythingIn } from "../../formats/archive/zip/disk-items.ts";
import { textItem, type ZipItem } from "../../formats/archive/zip/write.ts";
import { WsError } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { allParts, repositoriesIn } from "../parts.ts";
import type { RevisionFiles, SnapshotContext } from "../snapshot.ts";
import { unknownRevision } from "../tool.ts";
import type { Server } from "../vcs.ts";
import { elementsOf, svnIn } from "./run.ts";
import { svn } from "./svn.ts";

type Kinds = ReadonlyMap<string, ZipItem["kind"]>;

const PROPERTIES = { executable: "svn:executable", link: "svn:special" } as const;

/** On Windows svn writes a link as a file, and no file is executable. */
function withKind(item: DiskItem, kinds: Kinds): ZipItem {
  if (item.kind === "folder" || item.kind === "link") return item;
  const kind = kinds.get(item.path) ?? "file";
  if (kind !== "link") return { ...item, kind };
  return textItem(item.path, readFileSync(item.origin, "utf8").replace(/^link /, ""), kind);
}

export async function readRevision(
  context: SnapshotContext,
  server: Server,
): Promise<RevisionFiles> {
  const vcs = svn(context);
  const [dir, files] = [context.nextPath(), context.nextPath()];
  const { target, warnings: leftOut } = await vcs.clone(server, dir);
  if (!target) throw unknownRevision(server.source);
  if (leftOut[0]) {
    throw new WsError("vcs.externals", `${server.source.url}: ${leftOut[0].message}`, {
      hint: "let svn store the login itself, or take the library from an archive",
    });
  }
  const options = ["--quiet", "--native-eol=LF", "--ignore-keywords"];
  await svnIn(context, dir)("export", ...options, "--", ".", files);
  const kinds = new Map<string, ZipItem["kind"]>();
  const top = realpathSync(dir);
  for (const { path } of await repositoriesIn(vcs, dir)) {
    const run = svnIn(context, join(dir, path));
    for (const kind of ["executable", "link"] as const) {
      const owners = await elementsOf(run, "target", ["propget", "--recursive", PROPERTIES[kind]]);
      for (const { attributes } of owners)
        kinds.set(portableRelative(top, resolve(top, path, attributes.path ?? "")), kind);
    }
  }
  const warnings = (await allParts(vcs, dir))
    .filter(({ revision }) => revision === undefined)
    .map(({ path }) => ({
      message: `its external ${path} names no revision, so another machine may get other files`,
      hint: "give the external a revision in svn:externals, or take the library from an archive",
    }));
  return { target, items: everythingIn(files).map((it) => withKind(it, kinds)), warnings };
}
