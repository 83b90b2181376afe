/** Deals with the step that the journal shows a killed sync to have begun in a checkout. */
import { resolve } from "node:path";
import { isFolder } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { protocolAt } from "../../vcs/checkouts.ts";
import type { Server } from "../../vcs/vcs.ts";
import { workspaceScratch } from "../root.ts";
import { noteArrival } from "../sources/known-checkouts.ts";
import { Servers } from "../sources/servers.ts";
import type { Workspace } from "../workspace.ts";
import { forgetStep, noteStep, unfinishedCheckouts, unfinishedStep } from "./journal.ts";
import { recover } from "./recover.ts";
import { newRescue, putBack } from "./rescue.ts";
import { someOf } from "./work.ts";

function warnOfCopies({ emit }: Session, root: string, dir: string, rescue: string): void {
  const files = filesBelow(resolve(root, rescue));
  if (files.length === 0) return;
  const problem = `a sync of ${portableRelative(root, dir)} did not end`;
  emit({
    type: "warning",
    message: `${problem}, and ${someOf(files)} may hold edits of yours; copies are in ${rescue}`,
    hint: "compare them with the checkout, and then delete them",
  });
}

/** Does nothing unless the step is a move or a replay. */
export async function finishMove(
  session: Session,
  root: string,
  dir: string,
  server: Server,
): Promise<void> {
  const step = session.settings.dryRun ? undefined : unfinishedStep(root, dir);
  if (step?.kind !== "move" && step?.kind !== "replay") return;
  // An earlier recovery may have been killed as well.
  if (step.rescue) warnOfCopies(session, root, dir, step.rescue);
  const folders = { rescue: newRescue(root, dir), scratch: workspaceScratch(session, root).next() };
  const rescue = portableRelative(root, folders.rescue);
  noteStep(root, dir, { ...step, rescue });
  const vcs = await session.vcs(step.source.protocol);
  const { arrival, branch } = await recover(vcs, dir, step, server, folders);
  if (arrival) await noteArrival(session, root, dir, step.source, arrival);
  warnOfCopies(session, root, dir, rescue);
  if (branch) {
    const problem = `a sync of ${portableRelative(root, dir)} did not end, and was taken back`;
    session.emit({
      type: "warning",
      message: `${problem}; work of yours that no longer fits is on the branch ${branch}`,
      hint: "cherry-pick what you need from it, and then delete it",
    });
  }
  forgetStep(root, dir);
}

/** Any other step concerned a checkout that is gone. */
export function finishReplacement({ emit }: Session, root: string, dir: string): void {
  const step = unfinishedStep(root, dir);
  if (step?.kind === "replace" && isFolder(resolve(root, step.rescue))) {
    if (protocolAt(dir)) putBack(resolve(root, step.rescue), dir, step.loose);
    const message = `what ${portableRelative(root, dir)} held before is in ${step.rescue}`;
    emit({ type: "warning", message, hint: "delete it when you no longer need it" });
  }
  forgetStep(root, dir);
}

/** Returns whether a move had been left unfinished. */
export async function finishStep(
  session: Session,
  root: string,
  servers: Servers,
  dir: string,
): Promise<boolean> {
  const step = session.settings.dryRun ? undefined : unfinishedStep(root, dir);
  if (!step) return false;
  if (step.kind === "replace" || protocolAt(dir, step.source.protocol) !== step.source.protocol) {
    finishReplacement(session, root, dir);
    return false;
  }
  if (step.kind === "pull") {
    await (await session.vcs(step.source.protocol)).unlock(dir);
    forgetStep(root, dir);
    return false;
  }
  await servers.use(step.source, step.credential, (server) =>
    finishMove(session, root, dir, server),
  );
  return true;
}

/** A checkout that is no longer declared may still hide work that a killed sync was holding. */
export async function finishUndeclared(session: Session, workspace: Workspace): Promise<void> {
  const root = workspace.root.dir;
  for (const dir of unfinishedCheckouts(root)) {
    if (workspace.checkouts.some((it) => it.dir === dir)) continue;
    await finishStep(session, root, new Servers(session, workspace), dir);
  }
}
