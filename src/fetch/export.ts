/**
 * The last step of a fetch: the files for other build systems. To work them out means searching
 * every module, so the cache keeps them where they follow from its read-only trees alone.
 */

import { join } from "node:path";
import { treePath } from "../cache/tree-spec.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import type { Descriptor } from "../model/descriptor.ts";
import { BUILD } from "../platform/build.ts";
import { keyOf } from "../platform/digest.ts";
import type { Fingerprint } from "../platform/fs/inputs.ts";
import { type Folders, mirror } from "../platform/fs/mirror.ts";
import type { Session } from "../session/session.ts";
import type { Installed } from "../workspace/artifacts/tree-repairer.ts";
import { stateDir } from "../workspace/state.ts";
import type { FetchRun } from "./fetch-run.ts";

/** Names all that the files follow from. Undefined if that could be more than manifest and trees. */
function keyFor(
  { workspace, resolutions }: FetchRun,
  installed: readonly Installed[],
): string | undefined {
  const { root, projects, checkouts, overrides, cache } = workspace;
  const isSealed = ({ placement, spec }: Installed): boolean =>
    spec.readonly && placement.wanted && placement.entry.options.unpackToCache;
  if (projects.length > 1 || checkouts.length + overrides.length > 0) return undefined;
  if (installed.length === 0 || !installed.every(isSealed)) return undefined;
  const idOf = (module?: Descriptor): unknown =>
    module && !module.project && formatCoordinate(module.id);
  const graph = resolutions.map(({ nodes }) =>
    nodes.map(({ module, outgoing }) => [module, ...outgoing.map((it) => it.selected)].map(idOf)),
  );
  const trees = installed.map(({ spec }) => treePath(cache, spec));
  const stated = JSON.stringify(
    [root.configurationSets, root.native, root.packedDependencies],
    (key, value) => (key === "position" ? undefined : value instanceof Map ? [...value] : value),
  );
  return keyOf([BUILD.id, process.platform, process.arch, stated, graph, trees]);
}

function staysWithin(
  trees: string,
  { files, variables, paths, times, listings }: Fingerprint,
): boolean {
  const seen = [files, paths, times, listings].flatMap(Object.keys);
  return Object.keys(variables).length === 0 && seen.every((path) => path.startsWith(trees));
}

export async function exportDependencies(
  session: Session,
  run: FetchRun,
  installed: readonly Installed[],
): Promise<void> {
  const { workspace } = run;
  const key = keyFor(run, installed);
  const journal = key ? workspace.cache.journal<Folders>(key) : undefined;
  let folders = session.settings.refresh ? undefined : journal?.recall("files");
  if (!folders) {
    const { ExportModel } = await import("../exports/export-model.ts");
    const { DependencyLocator } = await import("../native/graph/dependency-locator.ts");
    const { interopFiles } = await import("../exports/write.ts");
    const overview = new ExportModel(
      session,
      workspace,
      await DependencyLocator.of(session, workspace, run),
    );
    folders = interopFiles(overview);
    if (staysWithin(join(workspace.cache.root, "trees"), overview.inputs))
      journal?.keep("files", folders);
  }
  const state = stateDir(workspace.root.dir);
  mirror(state, folders);
  // The next fetch notices if one is deleted.
  for (const name of Object.keys(folders)) workspace.inputs.exists(join(state, name));
}
