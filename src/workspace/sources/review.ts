/** What a fetch has to say about the checkouts that are there. It never changes one. */
import { dirname } from "node:path";
import pLimit from "p-limit";
import type { Protocol } from "../../model/source.ts";
import { asWsError, throwAll, WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { isWithin, portableRelative, realPath, upwardsFrom } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { protocolAt } from "../../vcs/checkouts.ts";
import { type KnownCheckout, readState } from "../state.ts";
import { journalFile } from "../sync/journal.ts";
import type { Checkout, Workspace } from "../workspace.ts";
import { compare } from "./drift.ts";
import { historyOf, signatureOf } from "./known-checkouts.ts";
import { wantedSource } from "./pins.ts";

export const NO_CHECKOUT = "is not a checkout";
export const SHIPPED = "is no checkout of its own: it came with the checkout around it";
export const UNFINISHED = "was being moved by a sync that did not end";
export const SYNC_HINT = "`ws sync` moves it; a fetch never does";
const UNREADABLE = "cannot be read: ";

/**
 * Whether a folder that ws did not clone came with a fetched repository. That can ship another
 * tool's folder, with hooks that the tool would run.
 */
export async function isShipped(
  session: Session,
  root: string,
  dir: string,
  protocol: Protocol,
): Promise<boolean> {
  const real = realPath(dir);
  // From the outside in, so that no tool is run in a folder that has not been cleared.
  for (const top of upwardsFrom(dirname(real)).reverse()) {
    const outer = isWithin(top, root) ? undefined : protocolAt(top);
    const path = `${portableRelative(top, real)}/.${protocol}`;
    if (outer && (await (await session.vcs(outer)).tracks(top, path))) return true;
  }
  return false;
}

/** What is known of each checkout that is present. */
export function reviewCheckouts(session: Session, workspace: Workspace): Promise<KnownCheckout[]> {
  const { root, lock, inputs } = workspace;
  const state = readState(root.dir);
  const review = async (checkout: Checkout): Promise<KnownCheckout> => {
    const { dir } = checkout;
    const history = historyOf(state, portableRelative(root.dir, dir));
    const failing = (problem: string): KnownCheckout => ({
      ...history,
      signature: "",
      drift: [problem],
      contradicts: true,
    });
    if (inputs.exists(journalFile(root.dir, dir))) return failing(UNFINISHED);
    const known = state.checkouts.find(({ path }) => path === history.path);
    const wanted = wantedSource(root.dir, lock, checkout);
    const signature = signatureOf(dir, wanted, known?.parts, inputs);
    if (known?.signature === signature) return known;
    const protocol = protocolAt(dir, wanted.protocol);
    if (!protocol) return { path: history.path, cloned: false, signature, drift: [NO_CHECKOUT] };
    try {
      if (!history.cloned && (await isShipped(session, root.dir, dir, protocol)))
        return { ...history, signature, drift: [SHIPPED] };
      const vcs = await session.vcs(protocol);
      const head = await vcs.head(dir);
      const { target, ...found } = await compare(vcs, dir, head, wanted);
      const isFixed = target?.isFixed ?? false;
      return {
        ...history,
        ...found,
        isFixed,
        isUnconfirmed: target?.isUnconfirmed,
        branch: head.branch,
        signature: signatureOf(dir, wanted, found.parts, inputs),
      };
    } catch (error) {
      return failing(UNREADABLE + asWsError(error).message);
    }
  };
  const present = workspace.checkouts.filter((checkout) => checkout.present);
  return pLimit(session.settings.maxClones).map(present, review);
}

function warningOf({ path, drift }: KnownCheckout): Warning {
  const [first = ""] = drift;
  const hint = [NO_CHECKOUT, SHIPPED].includes(first)
    ? "its files are used as they are; for a checkout, move it away and fetch"
    : first.startsWith(UNREADABLE)
      ? "put right what its tool says, or move it away and fetch"
      : SYNC_HINT;
  return { message: `${path} ${drift.join(", and ")}`, hint };
}

export function driftWarnings(checkouts: readonly KnownCheckout[]): Warning[] {
  return checkouts.filter(({ drift }) => drift.length > 0).map(warningOf);
}

/** What a fresh clone may find changed, though the manifests and ws.lock are the same. */
function floatsOf({ path, isFixed, parts }: KnownCheckout): Warning[] {
  if (!parts) return [];
  if (isFixed)
    return parts.filter((it) => !it.revision).map((it) => floatingExternal(path, it.path));
  const message = `nothing pins ${path}, so a fresh clone may get other sources`;
  return [{ message, hint: "run `ws pin`, and commit ws.lock" }];
}

export function floatingExternal(path: string, external: string): Warning {
  const message = `the external ${external} of ${path} follows its server, and no pin can hold it`;
  return { message, hint: "give it a revision in svn:externals" };
}

export function isReproducible(known: KnownCheckout): boolean {
  return known.drift.length === 0 && floatsOf(known).length === 0;
}

/** What `--locked` means for checkouts. */
export async function requireLockedCheckouts(
  session: Session,
  workspace: Workspace,
): Promise<void> {
  const checkouts = await reviewCheckouts(session, workspace);
  const errors = checkouts.filter((it) => it.contradicts).map(warningOf);
  throwAll(
    errors.map(
      ({ message, hint }) =>
        new WsError("lock.checkout", `${message}, which --locked forbids`, { hint }),
    ),
  );
  for (const warning of [...driftWarnings(checkouts), ...checkouts.flatMap(floatsOf)])
    session.emit({ type: "warning", ...warning });
}
