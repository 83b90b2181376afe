/** How a checkout differs from what its manifest and ws.lock say. No server is asked. */
import { join } from "node:path";
import { type Source, shortRevision, withoutPasswords } from "../../model/source.ts";
import { isFolder, listFolder, lstatIfExists } from "../../platform/fs/files.ts";
import { isSameUrl } from "../../vcs/checkouts.ts";
import { allParts, isCheckedOut, PART_NAMES } from "../../vcs/parts.ts";
import type { Head, Part, Target, Vcs } from "../../vcs/vcs.ts";

export interface Comparison {
  /** Each continues a sentence that starts with the checkout's path. */
  readonly drift: readonly string[];
  /** Whether the drift is in its URL or revision, as opposed to its branch. */
  readonly contradicts: boolean;
  /** As far as the checkout knows. */
  readonly target: Target | undefined;
  readonly parts: readonly Part[];
}

/** Also where the user's settings make one URL of the other. */
export async function comesFrom(
  vcs: Vcs,
  dir: string,
  { url }: Head,
  wanted: Source,
): Promise<boolean> {
  if (vcs.protocol !== wanted.protocol || url === undefined) return false;
  if (isSameUrl(url, wanted.url, dir)) return true;
  const [own, theirs] = await Promise.all([url, wanted.url].map((it) => vcs.expandUrl?.(dir, it)));
  return theirs !== undefined && isSameUrl(own, theirs, dir);
}

export async function sparsenessOf(
  vcs: Vcs,
  dir: string,
  parts: readonly Part[],
): Promise<string[]> {
  const found = (await vcs.isSparse(dir)) ? ["is sparse"] : [];
  for (const { path } of parts) {
    if (isCheckedOut(vcs, join(dir, path)) && (await vcs.isSparse(join(dir, path))))
      found.push(`has a sparse ${PART_NAMES[vcs.protocol]} ${path}`);
  }
  return found;
}

/** Why the files of a checkout are not all those of the revision that it is at. */
export async function gapsIn(vcs: Vcs, dir: string, parts: readonly Part[]): Promise<string[]> {
  const gaps = await sparsenessOf(vcs, dir, parts);
  for (const { path, revision } of parts) {
    const [folder, name] = [join(dir, path), `${PART_NAMES[vcs.protocol]} ${path}`];
    if (!isCheckedOut(vcs, folder)) {
      // It may be a single file, or a checkout of another tool.
      const isThere = isFolder(folder)
        ? vcs.protocol === "hg" && listFolder(folder).length > 0
        : lstatIfExists(folder);
      if (!isThere) gaps.push(`lacks its ${name}`);
    } else if (revision !== undefined) {
      const actual = (await vcs.head(folder)).revision;
      if (actual !== revision)
        gaps.push(`has its ${name} at ${shortRevision(actual)}, not ${shortRevision(revision)}`);
    }
  }
  return gaps;
}

export async function mixtureIn(vcs: Vcs, dir: string): Promise<string[]> {
  const range = await vcs.mixedRevisions?.(dir);
  if (!range) return [];
  return [range[0] === range[1] ? "is incomplete" : `mixes revisions ${range[0]} to ${range[1]}`];
}

export function revisionDrift(
  { protocol }: Vcs,
  head: Head,
  wanted: Source,
  target: Target | undefined,
): string[] {
  const { revision } = wanted;
  if (!revision || revision === "HEAD" || (head.revision === target?.commit && target)) return [];
  // A branch moves on, and only Subversion's server knows what a date stands for.
  if (target ? !target.isFixed && head.branch === revision : protocol === "svn") return [];
  return [`is at ${shortRevision(head.revision)}, not ${shortRevision(revision)}`];
}

export async function compare(
  vcs: Vcs,
  dir: string,
  head: Head,
  wanted: Source,
): Promise<Comparison> {
  if (vcs.protocol !== wanted.protocol) {
    const drift = [`is ${vcs.protocol}, not ${wanted.protocol}`];
    return { drift, contradicts: true, target: undefined, parts: [] };
  }
  const [isFromThere, target, parts] = await Promise.all([
    comesFrom(vcs, dir, head, wanted),
    vcs.locate(dir, wanted),
    allParts(vcs, dir),
  ]);
  const gaps = await gapsIn(vcs, dir, parts);
  const contradictions = [
    ...(isFromThere
      ? []
      : [`comes from ${withoutPasswords(head.url ?? "no URL")}, not ${wanted.url}`]),
    ...revisionDrift(vcs, head, wanted, target),
    ...(wanted.revision ? [...(await mixtureIn(vcs, dir)), ...gaps] : []),
  ];
  const isOnBranch =
    !wanted.branch ||
    head.branch === wanted.branch ||
    (target?.isFixed && target.commit === head.revision);
  const others = [
    ...(head.revision ? [] : ["has no commits"]),
    ...(isOnBranch ? [] : [`is on ${head.branch ?? "no branch"}, not ${wanted.branch}`]),
    ...gaps,
  ];
  const drift = [...contradictions, ...(wanted.revision ? [] : others)];
  return { drift, contradicts: contradictions.length > 0, target, parts };
}
