/** Plans a fetch together with ws.lock, which is the team's and must not show personal files. */
import { type ModuleId, moduleKey, parseCoordinate } from "../model/coordinate.ts";
import type { Session } from "../session/session.ts";
import { LOCK_FILE } from "../workspace/lock/lock-file.ts";
import type { CommittedLock } from "../workspace/lock/lock-update.ts";
import { personalFilesIn } from "../workspace/personal-files.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { type FetchPlan, planFetch, type RefreshPolicy } from "./fetch-plan.ts";

export interface PlanWithLock {
  readonly plan: FetchPlan;
  readonly committed: CommittedLock;
}

export async function planWithLock(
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
