/** What the committed manifests give for ws.lock, in a workspace that also has personal files. */
import type { RepositorySpec } from "../model/repository-spec.ts";
import { keyOf } from "../platform/digest.ts";
import { asWsError, type WsError } from "../platform/error.ts";
import { NO_FOLDER } from "../repository/folder-transport.ts";
import type { Session } from "../session/session.ts";
import { loadCommitted, requestsOf } from "../workspace/committed.ts";
import { type Lock, lockChanges } from "../workspace/lock/lock-file.ts";
import { type CommittedLock, isLocked, lockFor } from "../workspace/lock/lock-update.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { type FetchPlan, planFetch, type RefreshPolicy } from "./fetch-plan.ts";

function repositoriesOf({ projects }: Workspace): RepositorySpec[] {
  return projects.flatMap(({ repositories }) => repositories);
}

function repositoriesKey({ projects }: Workspace): string {
  const lists = projects.flatMap((it) => [it.repositories, it.decidingRepositories]);
  return keyOf(lists.map((specs) => specs.map(({ credentials: _, ...rest }) => rest)));
}

/** It unpacks nothing, and downloads a file only if nothing else tells its digest. */
async function planLock(
  session: Session,
  workspace: Workspace,
  policy: RefreshPolicy | undefined,
): Promise<Lock> {
  const plan = await planFetch(session, workspace, policy);
  const locked = isLocked(session, workspace);
  const trees =
    locked || session.settings.dryRun
      ? plan.predictFromLock()
      : await workspace.cache.withSharedLock(() => plan.identifyAll());
  return lockFor(workspace, plan, trees, locked);
}

function isOutOfReach({ code, details }: WsError): boolean {
  const isUnmounted = details.some((it) => typeof it === "string" && it.endsWith(NO_FOLDER));
  return isUnmounted || /^(http|credentials)\./.test(code);
}

/**
 * The user's repositories stand in for the team's where the manifests name none, or where those are
 * out of reach, as for someone who works from a mirror. A mirror can tell what a version holds, but
 * not which versions the team has.
 */
async function planCommitted(
  session: Session,
  committed: Workspace,
  real: Workspace,
  policy: RefreshPolicy | undefined,
): Promise<Lock> {
  const firstRepositories = [...real.firstRepositories, ...repositoriesOf(real)];
  const mirrored = { ...committed, firstRepositories };
  if (repositoriesOf(committed).length === 0) return planLock(session, mirrored, policy);
  try {
    return await planLock(session, committed, policy);
  } catch (error) {
    if (!isOutOfReach(asWsError(error))) throw error;
    const lock = await planLock(session, mirrored, policy);
    const isKept = ([request, version]: [string, string]): boolean =>
      real.lock?.versions.get(request) === version;
    if ([...lock.versions].every(isKept)) return lock;
    throw error;
  }
}

/** `plan` is that of `real`, the workspace with its personal files. */
export async function committedLock(
  session: Session,
  real: Workspace,
  plan: FetchPlan,
  policy: RefreshPolicy | undefined,
): Promise<CommittedLock> {
  let asksTheSame = false;
  try {
    const committed = await loadCommitted(session, real);
    asksTheSame = requestsOf(committed) === requestsOf(real);
    if (asksTheSame) {
      const hasOthers =
        repositoriesOf(committed).length > 0 &&
        repositoriesKey(committed) !== repositoriesKey(real);
      if (!hasOthers) return { kind: "same" };
      // While ws.lock answers every question, the team's repositories need not be asked.
      const trees = plan.predictFromLock();
      const mayMove = policy || session.settings.refresh || trees.some((it) => it.changing);
      const own = lockFor(real, plan, trees, false);
      if (real.lock && !mayMove && lockChanges(real.lock, own).length === 0)
        return { kind: "planned", lock: real.lock };
    }
    return { kind: "planned", lock: await planCommitted(session, committed, real, policy) };
  } catch (thrown) {
    const reason = asWsError(thrown);
    if (/^(internal|disk)\./.test(reason.code)) throw reason;
    // `--locked` writes nothing, and must notice a stale ws.lock whichever repository serves CI.
    return asksTheSame && isLocked(session, real) ? { kind: "same" } : { kind: "unknown", reason };
  }
}
