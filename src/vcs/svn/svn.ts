import { cpSync } from "node:fs";
import { join } from "node:path";
import { childOf } from "../../formats/xml.ts";
import { WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { isFolder, remove } from "../../platform/fs/files.ts";
import { isSameUrl } from "../checkouts.ts";
import { repositoriesIn } from "../parts.ts";
import { notInMirror } from "../tool.ts";
import type { Arrival, Server, Target, ToolContext, Vcs } from "../vcs.ts";
import { filesAt } from "./listing.ts";
import { reachesOtherServers, refuseRedirect } from "./password.ts";
import { isConflict, queries, statusOf } from "./queries.ts";
import { addressOf, elementsOf, type RunSvn, svnIn } from "./run.ts";

const EXTERNALS_LEFT_OUT: Warning = {
  message: "its externals were left out: one is on a server that must not get the password",
  hint: "run `svn update` in the checkout, or let svn store the login itself",
};

/** What `svn info` says of a checkout, or of a URL at a revision. */
interface Info {
  readonly url: string;
  readonly root: string;
  readonly uuid: string;
  readonly revision: string;
  readonly lastChanged: string;
}

async function infoOf(run: RunSvn, target: string): Promise<Info> {
  const [entry] = await elementsOf(run, "entry", ["info", "--", target]);
  const repository = childOf(entry, "repository");
  return {
    url: childOf(entry, "url")?.text ?? "",
    root: childOf(repository, "root")?.text ?? "",
    uuid: childOf(repository, "uuid")?.text ?? "",
    revision: entry?.attributes.revision ?? "",
    lastChanged: childOf(entry, "commit")?.attributes.revision ?? "",
  };
}

export function svn(context: ToolContext): Vcs {
  const local = queries(context);

  /** Runs svn against the server. The checkout's `.svn/tmp` is svn's own scratch space. */
  async function connect(
    server: Server,
    dir: string,
    scratch = join(dir, ".svn", "tmp", "ws"),
  ): Promise<RunSvn> {
    if (server.isOffline) {
      throw new WsError("offline.missing", "Subversion needs its server to move a checkout", {
        hint: "run it without --offline",
      });
    }
    if (server.secret)
      await refuseRedirect(context, server.source, addressOf(server.source), scratch).finally(() =>
        remove(scratch),
      );
    return svnIn(context, isFolder(dir) ? dir : undefined, server);
  }

  /** Checks out into `dir`, or switches the checkout that is there. */
  async function checkOut(server: Server, dir: string, revision?: string): Promise<Warning[]> {
    const isNew = !isFolder(dir);
    const run = await connect(server, dir, isNew ? `${dir}-trial` : undefined);
    const address = addressOf(server.source, revision);
    const apart = server.secret !== undefined && (await reachesOtherServers(run, address));
    // With `--quiet`, svn would not say which external has failed.
    const options = apart ? ["--ignore-externals"] : [];
    if (isNew) await run("checkout", ...options, "--", address, dir);
    else {
      const own = await infoOf(run, ".");
      const { root } = isSameUrl(own.url, server.source.url) ? own : await infoOf(run, address);
      if (root !== own.root) await run("relocate", ...options, "--", own.root, root, ".");
      // `--force` takes over a folder that is already there. Files in the way have been looked for.
      await run(
        "switch",
        "--ignore-ancestry",
        "--force",
        "--accept=postpone",
        ...options,
        "--",
        address,
        ".",
      );
    }
    return apart ? [EXTERNALS_LEFT_OUT] : [];
  }

  async function conflictsIn(dir: string): Promise<string[]> {
    const paths = (await statusOf(svnIn(context, dir))).filter(isConflict).map(({ path }) => path);
    for (const { path } of await local.parts(dir)) {
      const inside = isFolder(join(dir, path, ".svn")) ? await conflictsIn(join(dir, path)) : [];
      paths.push(...inside.map((it) => `${path}/${it}`));
    }
    return paths;
  }

  async function move(dir: string, target: Target, server: Server): Promise<Arrival> {
    const warnings = await checkOut(server, dir, target.commit);
    const conflicts = await conflictsIn(dir);
    if (conflicts.length === 0) return { target, branch: undefined, warnings };
    throw new WsError("vcs.failed", `svn met conflicts in ${conflicts.join(", ")}`, {
      hint: "`svn status` shows them, and `svn resolve` settles them",
    });
  }

  async function pull(dir: string, server: Server): Promise<Target> {
    const run = await connect(server, dir);
    const [own, theirs] = await Promise.all([
      infoOf(run, "."),
      infoOf(run, addressOf(server.source)),
    ]);
    const isFixed = !/^(HEAD)?$/i.test(server.source.revision ?? "");
    if (isFixed || !isSameUrl(own.url, theirs.url) || own.uuid !== theirs.uuid)
      return { commit: theirs.revision, isFixed, isUnrelated: own.uuid !== theirs.uuid };
    // Commits to other folders of the repository are no reason to move.
    const isCurrent = Number(own.revision) >= Number(theirs.lastChanged);
    const follows = isCurrent && (await local.parts(dir)).length > 0;
    // Only svn's own login may go to the servers of externals.
    const updates =
      follows &&
      (await svnIn(context, dir)("status", "--show-updates", "--quiet").catch(() => "        *"));
    const hasNewerParts = /^.{8}\*/m.test(updates || "");
    const isWhole = isCurrent && !(await local.mixedRevisions?.(dir));
    return { commit: isWhole ? own.revision : theirs.revision, isFixed, hasNewerParts };
  }

  const vcs: Vcs = {
    protocol: "svn",
    ...local,
    move,
    pull,

    /** Subversion has no clones, so the mirror is a checkout that is switched and then copied. */
    clone: (server, into) =>
      server.mirrors.use(server.source, async (mirror) => {
        const { source, isOffline } = server;
        const warnings = isOffline ? [] : await checkOut(server, mirror);
        const { revision = "" } = isFolder(mirror) ? await local.head(mirror) : {};
        const isFixed = !/^(HEAD)?$/i.test(source.revision ?? "");
        const fits = !isFixed || revision === (await local.locate(mirror, source))?.commit;
        if (isOffline && (!revision || !fits || (await local.mixedRevisions?.(mirror))))
          throw notInMirror(source);
        if ((await local.changes(mirror)).length > 0)
          throw new WsError("vcs.failed", `a fresh checkout of ${source.url} shows changes`);
        remove(into);
        cpSync(mirror, into, { recursive: true, verbatimSymlinks: true });
        // This notes the copies' times, without which svn would read every file to see its status.
        await svnIn(context, into)("cleanup", "--include-externals", "--quiet");
        return { target: { commit: revision, isFixed }, branch: undefined, warnings };
      }),

    tip: async (dir, server) => (await pull(dir, server)).commit,
    refreshMirror: (_, { commit }, server) =>
      server.mirrors.refresh(server.source, (mirror) => checkOut(server, mirror, commit)),

    async filesAt(dir, commit, server) {
      const run = await connect(server, dir);
      const address = addressOf(server.source, commit);
      const apart = server.secret !== undefined && (await reachesOtherServers(run, address));
      const places = [{ path: "", url: (await infoOf(run, address)).url }];
      for (const { path } of (await repositoriesIn(vcs, dir)).slice(1))
        places.push({ path, url: (await infoOf(run, `${join(dir, path)}@`)).url });
      return filesAt(run, address, places, !apart);
    },

    /** svn cannot take a merge back, so it is tried on a copy first. */
    async replay(dir, { target, scratch }, server) {
      const { untracked, ignored } = await local.files(dir);
      const skipped = new Set([...untracked, ...ignored].map((path) => join(dir, path)));
      cpSync(dir, scratch, {
        recursive: true,
        verbatimSymlinks: true,
        filter: (it) => !skipped.has(it),
      });
      await checkOut(server, scratch, target.commit);
      const conflicts = await conflictsIn(scratch);
      if (conflicts.length === 0) await move(dir, target, server);
      return conflicts;
    },

    async unlock(dir) {
      await svnIn(context, dir)("cleanup", "--quiet");
    },

    // A commit goes straight to the server.
    unpushed: async () => 0,
  };
  return vcs;
}
