import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { listFolder, lstatIfExists, remove } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { gitFolders } from "../checkouts.ts";
import type { ToolContext, Vcs, WorkingFiles } from "../vcs.ts";
import { checkOut, completeCheckout, move } from "./checkout.ts";
import { dependentsOf, reconnectWorktrees } from "./dependents.ts";
import { hiddenEdits, isSparse, saveStaged } from "./index-file.ts";
import {
  branchesOf,
  countUnpushed,
  distanceTo,
  locate,
  positionOf,
  refsOf,
  rememberingRemotes,
} from "./refs.ts";
import { previewReplay, replay, undoReplay } from "./replay.ts";
import { gitWith, itemsOf, type RunGit } from "./run.ts";
import { submodulesOf } from "./submodules.ts";
import {
  cloneRepository,
  expandUrl,
  followsDefaultBranch,
  pull,
  pullCommit,
  refreshMirror,
  targetOfClone,
  tipOnServer,
} from "./transfer.ts";

const OPERATIONS = {
  "rebase-merge": "rebase",
  "rebase-apply": "rebase",
  MERGE_HEAD: "merge",
  CHERRY_PICK_HEAD: "cherry-pick",
  REVERT_HEAD: "revert",
  BISECT_LOG: "bisection",
};

/** A git that outlived the ws that started it gets this long to finish. */
const ORPHAN_PATIENCE_MS = 2000;

async function workingFiles(run: RunGit, dir: string): Promise<WorkingFiles> {
  const options = [
    "--porcelain=2",
    "-z",
    "--no-renames",
    "--untracked-files=normal",
    "--ignored=matching",
  ];
  const [entries, hidden] = await Promise.all([
    run("status", ...options, "--ignore-submodules=dirty").then(itemsOf),
    hiddenEdits(run, dir),
  ]);
  const marked = (mark: string): string[] =>
    entries.filter((it) => it.startsWith(mark)).map((it) => it.slice(2).replace(/\/$/, ""));
  // A submodule that is merely at another commit (`.M S...`) is looked at on its own.
  const modified = entries.flatMap(
    (it) => /^(?:1 (?!\.[MD] S)(?:\S+ ){7}|u (?:\S+ ){9})(.*)/s.exec(it)?.[1] ?? [],
  );
  const { own } = gitFolders(dir);
  const operation = Object.entries(OPERATIONS).find(([file]) =>
    lstatIfExists(join(own, file)),
  )?.[1];
  return {
    modified: [...new Set([...modified, ...hidden])],
    hidden,
    untracked: marked("?"),
    ignored: marked("!"),
    operation,
  };
}

async function unlock(dir: string): Promise<void> {
  const { own, common } = gitFolders(dir);
  const locks = (): string[] =>
    [
      ...[own, common].flatMap((it) => listFolder(it).map(({ name }) => join(it, name))),
      ...filesBelow(join(common, "refs")).map((it) => join(common, "refs", it)),
    ].filter((file) => file.endsWith(".lock"));
  for (let waited = 0; locks().length > 0 && waited < ORPHAN_PATIENCE_MS; waited += 100)
    await sleep(100);
  for (const file of locks()) remove(file);
}

export function git(context: ToolContext): Vcs {
  const local = gitWith(context);
  const remoteAt = rememberingRemotes(local);
  return {
    protocol: "git",

    async clone(server, into) {
      const git = gitWith(context, server);
      await cloneRepository(git, server, into);
      const target = await targetOfClone(git, server, into);
      if (!target) return { target, branch: undefined, warnings: [] };
      await checkOut(
        gitWith(context, server, null)(into),
        target,
        "origin",
        followsDefaultBranch(server.source) ? target.branch : undefined,
      );
      return {
        target,
        branch: target.branch,
        warnings: await completeCheckout(context, server, into),
      };
    },

    async head(dir) {
      const [{ url }, position] = await Promise.all([remoteAt(dir), positionOf(local(dir))]);
      return { url, ...position };
    },

    async locate(dir, source) {
      return locate(local(dir), dir, source, refsOf((await remoteAt(dir)).name));
    },

    async serverBranches(dir) {
      const branches = await branchesOf(local(dir), refsOf((await remoteAt(dir)).name));
      return { all: [...branches.keys()], main: [branches.get("HEAD") ?? []].flat() };
    },

    async changes(dir) {
      const run = local(dir);
      const prefix = (await run("rev-parse", "--show-prefix")).trim();
      const options = ["--porcelain", "-z", "--no-renames", "--untracked-files=all"];
      const [status, hidden] = await Promise.all([
        run("status", ...options, "--ignore-submodules=none", "."),
        hiddenEdits(run, dir),
      ]);
      const shown = itemsOf(status).map((line) => line.slice(3 + prefix.length) || ".");
      return [...new Set([...shown, ...hidden])];
    },

    async revert(dir) {
      await local(dir)("reset", "--quiet", "--hard");
    },

    async move(dir, target, server) {
      const warnings = await move(context, server, dir, await remoteAt(dir), target);
      return { target, branch: target.branch, warnings };
    },

    distance: (dir, commit) => distanceTo(local(dir), commit),
    parts: (dir, commit) => submodulesOf(local(dir), dir, commit),
    files: (dir) => workingFiles(local(dir), dir),
    tracks: (dir, path) => local(dir)("ls-files", "--", `:(literal,icase)${path}`).then(Boolean),
    ignores: (dir) => local(dir)("check-ignore", ".").then(Boolean, () => false),
    tracked: (dir) => local(dir)("ls-files", "-z").then(itemsOf),
    isSparse: (dir) => isSparse(local(dir), dir),
    dependents: (dir) => dependentsOf(local, dir),
    reconnect: (dir) => reconnectWorktrees(local(dir), dir),
    previewReplay: (dir, order) => previewReplay(local(dir), order),
    saveStaged: (dir, commit, into) => saveStaged(local(dir), commit, into),
    expandUrl: (dir, url) => expandUrl(local(dir), url),
    unpushed: async (dir, scope) => countUnpushed(local(dir), await remoteAt(dir), scope),
    tip: (dir, server) => tipOnServer(gitWith(context, server)(dir), server.source),
    pull: async (dir, server) => pull(gitWith(context, server), server, dir, await remoteAt(dir)),
    pullPart: (dir, commit, server) => pullCommit(gitWith(context, server)(dir), commit),
    filesAt: (dir, commit) =>
      local(dir)("ls-tree", "-r", "-z", "--name-only", commit).then(itemsOf),
    refreshMirror: async (dir, _, server) => refreshMirror(local, server, dir, await remoteAt(dir)),
    undoReplay: (dir) => undoReplay(local(dir), dir),
    replay: (dir, order, server) => replay(context, server, dir, order),
    unlock,
  };
}
