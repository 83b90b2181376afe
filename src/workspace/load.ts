/** Reads a workspace: the root's manifest, those of its source dependencies, and its overrides. */

import { join } from "node:path";
import type { Cache } from "../cache/cache.ts";
import type { Project } from "../model/project.ts";
import { WsError } from "../platform/error.ts";
import { Inputs } from "../platform/fs/inputs.ts";
import { isWithin, portableRelative, realPath } from "../platform/fs/paths.ts";
import { suggest } from "../platform/text/wording.ts";
import type { Session } from "../session/session.ts";
import { findBundle } from "./bundle.ts";
import { notCheckedOut } from "./descriptors/local-modules.ts";
import { readLock } from "./lock/read-lock.ts";
import { readProjects } from "./read-projects.ts";
import { rootOf } from "./root.ts";
import type { CloneContext } from "./sources/cloner.ts";
import type { CheckoutProvider } from "./sources/discover.ts";
import { loadOverrides, usesCachedOverrides } from "./sources/overrides.ts";
import type { Checkout, Workspace } from "./workspace.ts";

export interface LoadOptions {
  /** Whether missing source dependencies are cloned. The caller then holds the workspace's lock. */
  readonly clone?: boolean;
  /** Sees to the checkouts instead, missing or not. */
  readonly provider?: (context: CloneContext) => CheckoutProvider;
  /** Whether only the root's own source dependencies count. */
  readonly firstLevelOnly?: boolean;
  /** For an override's own workspace: the one that it is an override in. */
  readonly outer?: Workspace;
  readonly inputs?: Inputs;
}

/** The projects and checkouts, without the overrides. Runs nothing that the manifests name. */
export async function loadProjects(
  session: Session,
  dir: string,
  { clone, provider, firstLevelOnly, outer, inputs: given }: LoadOptions = {},
): Promise<Workspace> {
  const { home, env } = session.settings;
  const { emit } = session;
  const inputs = given ?? outer?.inputs ?? new Inputs(env);
  const lock = await readLock(session, dir, inputs, outer !== undefined);
  const bundle = findBundle(dir, inputs);
  const cacheOf = (root: Project): Cache =>
    outer?.cache ?? session.cacheIn(root.cacheDir ?? join(home, "cache"));
  const providerFor = async (root: Project): Promise<CheckoutProvider> => {
    if (!outer) session.credentials.allow(root.credentialOrigins);
    const context = { root, lock, cache: cacheOf(root), bundle };
    if (provider) return provider(context);
    if (!clone || root.sourceDependencies.length + root.subprojects.length === 0) return {};
    const { Cloner } = await import("./sources/cloner.ts");
    const cloner = new Cloner(session, context);
    return { clone: (checkout) => cloner.clone(checkout) };
  };
  const found = await readProjects(session, dir, inputs, providerFor, !firstLevelOnly);
  const { root } = found;
  for (const { dir: folder, sourceOverrides } of found.projects.slice(1)) {
    const [override] = sourceOverrides;
    if (!override) continue;
    const message = `the sourceOverrides of ${portableRelative(dir, folder)} are ignored`;
    emit({ type: "warning", message, position: override.position, hint: "only the root's count" });
  }
  const sources = { bundle, firstRepositories: bundle?.repositories ?? [], upcoming: [] };
  return {
    ...found,
    ...sources,
    overrides: [],
    isOverride: outer !== undefined,
    lock,
    cache: cacheOf(root),
    inputs,
  };
}

/** The same, for a task that uses what the checkouts hold: `--locked` refuses a wrong one. */
export async function loadSources(
  session: Session,
  dir: string,
  options?: LoadOptions,
): Promise<Workspace> {
  const workspace = await loadProjects(session, dir, options);
  if (session.settings.locked && !workspace.isOverride && workspace.checkouts.length > 0)
    await (await import("./sources/review.ts")).requireLockedCheckouts(session, workspace);
  return workspace;
}

