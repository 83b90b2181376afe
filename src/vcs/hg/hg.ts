import { dirname, join } from "node:path";
import type { Source } from "../../model/source.ts";
import { asWsError, WsError } from "../../platform/error.ts";
import {
  isFolder,
  listFolder,
  lstatIfExists,
  readIfPresent,
  remove,
} from "../../platform/fs/files.ts";
import { notInMirror, orNothing, unknownRevision } from "../tool.ts";
import type { Arrival, Server, Target, ToolContext, Vcs } from "../vcs.ts";
import { move, previewReplay, replay, revert, setUrl, undoReplay, update } from "./checkout.ts";
import { DEFAULT_NAMES, localCommits, locate, queries, targetFor } from "./queries.ts";
import { type Hg, hgWith, nodesOf, quoted, type RunHg } from "./run.ts";

/** Takes the server's bookmarks as they are, also where it has moved one back or deleted it. */
const AS_MIRROR = ["--config", "paths.default:bookmarks.mode=mirror"];

async function updateMirror(hg: Hg, dir: string, { url, revision }: Source): Promise<void> {
  if (!isFolder(dir)) {
    await hg(dirname(dir))("clone", "--quiet", "--noupdate", "--", url, dir);
    return;
  }
  const run = hg(dir);
  if (revision?.length === 40 && (await nodesOf(run, `id(${quoted(revision)})`)).length > 0) return;
  setUrl(dir, url);
  await run(...AS_MIRROR, "pull", "--quiet");
  if (await orNothing(run("outgoing", "--quiet")))
    throw new WsError("vcs.failed", `the mirror of ${url} has commits that the server dropped`);
}

/** The server is asked what a name means, since the user's own commits move local branches. */
async function lookUp(
  run: RunHg,
  { url, revision, branch }: Source,
): Promise<[name: string, commit: string] | undefined> {
  const asked = revision ?? branch;
  for (const name of asked ? [asked] : DEFAULT_NAMES) {
    try {
      return [name, await run("identify", `--rev=${name}`, "--template={node}", "--", url)];
    } catch (error) {
      if (asWsError(error).code !== "vcs.revision") throw error;
    }
  }
  return undefined;
}

async function pull(hg: Hg, { source, mirrors, isOffline }: Server, dir: string): Promise<Target> {
  const run = hg(dir);
  if (isOffline) {
    const target = await mirrors.use(source, async (mirror) => {
      const found = isFolder(mirror) ? await locate(hg(mirror), source) : undefined;
      if (found) await run("pull", "--quiet", "--", mirror);
      return found;
    });
    if (!target) throw notInMirror(source);
    return target;
  }
  const [name, commit] = (await lookUp(run, source)) ?? [];
  if (name === undefined || commit === undefined) throw unknownRevision(source);
  try {
    await run("pull", "--quiet", "--", source.url);
  } catch (error) {
    if (!/repository is unrelated/.test(asWsError(error).message)) throw error;
    return { commit, isFixed: false, isUnrelated: true };
  }
  return targetFor(run, name, commit);
}

function arrivalAt(dir: string, target: Target | undefined): Arrival {
  const named =
    readIfPresent(join(dir, ".hg", "branch"))
      ?.toString()
      .trim() || "default";
  return { target, branch: target?.branch ?? named, warnings: [] };
}

export function hg(context: ToolContext): Vcs {
  const local = hgWith(context);
  return {
    protocol: "hg",
    ...queries(local),

    async clone(server, into) {
      const { source, mirrors, isOffline } = server;
      const hg = hgWith(context, server);
      await mirrors.use(source, async (mirror) => {
        if (!isOffline) await updateMirror(hg, mirror, source);
        else if (!isFolder(mirror)) throw notInMirror(source);
        remove(into);
        await hg(dirname(into))("clone", "--quiet", "--noupdate", "--", mirror, into);
      });
      setUrl(into, source.url);
      const target = await locate(local(into), source);
      if (target) await update(hg, server, into, target);
      else if (source.revision ?? source.branch)
        throw (isOffline ? notInMirror : unknownRevision)(source);
      return arrivalAt(into, target);
    },

    async unpushed(dir, scope, server) {
      const drafts = await nodesOf(local(dir), localCommits(scope));
      if (drafts.length === 0 || !server || server.isOffline) return drafts.length;
      // On a server that is not publishing, commits stay drafts.
      const lacking = `${localCommits(scope)} and (secret() or outgoing(${quoted(server.source.url)}))`;
      return (await nodesOf(hgWith(context, server)(dir), lacking).catch(() => drafts)).length;
    },

    async pullPart(dir, commit, server) {
      if (server.isOffline || (await nodesOf(local(dir), `id(${commit})`)).length > 0) return;
      await hgWith(context, server)(dir)("pull", "--quiet");
    },

    async filesAt(dir, commit) {
      return (await orNothing(local(dir)("files", "--print0", `--rev=${commit}`)))
        .split("\0")
        .filter(Boolean);
    },

    async move(dir, target, server) {
      await move(hgWith(context, server), server, dir, target);
      return arrivalAt(dir, target);
    },

    async unlock(dir) {
      // Mercurial breaks the lock of a process that has ended, and waits for one that has not.
      if (lstatIfExists(join(dir, ".hg", "store", "journal")))
        await orNothing(local(dir)("recover", "--quiet"));
    },

    dependents: async (dir) =>
      listFolder(join(dir, ".hg", "shelved")).length > 0 ? ["has shelved changes"] : [],
    tip: async (dir, server) => (await lookUp(hgWith(context, server)(dir), server.source))?.[1],
    pull: (dir, server) => pull(hgWith(context, server), server, dir),
    previewReplay: (dir, order) => previewReplay(local(dir), order),
    replay: (dir, order, server) => replay(hgWith(context, server), server, dir, order),
    revert: (dir) => revert(local(dir), dir),
    undoReplay: (dir) => undoReplay(local(dir), dir).then(() => undefined),

    async refreshMirror(_, { commit }, server) {
      if (server.isOffline) return;
      const source = { ...server.source, revision: commit };
      await server.mirrors.refresh(source, (mirror) =>
        updateMirror(hgWith(context, server), mirror, source),
      );
    },
  };
}
