import type { Renewal } from "../workspace/fetch-run.ts";
import { changing, requireRoot } from "../workspace/root.ts";
import type { Session } from "../workspace/session.ts";
import { currentStamp } from "../workspace/stamp.ts";
import type { FetchReport } from "./fetch-steps.ts";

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
export async function fetchAfresh(session: Session, renewal?: Renewal): Promise<FetchReport> {
  const root = requireRoot(session);
  const { fetchInto } = await import("./fetch-steps.ts");
  return changing(session, root, () => fetchInto(session, root, renewal));
}

export async function fetchFirstLevelSourceDependencies(session: Session): Promise<FetchReport> {
  const root = requireRoot(session);
  const { fetchFirstLevelInto } = await import("./fetch-steps.ts");
  return changing(session, root, () => fetchFirstLevelInto(session, root));
}
