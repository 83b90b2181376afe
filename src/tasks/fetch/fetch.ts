import type { FetchOptions, FetchReport } from "../../fetch/fetch.ts";
import { stampOf, withoutHint } from "../../fetch/stamp.ts";
import type { Session } from "../../session/session.ts";
import { previewOrRun, type Reported, reported } from "../../session/task-plan.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";

/** Brings the workspace in line with its manifests. The costly part is loaded only if needed. */
export async function fetchAllDependencies(
  session: Session,
  options: Pick<FetchOptions, "followedHint" | "keepsLockFor"> = {},
): Promise<Reported<FetchReport>> {
  const { settings } = session;
  const stamp = !settings.refresh && stampOf(requireRoot(session), settings).read(settings.env);
  if (!stamp || (settings.locked && !stamp.value.isReproducible))
    return fetchAfresh(session, options);
  const { modules, warnings } = stamp.value;
  for (const warning of withoutHint(warnings, options.followedHint))
    session.emit({ type: "warning", ...warning });
  const downloaded = { files: 0, bytes: 0 };
  return reported(session, { modules, downloaded, unpacked: 0, changes: [], lockChanges: [] });
}

/** Like `fetchAllDependencies`, without trusting that nothing has changed since the last. */
export async function fetchAfresh(
  session: Session,
  options?: FetchOptions,
): Promise<Reported<FetchReport>> {
  const root = requireRoot(session);
  const { previewFetch, runFetch } = await import("../../fetch/fetch.ts");
  return previewOrRun(
    session,
    () => previewFetch(session, root, options),
    () => withWorkspaceLock(session, root, () => runFetch(session, root, options)),
  );
}

export async function fetchFirstLevelSourceDependencies(
  session: Session,
): Promise<Reported<FetchReport>> {
  const root = requireRoot(session);
  const { fetchFirstLevel } = await import("../../fetch/fetch.ts");
  return previewOrRun(
    session,
    () => fetchFirstLevel(session, root, false),
    () => withWorkspaceLock(session, root, () => fetchFirstLevel(session, root, true)),
  );
}
