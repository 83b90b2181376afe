/** Reads a commit from git's objects. Nothing is checked out, so no filter or setting applies. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { ZipItem } from "../../formats/archive/zip/write.ts";
import { isOnThisMachine, looksLikeOptionOrCommand } from "../../model/source.ts";
import { distinctBy } from "../../platform/collections.ts";
import { asWsError, WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { makeFolder } from "../../platform/fs/files.ts";
import { abridge } from "../../platform/text/wording.ts";
import type { RevisionFiles, SnapshotContext } from "../snapshot.ts";
import { runTool, toolEnvironment, unknownRevision } from "../tool.ts";
import type { Server } from "../vcs.ts";
import { gitWith, itemsOf, type RunGit, settingsIn } from "./run.ts";
import { submodulesOf } from "./submodules.ts";
import { cloneRepository, targetOfClone } from "./transfer.ts";

/** About this much content is in memory at a time. */
const BATCH_SIZE = 32 << 20;
const LFS_POINTER = "version https://git-lfs.github.com/spec/";

interface Blob {
  readonly id: string;
  readonly path: string;
  readonly kind: ZipItem["kind"];
  readonly size: number;
}

async function blobsOf(run: RunGit, commit: string): Promise<Blob[]> {
  return itemsOf(await run("ls-tree", "-r", "-z", "--long", commit)).flatMap((entry) => {
    const [, mode, id, size, path = ""] = /^(\d+) blob (\w+) +(\S+)\t(.*)/s.exec(entry) ?? [];
    if (path.includes("\ufffd")) {
      throw new WsError("vcs.fileName", `the name of the file "${path}" is not in UTF-8`, {
        hint: "take the library from an archive instead, with `url`",
      });
    }
    const kind = mode === "120000" ? "link" : mode === "100755" ? "executable" : "file";
    return id ? { id, path, kind, size: Number(size) } : [];
  });
}

function* batchesOf(blobs: readonly Blob[]): Generator<Blob[]> {
  let [batch, size]: [Blob[], number] = [[], 0];
  for (const blob of blobs) {
    batch.push(blob);
    size += blob.size;
    if (size < BATCH_SIZE && blob !== blobs.at(-1)) continue;
    yield batch;
    [batch, size] = [[], 0];
  }
}

/** Writes each blob to a file that is named by its id, and warns of pointers to Git LFS. */
async function saveBlobs(
  context: SnapshotContext,
  cwd: string,
  blobs: readonly Blob[],
  into: string,
): Promise<Warning[]> {
  makeFolder(into);
  const pointers: string[] = [];
  for (const batch of batchesOf(distinctBy(blobs, ({ id }) => id))) {
    const input = batch.map(({ id }) => `${id}\n`).join("");
    const call = { cwd, env: toolEnvironment(context), input, raw: true };
    const output = await runTool("git", ["cat-file", "--batch"], call);
    let at = 0;
    for (const { id, path, size } of batch) {
      const header = `${id} blob ${size}\n`;
      const content = output.slice(at + header.length, at + header.length + size);
      if (!output.startsWith(header, at) || content.length !== size) {
        throw new WsError("vcs.failed", `git did not give the content of ${path}`, {
          hint: "the repository may be damaged: run `git fsck` in it",
        });
      }
      if (content.startsWith(LFS_POINTER)) pointers.push(path);
      writeFileSync(join(into, id), content, "latin1");
      at += header.length + size + 1;
    }
  }
  if (pointers.length === 0) return [];
  const message = `only pointers came for its files in Git LFS: ${abridge(pointers, 3).join(", ")}`;
  return [{ message, hint: "if the build needs them, take the library from an archive" }];
}

/** git resolves the URLs, which may be relative to that of the repository. */
async function submoduleUrls(run: RunGit, commit: string): Promise<Map<string, string>> {
  await run("read-tree", "--no-sparse-checkout", commit);
  await run("submodule", "--quiet", "init", "--", ".");
  return settingsIn(run, "^submodule\\..*\\.url$", "--local");
}

/** `top` is the server of the outermost repository, whose origin alone may get its secret. */
export async function readRevision(
  context: SnapshotContext,
  server: Server,
  top: Server = server,
): Promise<RevisionFiles> {
  const { source } = server;
  const git = gitWith(context, { ...top, isOffline: server.isOffline }, source);
  const [dir, content] = [context.nextPath(), context.nextPath()];
  await cloneRepository(git, server, dir);
  const target = await targetOfClone(git, server, dir);
  if (!target) throw unknownRevision(source);
  const { commit } = target;
  const run = gitWith(context)(dir);
  const blobs = await blobsOf(run, commit);
  const warnings = await saveBlobs(context, dir, blobs, content);
  let items: ZipItem[] = blobs.map(({ id, ...blob }) => ({ ...blob, source: join(content, id) }));
  const submodules = await submodulesOf(run, dir, commit);
  const urls = submodules.length > 0 ? await submoduleUrls(run, commit) : undefined;
  for (const { name, path, revision } of submodules) {
    try {
      const url = urls?.get(`submodule.${name}.url`) ?? "";
      const isLocal = isOnThisMachine(url);
      if (!url || looksLikeOptionOrCommand(url) || (isLocal && !isOnThisMachine(source.url))) {
        throw new WsError("vcs.submodule", `${source.url} may not take it from "${url}"`, {
          hint: "its .gitmodules must name a server; or take the library from an archive",
        });
      }
      const isOffline = server.isOffline || (context.isOffline && !isLocal);
      const part = { ...server, isOffline, source: { protocol: "git", url, revision } as const };
      const inner = await readRevision(context, part, top);
      items = items.concat(inner.items.map((it) => ({ ...it, path: `${path}/${it.path}` })));
      warnings.push(...inner.warnings);
    } catch (thrown) {
      const error = asWsError(thrown);
      throw error.with({ message: `submodule ${path}: ${error.message}` });
    }
  }
  return { target, items, warnings };
}
