/**
 * What the workspace's state remembers of each checkout. It comes with a signature of all that it
 * depends on, so a tool is started only for a checkout that has changed or whose declaration has.
 */
import { join, resolve } from "node:path";
import type { Source } from "../../model/source.ts";
import { keyOf } from "../../platform/digest.ts";
import { Inputs } from "../../platform/fs/inputs.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { protocolAt, stateFilesOf } from "../../vcs/checkouts.ts";
import { allParts, isCheckedOut } from "../../vcs/parts.ts";
import type { Arrival, Part, Target } from "../../vcs/vcs.ts";
import {
  type CheckoutHistory,
  type KnownCheckout,
  type Origin,
  readState,
  type State,
  writeState,
} from "../state.ts";
import type { Workspace } from "../workspace.ts";

/** How many of its earlier targets a checkout remembers as being the server's. */
const KNOWN_COMMITS = 32;

export function signatureOf(
  dir: string,
  wanted: Source,
  parts: readonly Part[] = [],
  inputs = new Inputs({}),
): string {
  const protocol = protocolAt(dir, wanted.protocol) ?? wanted.protocol;
  const folders = [dir, ...parts.map(({ path }) => join(dir, path))];
  const files = folders.flatMap((folder) => stateFilesOf(folder, protocol));
  return keyOf([wanted, parts, files.map((file) => inputs.fileState(file))]);
}

export function historyOf({ checkouts, former }: State, path: string): CheckoutHistory {
  const { cloned = false, origin } = [...checkouts, ...former].find((it) => it.path === path) ?? {};
  return { path, cloned, origin };
}

export function noteCheckout(root: string, known: KnownCheckout): void {
  const state = readState(root);
  const isOther = ({ path }: CheckoutHistory): boolean => path !== known.path;
  const checkouts = [...state.checkouts.filter(isOther), known];
  writeState(root, { ...state, checkouts, former: state.former.filter(isOther) });
}

/** Has the next fetch look at the checkout again. */
export function noteChange(root: string, history: CheckoutHistory): void {
  noteCheckout(root, { ...history, signature: "", drift: [] });
}

export function originAt(
  { url }: Source,
  target: Target | undefined,
  branch: string | undefined,
  before?: Origin,
): Origin {
  const seen = target && !target.isUnpushed ? [target.commit] : [];
  const known = [...new Set([...seen, ...(before?.known ?? [])])].slice(0, KNOWN_COMMITS);
  return { url, revision: target?.commit, branch, known };
}

/** Notes where ws has put a checkout. If it is complete, the next fetch need not look at it. */
export async function noteArrival(
  session: Session,
  root: string,
  dir: string,
  source: Source,
  { target, branch }: Omit<Arrival, "warnings">,
): Promise<void> {
  const vcs = await session.vcs(source.protocol);
  const parts = await allParts(vcs, dir);
  const isComplete = target && parts.every(({ path }) => isCheckedOut(vcs, join(dir, path)));
  const history = historyOf(readState(root), portableRelative(root, dir));
  noteCheckout(root, {
    ...history,
    origin: originAt(source, target, branch, history.origin),
    signature: isComplete ? signatureOf(dir, source, parts) : "",
    drift: [],
    isFixed: target?.isFixed,
    isUnconfirmed: target?.isUnconfirmed,
    branch,
    parts,
  });
}

/** The checkouts that a fetch once knew, that are still there, and that nothing declares now. */
export function undeclaredIn({ root, checkouts }: Workspace): CheckoutHistory[] {
  const state = readState(root.dir);
  const declared = new Set(checkouts.map(({ dir }) => portableRelative(root.dir, dir)));
  return [...state.former, ...state.checkouts]
    .filter(({ path }) => !declared.has(path) && protocolAt(resolve(root.dir, path)))
    .map(({ path }) => historyOf(state, path));
}

export function saveCheckouts(
  { emit }: Session,
  workspace: Workspace,
  checkouts: readonly KnownCheckout[],
): void {
  const root = workspace.root.dir;
  const state = readState(root);
  const projects = workspace.projects
    .slice(1)
    .filter(({ thirdParty }) => !thirdParty)
    .map(({ dir }) => portableRelative(root, dir));
  const former = undeclaredIn(workspace);
  writeState(root, { ...state, checkouts, former, projects });
  for (const { path } of former.filter((it) => !state.former.some(({ path }) => path === it.path)))
    emit({ type: "notice", message: `${path} is no longer declared; its checkout stays` });
}
