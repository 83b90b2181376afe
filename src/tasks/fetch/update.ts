import type { FetchReport } from "../../fetch/fetch.ts";
import {
  type Coordinate,
  type ModuleId,
  matchesModuleName,
  parseCoordinate,
} from "../../model/coordinate.ts";
import { WsError } from "../../platform/error.ts";
import { Inputs } from "../../platform/fs/inputs.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import type { Reported } from "../../session/task-plan.ts";
import { checkoutIn, loadProjects } from "../../workspace/load.ts";
import { LOCK_FILE, type Lock } from "../../workspace/lock/lock-file.ts";
import { readLock } from "../../workspace/lock/read-lock.ts";
import { requireRoot } from "../../workspace/root.ts";
import type { SyncOptions } from "../../workspace/sync/call.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { fetchAfresh } from "./fetch.ts";
import type { SourceUpdate } from "./update-sources.ts";

export interface UpdateOptions extends SyncOptions {
  /** Whether the names, or all, are those of checkouts. */
  readonly sources?: boolean;
}

function modulesOf(lock: Lock | undefined): Coordinate[] {
  return [...(lock?.modules.keys() ?? [])].flatMap((id) => parseCoordinate(id) ?? []);
}

/** The `dir` of each third-party library that has this path or name. */
function librariesCalled({ root, projects }: Workspace, name: string): string[] {
  const path = name.replaceAll("\\", "/").replace(/^\.\/|\/$/g, "");
  return projects.flatMap(({ dir, id, thirdParty }) => {
    if (!thirdParty) return [];
    return portableRelative(root.dir, thirdParty.path) === path || matchesModuleName(id, name)
      ? dir
      : [];
  });
}

/** Moves the dynamic versions of the named modules, or of all, and fetches. */
function updateModules(
  session: Session,
  lock: Lock | undefined,
  names: readonly string[],
  libraries: readonly string[],
): Promise<Reported<FetchReport>> {
  const locked = modulesOf(lock);
  const named = locked.filter((id) => names.some((name) => matchesModuleName(id, name)));
  const isNamed = (module: ModuleId): boolean =>
    named.some(({ group, name }) => group === module.group && name === module.name);
  const all = names.length + libraries.length === 0 || !lock || session.settings.refresh;
  return fetchAfresh(session, {
    refresh: { isStale: (module) => all || isNamed(module), isNamed, libraries },
  });
}

/** Moves dynamic versions, or the pins of checkouts. A name that ws.lock has as a module is one. */
export async function update(
  session: Session,
  names: readonly string[],
  { sources, rebase, force }: UpdateOptions = {},
): Promise<Reported<FetchReport> | SourceUpdate> {
  const root = requireRoot(session);
  const lock = await readLock(session, root, new Inputs({}));
  const locked = sources ? [] : modulesOf(lock);
  const modules = names.filter((name) => locked.some((id) => matchesModuleName(id, name)));
  const others = names.filter((name) => !modules.includes(name));
  const workspace = others.length > 0 ? await loadProjects(session, root) : undefined;
  const named = (name: string): string[] =>
    workspace && !sources ? librariesCalled(workspace, name) : [];
  const libraries = others.flatMap(named);
  const only = others.flatMap((name) => {
    if (named(name).length > 0) return [];
    const checkout = workspace && checkoutIn(workspace, name);
    if (checkout || (!lock && !sources)) return checkout?.dir ?? [];
    const paths = workspace?.checkouts.map(({ dir }) => portableRelative(root, dir)) ?? [];
    paths.push(...(sources ? [] : (lock?.thirdParty.keys() ?? [])));
    const message = sources
      ? `there is no checkout "${name}"`
      : `${LOCK_FILE} has no module "${name}"`;
    const hint = suggest(name, new Set([...locked.map((it) => it.name), ...paths]));
    throw new WsError("usage.module", message, { hint });
  });
  if (!sources && only.length === 0) return updateModules(session, lock, modules, libraries);
  const { updateSources } = await import("./update-sources.ts");
  const fetch =
    modules.length + libraries.length > 0
      ? () => updateModules(session, lock, modules, libraries)
      : undefined;
  return updateSources(session, { rebase, force, only: only.length > 0 ? only : undefined, fetch });
}
