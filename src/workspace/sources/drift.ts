/**
 * How checkouts differ from what their manifests say. A fetch never changes one, but it tells.
 * The answer is kept in the workspace's state, with a signature of all that it depends on, so a
 * tool is started only for a checkout that has changed or whose declaration has.
 */
import { resolve } from "node:path";
import { type Source, shortRevision, urlKey, withoutPasswords } from "../../model/source.ts";
import { keyOf } from "../../platform/digest.ts";
import { asWsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { Inputs } from "../../platform/fs/inputs.ts";
import { isWithin, portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { protocolAt, stateFilesOf } from "../../vcs/checkouts.ts";
import type { Head, Vcs } from "../../vcs/vcs.ts";
import { type KnownCheckout, readState, writeState } from "../state.ts";
import type { Checkout, Workspace } from "../workspace.ts";
import { wantedSource } from "./pins.ts";

export async function driftOf(
  vcs: Vcs,
  dir: string,
  head: Head,
  wanted: Source,
): Promise<string[]> {
  if (vcs.protocol !== wanted.protocol) return [`is ${vcs.protocol}, not ${wanted.protocol}`];
  const drift: string[] = [];
  if (urlKey(head.url ?? "") !== urlKey(wanted.url)) {
    drift.push(`comes from ${withoutPasswords(head.url ?? "no URL")}, not ${wanted.url}`);
  }
  if (wanted.revision) {
    if (!(await vcs.isAt(dir, head, wanted.revision))) {
      drift.push(`is at ${shortRevision(head.revision)}, not ${shortRevision(wanted.revision)}`);
    }
  } else if (wanted.branch && !(await vcs.isAt(dir, head, wanted.branch))) {
    drift.push(`is on ${head.branch ?? "no branch"}, not ${wanted.branch}`);
  }
  return drift;
}

function signatureOf(dir: string, wanted: Source, inputs: Inputs): string {
  const protocol = protocolAt(dir, wanted.protocol);
  const files = stateFilesOf(dir, protocol ?? wanted.protocol);
  return keyOf([wanted, files.map((file) => inputs.fileState(file))]);
}

export function noteClone(root: string, dir: string, source: Source): void {
  const state = readState(root);
  const path = portableRelative(root, dir);
  const signature = signatureOf(dir, source, new Inputs({}));
  const known = { path, cloned: true, signature, drift: [] };
  const others = state.checkouts.filter((it) => it.path !== path);
  writeState(root, { ...state, checkouts: [...others, known] });
}

/**
 * Whether it is safe to run a tool in a folder that ws did not clone. A repository can ship
 * another tool's folder, with hooks that the tool would run.
 */
function isUsersOwn({ dir, declarer }: Checkout, workspace: Workspace): boolean {
  const isShipped = workspace.checkouts.some((it) => it.dir !== dir && isWithin(it.dir, dir));
  return declarer === workspace.root && !isShipped;
}

/** What is known of each checkout that is present. */
export async function reviewCheckouts(
  session: Session,
  workspace: Workspace,
): Promise<KnownCheckout[]> {
  const root = workspace.root.dir;
  const before = readState(root).checkouts;
  const review = async (checkout: Checkout): Promise<KnownCheckout> => {
    const { dir } = checkout;
    const path = portableRelative(root, dir);
    const known = before.find((it) => it.path === path);
    const wanted = wantedSource(root, workspace.lock, checkout);
    const signature = signatureOf(dir, wanted, workspace.inputs);
    if (known?.signature === signature) return known;
    const cloned = known?.cloned ?? false;
    const protocol = protocolAt(dir, wanted.protocol);
    const reviewed = { path, cloned, signature, drift: [] };
    if (!protocol || !(cloned || isUsersOwn(checkout, workspace))) return reviewed;
    try {
      const vcs = await session.vcs(protocol);
      return { ...reviewed, drift: await driftOf(vcs, dir, await vcs.head(dir), wanted) };
    } catch (error) {
      return { ...reviewed, signature: "", drift: [`cannot be read: ${asWsError(error).message}`] };
    }
  };
  const present = workspace.checkouts.filter((checkout) => checkout.present);
  return Promise.all(present.map(review));
}

export function saveCheckouts(
  { emit }: Session,
  workspace: Workspace,
  checkouts: readonly KnownCheckout[],
): void {
  const root = workspace.root.dir;
  const state = readState(root);
  const projects = workspace.projects.slice(1).map(({ dir }) => portableRelative(root, dir));
  writeState(root, { ...state, checkouts, projects });
  for (const { path } of state.checkouts) {
    if (checkouts.some((it) => it.path === path) || !protocolAt(resolve(root, path))) continue;
    emit({ type: "notice", message: `${path} is no longer declared; its checkout stays` });
  }
}

export function driftWarnings(checkouts: readonly KnownCheckout[]): Warning[] {
  const hint = "ws never changes a checkout: switch it yourself, or move it away and fetch";
  return checkouts
    .filter(({ drift }) => drift.length > 0)
    .map(({ path, drift }) => ({ message: `${path} ${drift.join(", and ")}`, hint }));
}