/** For tasks that work anywhere. Outside a workspace it holds just the user's own settings. */
export function loadWorkspaceOrDefaults(session: Session): Promise<Workspace> {
  return loadProjects(session, rootOf(session) ?? session.settings.startDir);
}

export async function loadWorkspace(
  session: Session,
  dir: string,
  options: LoadOptions = {},
): Promise<Workspace> {
  const load = async (folder: string, chain: readonly Workspace[]): Promise<Workspace> => {
    const clone = chain.length > 0 && usesCachedOverrides(session) ? undefined : options.clone;
    const { inputs } = options;
    const workspace = await loadSources(session, folder, { clone, outer: chain[0], inputs });
    const next = [...chain, workspace];
    const overrides = await loadOverrides(session, next, (inner) => load(inner, next));
    return { ...workspace, overrides };
  };
  return load(dir, []);
}

/** The project of this name or path. Without a name, the one that the run was started in. */
export function projectIn(workspace: Workspace, session: Session, name?: string): Project {
  const { root } = workspace;
  const projects = workspace.projects.filter(({ thirdParty }) => !thirdParty);
  const pathOf = ({ dir }: { dir: string }): string => portableRelative(root.dir, dir);
  if (name === undefined) {
    const here = realPath(session.settings.startDir);
    const around = projects.filter(({ dir }) => isWithin(realPath(dir), here));
    return around.sort((a, b) => b.dir.length - a.dir.length)[0] ?? root;
  }
  const path = name.replaceAll("\\", "/").replace(/\/$/, "") || ".";
  const ways: ((project: Project) => boolean)[] = [
    (project) => pathOf(project) === path,
    (project) => project.id.name === name,
    (project) => pathOf(project).endsWith(`/${path}`),
  ];
  const [project, ...rivals] =
    ways.map((way) => projects.filter(way)).find((it) => it.length) ?? [];
  if (project && rivals.length === 0) return project;
  if (project) {
    throw new WsError("usage.project", `several projects are called "${name}"`, {
      hint: `use its path: ${[project, ...rivals].map(pathOf).join(", ")}`,
    });
  }
  const library = workspace.projects
    .flatMap(({ thirdParty }) => (thirdParty ? pathOf({ dir: thirdParty.path }) : []))
    .find((it) => `/${it}`.endsWith(`/${path}`));
  if (library) {
    throw new WsError("usage.project", `${library} is a third-party library, not a project`, {
      hint: "run the task in the project that declares it",
    });
  }
  const bare = workspace.checkouts.find((it) => `/${pathOf(it)}`.endsWith(`/${path}`));
  const unread = bare?.ignoresManifest ? "it has ignoreManifest" : "it has no ws.yaml";
  const lack = bare?.present ? unread : "it has not been fetched yet: run `ws fetch`";
  const known = projects.map(({ id }) => id.name);
  const hint = bare ? lack : suggest(name, known);
  throw new WsError("usage.project", `there is no project "${name}"`, { hint });
}

/** The checkout of this path or last part of a path, or whose project has this name. */
export function checkoutIn({ root, checkouts }: Workspace, name: string): Checkout | undefined {
  const path = name.replaceAll("\\", "/").replace(/^\.\/|\/$/g, "");
  const pathOf = ({ dir }: Checkout): string => portableRelative(root.dir, dir);
  const ways: ((checkout: Checkout) => boolean)[] = [
    (checkout) => pathOf(checkout) === path,
    (checkout) => checkout.project?.id.name === name,
    (checkout) => pathOf(checkout).endsWith(`/${path}`),
  ];
  const found = ways.map((way) => checkouts.filter(way)).find((it) => it.length > 0) ?? [];
  if (found.length < 2) return found[0];
  throw new WsError("usage.project", `several checkouts are called "${name}"`, {
    hint: `use its path: ${found.map(pathOf).join(", ")}`,
  });
}

export function requireCheckouts({ root, checkouts }: Workspace, folders: readonly string[]): void {
  const missing = checkouts.find(({ dir, present }) => !present && folders.includes(dir));
  if (missing) throw notCheckedOut(root.dir, missing.dir);
}
