/**
 * The ws.lock of a meta-package. Its manifest is resolved here and now, against the checkouts that
 * are present, so the lock is exactly the one that its first fetch would write.
 */
import { join } from "node:path";
import { planFetch } from "../fetch/fetch-plan.ts";
import { MANIFEST, USER_MANIFEST } from "../manifest/file-names.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import { type Descriptor, fileNameOf } from "../model/descriptor.ts";
import { getOrCreate } from "../platform/collections.ts";
import { PretendInputs } from "../platform/fs/inputs.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import { selectionsOf } from "../resolution/selections.ts";
import type { Session } from "../session/session.ts";
import { loadProjects } from "../workspace/load.ts";
import type { Lock, Pin } from "../workspace/lock/lock-file.ts";
import { lockFor } from "../workspace/lock/lock-update.ts";
import { pinBasis } from "../workspace/sources/pins.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** A module of this release, which no repository may have yet. */
export interface UnpublishedModule {
  readonly descriptor: Descriptor;
  /** By file name. A meta-package's own is not known while it is being made. */
  readonly digests: ReadonlyMap<string, string>;
}

export async function metaLock(
  session: Session,
  real: Workspace,
  manifest: string,
  pins: ReadonlyMap<string, Pin>,
  upcoming: readonly UnpublishedModule[],
): Promise<Lock> {
  const { dir } = real.root;
  const files = new Map([
    [join(dir, MANIFEST), manifest],
    [join(dir, USER_MANIFEST), ""],
  ]);
  const loaded = await loadProjects(session, dir, {
    inputs: new PretendInputs(session.settings.env, files),
  });
  const workspace = {
    ...loaded,
    cache: real.cache,
    // The meta-package's own repositories may be out of this machine's reach.
    firstRepositories: [
      ...real.firstRepositories,
      ...real.projects.flatMap((it) => it.repositories),
    ],
    upcoming: upcoming.map(({ descriptor }) => descriptor),
  };
  const plan = await planFetch(session, workspace);
  const lock = lockFor(workspace, plan, await plan.identifyAll(), false);
  const modules = new Map([...lock.modules].map(([id, digests]) => [id, new Map(digests)]));
  for (const { module, artifacts } of plan.resolutions.flatMap(selectionsOf)) {
    const digests = upcoming.find(({ descriptor }) => descriptor === module)?.digests;
    if (!digests) continue;
    const locked = getOrCreate(modules, formatCoordinate(module.id), () => new Map());
    for (const name of artifacts.map(fileNameOf))
      if (digests.has(name)) locked.set(name, digests.get(name) ?? "");
  }
  const sources = loaded.checkouts.flatMap(({ dir: folder, declared }) => {
    const path = portableRelative(dir, folder);
    const revision = pins.get(path)?.revision;
    return revision ? [[path, { revision, of: pinBasis(declared.source) }] as const] : [];
  });
  return { ...lock, modules, sources: new Map(sources) };
}
