/** The steps from a loaded workspace to its packed dependencies being in place. */

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { type TreeSpec, treeName, treePath } from "../cache/tree-spec.ts";
import type { ModuleId } from "../model/coordinate.ts";
import type { Descriptor } from "../model/descriptor.ts";
import { isRemote } from "../model/repository-spec.ts";
import { lazy } from "../platform/collections.ts";
import { settleAll } from "../platform/error.ts";
import { isFolder } from "../platform/fs/files.ts";
import { type LinkMode, linkModeOf } from "../platform/fs/links.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import type { Resolution } from "../resolution/graph.ts";
import type { Session } from "../session/session.ts";
import { Artifacts } from "../workspace/artifacts/artifacts.ts";
import { type Installed, TreeRepairer } from "../workspace/artifacts/tree-repairer.ts";
import { specOf, Trees, wantedBy } from "../workspace/artifacts/trees.ts";
import type { Origin } from "../workspace/descriptors/module-finder.ts";
import { Resolver } from "../workspace/descriptors/resolver.ts";
import { EMPTY_LOCK } from "../workspace/lock/lock-file.ts";
import { arrange, type Change } from "../workspace/placement/arrange.ts";
import { excludeFromGit } from "../workspace/placement/git-exclude.ts";
import { linkItem, moduleItem } from "../workspace/placement/items.ts";
import { type ModulePlacement, type Plan, planPlacement } from "../workspace/placement/plan.ts";
import { workspaceScratch } from "../workspace/root.ts";
import { checkOverrides } from "../workspace/sources/overrides.ts";
import { readState } from "../workspace/state.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** Which modules to ask the repositories about again. */
export interface RefreshPolicy {
  isStale(module: ModuleId): boolean;
  isNamed(module: ModuleId): boolean;
}

/** A workspace that is resolved and planned. Nothing in it has changed yet. */
export class FetchRun {
  readonly workspace: Workspace;
  readonly resolutions: readonly Resolution[];
  readonly origins: ReadonlyMap<Descriptor, Origin>;
  readonly plan: Plan;
  readonly artifacts: Artifacts;
  readonly trees: Trees;
  readonly mender: TreeRepairer;
  readonly #session: Session;
  readonly #linkMode = lazy(() => this.#chooseLinkMode());

  static async prepare(
    session: Session,
    workspace: Workspace,
    renewal?: RefreshPolicy,
  ): Promise<FetchRun> {
    const { isStale = () => session.settings.refresh, isNamed = () => false } = renewal ?? {};
    // The threads that will fill an empty cache start while descriptors are on their way.
    const hasServer = workspace.root.repositories.some(({ location }) => isRemote(location));
    if (hasServer && !isFolder(workspace.cache.root)) session.pool.warmUp();
    const resolver = new Resolver(session, workspace, isStale, {
      skipsMissingCheckouts: session.settings.dryRun,
    });
    const resolutions = await resolver.resolveAll();
    await checkOverrides(session, workspace, resolutions);
    const { origins } = resolver;
    const context = {
      session,
      cache: workspace.cache,
      lock: workspace.lock ?? EMPTY_LOCK,
      limits: workspace.root.limits,
      origins,
    };
    const artifacts = new Artifacts({ ...context, isStale, isNamed });
    return new FetchRun(session, workspace, resolutions, origins, artifacts);
  }

  private constructor(
    session: Session,
    workspace: Workspace,
    resolutions: readonly Resolution[],
    origins: ReadonlyMap<Descriptor, Origin>,
    artifacts: Artifacts,
  ) {
    this.#session = session;
    this.workspace = workspace;
    this.resolutions = resolutions;
    this.artifacts = artifacts;
    this.origins = origins;
    this.plan = planPlacement(workspace, resolutions, (it) => origins.get(it)?.repository.spec);
    this.trees = new Trees(session, workspace, artifacts);
    this.mender = new TreeRepairer(session, workspace, this.trees);
  }

