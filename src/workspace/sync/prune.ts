/** Checkouts that are no longer declared, and removing them where nothing is lost. */
import { dirname, join, resolve } from "node:path";
import { asWsError } from "../../platform/error.ts";
import { listFolder, lstatIfExists, move } from "../../platform/fs/files.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { protocolAt } from "../../vcs/checkouts.ts";
import { outputsOf } from "../outputs.ts";
import { WorkspaceScan } from "../placement/workspace-scan.ts";
import { workspaceScratch } from "../root.ts";
import { undeclaredIn } from "../sources/known-checkouts.ts";
import { type CheckoutHistory, stateDir } from "../state.ts";
import type { Workspace } from "../workspace.ts";
import { forgetStep } from "./journal.ts";
import { remainsOf } from "./remains.ts";
import { announceRescue, newRescue, removeEmptyFolders, rescuedDir } from "./rescue.ts";
import { someOf } from "./work.ts";

export interface Undeclared {
  readonly path: string;
  readonly isRemoved: boolean;
  /** Why it was not simply deleted. Each continues a sentence about the checkout. */
  readonly reasons: readonly string[];
  readonly rescue?: string;
}

/** `gone` are the checkouts inside it that are removed first. */
async function lossesIn(
  session: Session,
  root: string,
  history: CheckoutHistory,
  gone: readonly string[],
): Promise<string[]> {
  const dir = resolve(root, history.path);
  const vcs = await session.vcs(protocolAt(dir) ?? "git");
  const remains = await remainsOf(vcs, dir, history);
  const scan = new WorkspaceScan(root);
  const made = [
    ...gone,
    ...outputsOf(root, dir),
    ...(lstatIfExists(rescuedDir(dir)) ? [] : [stateDir(dir)]),
  ];
  const isOurs = (file: string): boolean =>
    made.some((it) => isWithin(it, file)) ||
    scan.isClearable(file) ||
    (lstatIfExists(file)?.isDirectory() === true &&
      listFolder(file).every(({ name }) => isOurs(join(file, name))));
  const loose = remains.loose.filter((file) => !isOurs(join(dir, file)));
  return [
    ...remains.reasons,
    ...(loose.length > 0 ? [`has untracked files (${someOf(loose)})`] : []),
  ];
}

/** With `force`, a checkout that holds work goes to `.ws/rescued/`. */
export async function prune(
  session: Session,
  workspace: Workspace,
  force = false,
): Promise<Undeclared[]> {
  const root = workspace.root.dir;
  const inUse = [
    ...workspace.projects,
    ...workspace.checkouts,
    ...workspace.root.sourceOverrides,
  ].map(({ dir }) => dir);
  const results: Undeclared[] = [];
  // The innermost go first.
  for (const history of undeclaredIn(workspace).sort((a, b) => b.path.length - a.path.length)) {
    const { path } = history;
    const dir = resolve(root, path);
    const kept = results.filter((it) => !it.isRemoved).map((it) => resolve(root, it.path));
    const isNeeded = [...inUse, ...kept].some((it) => isWithin(dir, it));
    if (!history.cloned || isNeeded) {
      results.push({
        path,
        isRemoved: false,
        reasons: [isNeeded ? "holds a folder that stays" : "was not cloned by ws"],
      });
      continue;
    }
    const gone = results.filter((it) => it.isRemoved).map((it) => resolve(root, it.path));
    const reasons = await lossesIn(session, root, history, gone).catch((error: unknown) => [
      `cannot be read: ${asWsError(error).message}`,
    ]);
    const rescue = reasons.length > 0 && force ? newRescue(root, dir) : undefined;
    const isRemoved = reasons.length === 0 || force;
    results.push({ path, isRemoved, reasons, rescue });
    if (!isRemoved || session.settings.dryRun) continue;
    if (rescue) announceRescue(session.emit, root, dir, rescue, reasons);
    move(dir, rescue ?? workspaceScratch(session, root).next());
    if (rescue) await (await session.vcs(protocolAt(rescue) ?? "git")).reconnect?.(rescue);
    forgetStep(root, dir);
    removeEmptyFolders(dirname(dir), root);
  }
  return results;
}
