/** What a Mercurial checkout knows. Nothing here asks the server. */
import { join } from "node:path";
import { isCommitId, type Source } from "../../model/source.ts";
import { lstatIfExists, readIfPresent } from "../../platform/fs/files.ts";
import { orNothing } from "../tool.ts";
import type { CommitScope, Target, VcsQueries } from "../vcs.ts";
import { type Hg, nodesOf, quoted, type RunHg } from "./run.ts";

const NO_COMMIT = /^0+$/;

/** What a clone takes when nothing is asked for: the first of these that exists. */
export const DEFAULT_NAMES = ["@", "default", "tip"];

const OPERATIONS = {
  rebasestate: "rebase",
  "histedit-state": "histedit",
  graftstate: "graft",
  shelvedstate: "unshelve",
  updatestate: "update",
};

/** The commits in `scope` that do not lead up to a known one, as a revision set. */
export function commitsIn({ known = [], commit = ".", branch, all }: CommitScope): string {
  const top = branch ? `present(bookmark(${quoted(`literal:${branch}`)}))` : commit;
  return `(${all ? "all()" : `::${top}`}${known.map((it) => ` - ::id(${quoted(it)})`).join("")})`;
}

/** Those of them that are not known to be on a server. */
export function localCommits(scope: CommitScope): string {
  return `(not public() and ${commitsIn(scope)})`;
}

/** Whether the user may have set the tag: as a local one, or in a commit that is not public. */
async function mayBeOwnTag(run: RunHg, dir: string, name: string): Promise<boolean> {
  const local = String(readIfPresent(join(dir, ".hg", "localtags")) ?? "").split(/\r?\n/);
  if (local.some((line) => line.slice(41) === name)) return true;
  const diff = await run("log", "--rev=not public()", "--template={diff('path:.hgtags')}");
  return diff.split(/\r?\n/).some((line) => line.startsWith("+") && line.slice(42) === name);
}

/**
 * What kind of name `name` is, for the commit that it stands for. Mercurial takes a bookmark before
 * a tag, and a tag before a branch.
 */
export async function targetFor(run: RunHg, name: string, commit: string): Promise<Target> {
  if (isCommitId(name) || /^\d+$/.test(name)) return { commit, isFixed: true };
  const literal = quoted(`literal:${name}`);
  const exists = async (kind: string): Promise<boolean> =>
    (await nodesOf(run, `last(present(${kind}(${literal})))`)).length > 0;
  const [isBookmark, isTag, isBranch] = await Promise.all(
    ["bookmark", "tag", "branch"].map(exists),
  );
  if (isBookmark) return { commit, branch: name, isFixed: false };
  if (isTag && name !== "tip") return { commit, isFixed: true, isAmbiguous: isBranch };
  return { commit, isFixed: !isBranch && commit.startsWith(name) };
}

export async function locate(
  run: RunHg,
  { revision, branch }: Source,
): Promise<Target | undefined> {
  const asked = revision ?? branch;
  const names = asked ? [asked] : DEFAULT_NAMES;
  for (const name of names) {
    const [commit] = await nodesOf(run, `present(${quoted(name)})`).catch(() => []);
    if (commit && !NO_COMMIT.test(commit)) return targetFor(run, name, commit);
  }
  return undefined;
}

export function queries(hg: Hg): VcsQueries {
  const status = async (dir: string, ...options: string[]): Promise<string[]> =>
    (await hg(dir)("status", "--print0", ...options)).split("\0").filter(Boolean);
  return {
    async head(dir) {
      const template =
        '{node}\\n{ifeq(activebookmark, "", branch, activebookmark)}\\n{get(peerurls, "default")}';
      const output = await hg(dir)("log", "--rev=.", `--template=${template}`);
      const [node = "", branch, url] = output.split(/\r?\n/);
      return { url: url || undefined, revision: NO_COMMIT.test(node) ? undefined : node, branch };
    },

    async locate(dir, source) {
      const target = await locate(hg(dir), source);
      if (!target) return undefined;
      if (target.isFixed) {
        const name = source.revision ?? source.branch ?? "";
        const isUnconfirmed =
          !target.commit.startsWith(name) && (await mayBeOwnTag(hg(dir), dir, name));
        return { ...target, isUnconfirmed };
      }
      // The user's own commits have moved the branch, and are not its tip on the server.
      const [commit = target.commit] = await nodesOf(
        hg(dir),
        `max(public() and ::${target.commit})`,
      );
      return { ...target, commit };
    },

    async distance(dir, commit) {
      const count = async (from: string, to: string): Promise<number> =>
        (await nodesOf(hg(dir), `only(${from}, ${to})`)).length;
      return Promise.all([count(".", commit), count(commit, ".")]).then(
        ([ahead, behind]) => ({ ahead, behind }),
        () => undefined,
      );
    },

    async parts(dir, commit) {
      const text = commit
        ? await hg(dir)("cat", `--rev=${commit}`, ".hgsubstate").catch(() => "")
        : String(readIfPresent(join(dir, ".hgsubstate")) ?? "");
      return [...text.matchAll(/^(\w+) (.+?)\r?$/gm)]
        .map(([, revision = "", path = ""]) => ({ path, revision }))
        .filter(({ revision }) => !NO_COMMIT.test(revision));
    },

    async files(dir) {
      const [entries, parents] = await Promise.all([
        status(dir, "-mardui", "--terse=i"),
        hg(dir)("log", "--rev=wdir()", "--template={p2.rev}\\n{branch}\\n{p1.branch}"),
      ]);
      const marked = (marks: string): string[] =>
        entries
          .filter((it) => marks.includes(it[0] ?? ""))
          .map((it) => it.slice(2).replace(/\/$/, ""));
      const [secondParent, branch, parentBranch] = parents.split(/\r?\n/);
      const begun = Object.entries(OPERATIONS).find(([file]) =>
        lstatIfExists(join(dir, ".hg", file)),
      );
      const other =
        secondParent !== "-1"
          ? "merge"
          : branch !== parentBranch
            ? `branch "${branch}"`
            : undefined;
      // Mercurial lists a forgotten file only as removed, though it is still there.
      const forgotten = marked("R").filter(
        (it) => lstatIfExists(join(dir, it))?.isDirectory() === false,
      );
      return {
        modified: marked("MAR!"),
        untracked: [...marked("?"), ...forgotten],
        ignored: marked("I"),
        operation: begun?.[1] ?? other,
      };
    },

    async serverBranches(dir) {
      const output = await hg(dir)("branches", "--closed", "--template={branch}\\n");
      return { all: output.split(/\r?\n/), main: DEFAULT_NAMES };
    },

    async tracked(dir) {
      return (await orNothing(hg(dir)("files", "--print0"))).split("\0").filter(Boolean);
    },

    isSparse: async (dir) =>
      Boolean(
        readIfPresent(join(dir, ".hg", "sparse"))
          ?.toString()
          .trim(),
      ),
    changes: (dir) => status(dir, "--no-status", "--subrepos", "."),
    tracks: (dir, path) => orNothing(hg(dir)("files", `path:${path}`)).then(Boolean),
  };
}