  /** The modules as far as the lock and the cache know them. An unknown digest is empty. */
  predictFromLock(): Installed[] {
    return this.plan.modules.map((placement) => {
      const digests = wantedBy(placement).map((each) => this.artifacts.knownDigest(each) ?? "");
      return this.#installed(placement, specOf(placement, digests));
    });
  }

  /** Whatever takes files from the cache runs within this, so that they are not pruned meanwhile. */
  withCacheInUse<T>(work: () => Promise<T>): Promise<T> {
    const isIdle = this.#session.settings.dryRun || this.plan.modules.length === 0;
    return isIdle ? work() : this.workspace.cache.using(work);
  }

  /** Downloads and unpacks into the cache whatever is missing there. */
  obtain(): Promise<Installed[]> {
    return settleAll(
      this.plan.modules.map(async (placement) => {
        const spec = await this.trees.spec(placement);
        if (placement.entry.options.unpackToCache) await this.trees.cached(placement, spec);
        return this.#installed(placement, spec);
      }),
    );
  }

  isCached({ spec }: Installed): boolean {
    return isFolder(treePath(this.workspace.cache, spec));
  }

  /** Restores the modules that have `applyUpToDateChecks`. */
  async restoreChecked(installed: readonly Installed[]): Promise<void> {
    for (const each of installed) {
      const { wanted, entry } = each.placement;
      if (wanted && entry.options.applyUpToDateChecks) await this.mender.repair(each);
    }
  }

  async place(installed: readonly Installed[]): Promise<Change[]> {
    const session = this.#session;
    const { cache, inputs } = this.workspace;
    const root = this.workspace.root.dir;
    const { links } = this.plan;
    const mode = this.#linkMode();
    const { placed, checkouts } = readState(root);
    const clones = checkouts.filter((it) => it.cloned).map(({ path }) => resolve(root, path));
    const former = placed.map(({ path }) => resolve(root, path));
    const modules = installed.filter(({ placement }) => placement.wanted).map(({ item }) => item);
    const base = { root, offLimits: [cache.root] };
    const changes: Change[] = [];
    if (mode !== "link" && links.length > 0 && !session.settings.dryRun) {
      // A copy that stands in for a link can be made only when its original is in place.
      const spares = (path: string): boolean => links.some((link) => link.path === path);
      changes.push(...(await arrange(session, { ...base, items: modules, spares })));
    }
    const items = [...modules, ...links.flatMap((link) => linkItem(root, link, mode))];
    changes.push(...(await arrange(session, { ...base, items })));
    if (session.settings.dryRun) return changes;

    if (installed.length > 0 || isFolder(cache.root))
      cache.addUser(
        root,
        installed.map(({ spec }) => treeName(spec)),
      );
    const paths = items.map(({ path }) => path);
    for (const path of paths) inputs.exists(path);
    excludeFromGit({ owner: root, paths: [...paths, ...clones], former }, inputs, session.emit);
    for (const { path, target, position } of links.filter((link) => !existsSync(link.target))) {
      const [from, to] = [path, target].map((each) => portableRelative(root, each));
      const message = `the link ${from} leads to ${to}, which does not exist`;
      session.emit({ type: "warning", message, position });
    }
    return changes;
  }

  /** Whether the next fetch has nothing to do as long as its inputs stay the same. */
  get isRepeatable(): boolean {
    const { modules, links } = this.plan;
    const recheck = modules.some((it) => it.changing || it.entry.options.applyUpToDateChecks);
    return !recheck && (links.length === 0 || this.#linkMode() === "link");
  }

  #installed(placement: ModulePlacement, spec: TreeSpec): Installed {
    const item = moduleItem(this.workspace, this.trees, placement, spec, this.#linkMode());
    return { placement, spec, item };
  }

  #chooseLinkMode(): LinkMode {
    const { root, inputs } = this.workspace;
    const setting = inputs.variable("WS_LINK_MODE");
    if (!setting && this.#session.settings.dryRun) {
      return readState(root.dir).placed.some(({ kind }) => kind === "copy") ? "copy" : "link";
    }
    return linkModeOf(setting, () => workspaceScratch(this.#session, root.dir).next());
  }
}
