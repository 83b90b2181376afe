/** Asks a checkout's tool what it holds. */

import { resolve } from "node:path";
import { type Protocol, type Source, withoutPasswords } from "../../model/source.ts";
import { isWithin, upwardsFrom } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { protocolAt } from "../../vcs/checkouts.ts";
import type { Head } from "../../vcs/vcs.ts";
import { outputsOf, withTheirFolders } from "../outputs.ts";
import { readState, stateDir } from "../state.ts";
import type { Workspace } from "../workspace.ts";

export interface Inspection extends Head {
  readonly protocol: Protocol;
  /** Relative to the folder. What ws itself put there does not count. */
  readonly changes: readonly string[];
}

/** Those of the paths below `dir` that ws did not put there. */
export function withoutOurs(workspace: Workspace, dir: string, paths: readonly string[]): string[] {
  const root = workspace.root.dir;
  const { placed, folders } = readState(root);
  const ours = [
    ...workspace.projects.flatMap((it) => [
      stateDir(it.dir),
      ...withTheirFolders(it.dir, outputsOf(root, it.dir)),
    ]),
    ...placed.map(({ path }) => resolve(root, path)),
    ...workspace.checkouts.map((checkout) => checkout.dir).filter((it) => !isWithin(it, dir)),
  ];
  const isOurs = (path: string): boolean =>
    ours.some((it) => isWithin(it, path)) || folders.some((it) => resolve(root, it) === path);
  return paths.filter((path) => !isOurs(resolve(dir, path)));
}

/**
 * Undefined for a folder that is no checkout. One with a `wanted` source must be the top of its
 * checkout; any other may lie somewhere inside one.
 */
export async function inspect(
  session: Session,
  workspace: Workspace,
  dir: string,
  wanted?: Source,
): Promise<Inspection | undefined> {
  const protocol = wanted
    ? protocolAt(dir, wanted.protocol)
    : upwardsFrom(dir)
        .map((it) => protocolAt(it))
        .find(Boolean);
  if (!protocol) return undefined;
  const vcs = await session.vcs(protocol);
  if (!protocolAt(dir) && (await vcs.ignores?.(dir))) return undefined;
  const [head, changed] = await Promise.all([vcs.head(dir), vcs.changes(dir)]);
  return {
    ...head,
    protocol,
    url: head.url && withoutPasswords(head.url),
    changes: withoutOurs(workspace, dir, changed),
  };
}
