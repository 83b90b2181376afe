/** Puts a fresh clone in the place of a checkout that cannot be moved. */
import { join } from "node:path";
import { move, remove } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Head } from "../../vcs/vcs.ts";
import { WorkspaceScan } from "../placement/workspace-scan.ts";
import type { Outcome, SyncCall } from "./call.ts";
import { journalled } from "./journal.ts";
import { obstaclesIn } from "./obstacles.ts";
import { remainsOf } from "./remains.ts";
import { announceRescue, newRescue, putBack, removeEmptyFolders, rescuedDir } from "./rescue.ts";
import { someOf } from "./work.ts";

const HINT = "it has to be cloned afresh: push your work, or run `ws sync --force` to set it aside";

/**
 * The old checkout goes to `.ws/rescued/` whole, and its untracked files stay in place. It is
 * deleted only if ws cloned it and it holds nothing of the user's. Without `head` it is no
 * checkout.
 */
export async function replace(call: SyncCall, head: Head | undefined): Promise<Outcome> {
  const { session, root, cloner, vcs, checkout, history, server, options } = call;
  const { dir } = checkout;
  const { source } = server;
  const remains = head ? await remainsOf(vcs, dir, history) : { reasons: [], loose: [] };
  const { loose } = remains;
  const reasons = [...remains.reasons];
  const from = head?.revision;
  if (reasons.length > 0 && !options.force) return { action: "leave", from, reasons, hint: HINT };
  const rescue = newRescue(root, dir);
  const holdsWork = reasons.length > 0 || !history.cloned || !head;
  if (session.settings.dryRun)
    return {
      action: "move",
      from,
      to: source.revision,
      reasons,
      rescue: holdsWork ? rescue : undefined,
    };

  const draft = await cloner.draft(checkout, source);
  const to = draft.arrival?.target?.commit;
  const scan = new WorkspaceScan(root);
  const isTheirs = (path: string): boolean => !scan.isClearable(join(dir, path));
  const inTheWay = obstaclesIn(dir, loose, filesBelow(draft.dir));
  const obstacles = inTheWay.filter(isTheirs);
  if (obstacles.length > 0)
    reasons.push(`has untracked files that its target would overwrite (${someOf(obstacles)})`);
  if (reasons.length > 0 && !options.force)
    return { action: "leave", from, to, reasons, hint: HINT };
  const isKept = holdsWork || obstacles.length > 0;
  if (isKept) announceRescue(session.emit, root, dir, rescue, reasons);
  const homeless = await journalled(
    root,
    dir,
    { kind: "replace", rescue: portableRelative(root, rescue), loose },
    async () => {
      move(dir, rescue);
      if (head) await vcs.reconnect?.(rescue);
      await cloner.install(checkout, source, draft);
      return putBack(rescue, dir, loose);
    },
  );
  if (isKept) return { action: "move", from, to, reasons, rescue };
  const unforeseen = homeless.filter((path) => !inTheWay.includes(path));
  if (unforeseen.length > 0) {
    reasons.push(`has untracked files for which its target has no room (${someOf(unforeseen)})`);
    announceRescue(session.emit, root, dir, rescue, reasons);
    return { action: "move", from, to, reasons, rescue };
  }
  remove(rescue);
  removeEmptyFolders(rescuedDir(root), root);
  return { action: "move", from, to };
}
