/** What of the user's keeps a checkout from its target, and what they can do about it. */
import { allParts, PART_NAMES } from "../../vcs/parts.ts";
import { sparsenessOf } from "../sources/drift.ts";
import type { SyncCall } from "./call.ts";
import type { Route } from "./route.ts";
import {
  changesIn,
  type Files,
  filesIn,
  ownBranchOf,
  unpushedCommits,
  unpushedInParts,
} from "./work.ts";

export interface Hindrances {
  readonly files: Files;
  readonly ownBranch: string | undefined;
  /** What a move would lose. Each continues a sentence about the checkout. */
  readonly losses: readonly string[];
  /** The same, and the user's own branch. */
  readonly reasons: readonly string[];
  /** What the user has to do, if a replay cannot take all of it along. */
  readonly remedy: string | undefined;
}

const WHOLE = {
  git: "run `git sparse-checkout disable` in it",
  hg: "run `hg debugsparse --reset` in it",
  svn: "run `svn update --set-depth infinity` in it",
};

export async function hindrancesIn(call: SyncCall, route: Route): Promise<Hindrances> {
  const { vcs, checkout, history, server } = call;
  const { head, target, wasPushed } = route;
  const [{ dir }, { protocol }] = [checkout, vcs];
  const known = history.origin?.known ?? [];
  // The target's branch is about to be reset, whichever branch the checkout is on.
  const other = target.branch === head.branch ? undefined : target.branch;
  const [files, ownBranch, commits, elsewhere, inParts, parts] = await Promise.all([
    filesIn(vcs, dir),
    ownBranchOf(vcs, dir, head, history, server.source, target),
    wasPushed || !head.revision ? 0 : vcs.unpushed(dir, { known }, server),
    other ? vcs.unpushed(dir, { known: [...known, target.commit], branch: other }, server) : 0,
    unpushedInParts(vcs, dir),
    allParts(vcs, dir),
  ]);
  const sparseness = await sparsenessOf(vcs, dir, parts);
  const isInPart = (file: string): boolean =>
    protocol !== "svn" && parts.some(({ path }) => file.startsWith(`${path}/`));
  const losses = [
    ...changesIn(files),
    ...unpushedCommits(commits),
    ...unpushedCommits(elsewhere, ` on ${other}`),
    ...inParts,
    ...sparseness,
  ];
  const remedies: [unknown, string][] = [
    [files.operations.length, "finish or undo that first"],
    [sparseness.length, WHOLE[protocol]],
    [
      files.hidden.length,
      "clear their assume-unchanged or skip-worktree mark with `git update-index`",
    ],
    [
      inParts.length || files.modified.some(isInPart),
      `commit and push in the ${PART_NAMES[protocol]}`,
    ],
    [ownBranch && protocol === "svn", "go back with `svn switch`"],
    [
      elsewhere && !(ownBranch && protocol === "git"),
      `push ${other}, or switch to it and use \`--rebase\``,
    ],
  ];
  const reasons = [...(ownBranch ? [`is on your branch ${ownBranch}`] : []), ...losses];
  return { files, ownBranch, losses, reasons, remedy: remedies.find(([applies]) => applies)?.[1] };
}
