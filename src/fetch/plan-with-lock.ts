/**
 * Plans a fetch together with ws.lock, which must show neither personal files nor old checkouts.
 */
import { type ModuleId, moduleKey, parseCoordinate } from "../model/coordinate.ts";
import { WsError } from "../platform/error.ts";
import type { Session } from "../session/session.ts";
import { LOCK_FILE, lockChanges } from "../workspace/lock/lock-file.ts";
import { type CommittedLock, isLocked, lockFor } from "../workspace/lock/lock-update.ts";
import { personalFilesIn } from "../workspace/personal-files.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { type FetchPlan, planFetch, type RefreshPolicy } from "./fetch-plan.ts";

export interface PlanWithLock {
  readonly plan: FetchPlan;
  readonly committed: CommittedLock;
}

async function planWithoutPersonalFiles(
  session: Session,
  workspace: Workspace,
  policy?: RefreshPolicy,
): Promise<PlanWithLock> {
  const plan = await planFetch(session, workspace, policy);
  const personal = personalFilesIn(workspace.inputs, session.settings);
  if (personal.length === 0 || workspace.checkouts.some(({ present }) => !present))
    return { plan, committed: { kind: "same" } };
  const { committedLock } = await import("./committed-lock.ts");
  const committed = await committedLock(session, workspace, plan, policy);
  if (committed.kind === "unknown") {
    session.emit({
      type: "warning",
      message: `${LOCK_FILE} is left as it is: ws cannot tell what it would hold without your own files`,
      details: [committed.reason.message, ...personal.map((file) => `your own: ${file}`)],
      hint: "move what the whole team needs into the manifest, or fetch once without those files",
    });
  }
  if (committed.kind !== "planned" || committed.lock === workspace.lock) return { plan, committed };

  // The user's fetch keeps to the new ws.lock, as the next one will.
  const { lock } = committed;
  const held = new Set(
    [...lock.modules.keys()].flatMap((id) => parseCoordinate(id) ?? []).map(moduleKey),
  );
  const isStale = (module: ModuleId): boolean =>
    !held.has(moduleKey(module)) && (policy?.isStale(module) ?? session.settings.refresh);
  const keeping = { isStale, isNamed: () => false };
  return { plan: await planFetch(session, { ...workspace, lock }, keeping), committed };
}

function wouldChangeLock(workspace: Workspace, { plan, committed }: PlanWithLock): boolean {
  if (!workspace.lock || committed.kind === "unknown") return false;
  const next =
    committed.kind === "planned"
      ? committed.lock
      : lockFor(workspace, plan, plan.predictFromLock(), false);
  return lockChanges(workspace.lock, next).length > 0;
}

export async function planWithLock(
  session: Session,
  workspace: Workspace,
  policy?: RefreshPolicy,
): Promise<PlanWithLock> {
  const planned = await planWithoutPersonalFiles(session, workspace, policy);
  const mayBeBehind = workspace.checkouts.length > 0 && !isLocked(session, workspace);
  if (!mayBeBehind || !wouldChangeLock(workspace, planned)) return planned;
  const { checkoutsBehind } = await import("../workspace/sources/behind.ts");
  const behind = await checkoutsBehind(session, workspace);
  if (behind.length === 0) return planned;
  const cause = `the manifest in ${behind.join(", ")} is not that of its target`;
  const hint = "`ws sync` moves a checkout to its target; `ws pin` makes its commit the target";
  const reason = new WsError("lock.checkout", `${LOCK_FILE} cannot be updated: ${cause}`, { hint });
  if (policy) throw reason;
  session.emit({ type: "warning", message: `${LOCK_FILE} is left as it is: ${cause}`, hint });
  return { plan: planned.plan, committed: { kind: "unknown", reason } };
}
