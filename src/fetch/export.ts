/** Writes, from the record of a fetch, the files for other build systems. */
import { join } from "node:path";
import { treePath } from "../cache/tree-spec.ts";
import { ExportModel } from "../exports/export-model.ts";
import { writeExports } from "../exports/write.ts";
import { upwardsFrom } from "../platform/fs/paths.ts";
import type { Session } from "../session/session.ts";
import type { InstalledWorkspace } from "../workspace/installation.ts";
import { stateDir } from "../workspace/state.ts";
import { resultLinksIn } from "../workspace/third-party/result-links.ts";
import { locateDependencies } from "./installed.ts";

/** What they were made from becomes an input of the fetch, so the next one notices any change. */
export async function exportDependencies(
  session: Session,
  installed: InstalledWorkspace,
): Promise<void> {
  const { workspace, record } = installed;
  const { inputs, cache, root } = workspace;
  const locator = await locateDependencies(session, installed);
  if (locator.projects.some(({ thirdParty }) => thirdParty))
    (await import("../native/third-party/stale-results.ts")).unlinkStaleResults(locator);
  const model = new ExportModel(session, workspace, locator);
  for (const name of writeExports(model)) inputs.exists(join(stateDir(root.dir), name));
  // A read-only tree is named by its content, and so never changes.
  const sealed = new Set([
    ...[...record.trees, ...record.sources].flatMap(({ spec }) =>
      spec.readonly ? treePath(cache, spec) : [],
    ),
    ...record.sources.flatMap(({ project }) => resultLinksIn(project).map(({ tree }) => tree)),
  ]);
  for (const observation of model.inputs.observations)
    if (!upwardsFrom(observation[1]).some((dir) => sealed.has(dir))) inputs.add(observation);
}
