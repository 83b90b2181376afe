import type { FetchReport } from "../../fetch/fetch.ts";
import type { RefreshPolicy } from "../../fetch/fetch-run.ts";
import { currentStamp } from "../../fetch/stamp.ts";
import type { Session } from "../../session/session.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";

/** Brings the workspace in line with its manifests. The costly part is loaded only if needed. */
export async function fetchAllDependencies(session: Session): Promise<FetchReport> {
  const { settings } = session;
  const stamp = settings.refresh ? undefined : currentStamp(requireRoot(session), settings);
  if (!stamp) return fetchAfresh(session);
  for (const warning of stamp.warnings) session.emit({ type: "warning", ...warning });
  const nothing = { downloaded: { files: 0, bytes: 0 }, unpacked: 0, changes: [], lockChanges: [] };
  return { dryRun: settings.dryRun, modules: stamp.modules, ...nothing };
}

/** Like `fetchAllDependencies`, without trusting that nothing has changed since the last. */
export async function fetchAfresh(session: Session, renewal?: RefreshPolicy): Promise<FetchReport> {
  const root = requireRoot(session);
  const { fetchInto } = await import("../../fetch/fetch.ts");
  return withWorkspaceLock(session, root, () => fetchInto(session, root, renewal));
}

export async function fetchFirstLevelSourceDependencies(session: Session): Promise<FetchReport> {
  const root = requireRoot(session);
  const { fetchFirstLevelInto } = await import("../../fetch/fetch.ts");
  return withWorkspaceLock(session, root, () => fetchFirstLevelInto(session, root));
}
