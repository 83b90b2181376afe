/** The steps from a loaded workspace to its packed dependencies being in place. */

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { type TreeSpec, treePath } from "../cache/tree-spec.ts";
import { formatCoordinate, type ModuleId } from "../model/coordinate.ts";
import { isRemote } from "../model/project.ts";
import { lazy, remember } from "../platform/collections.ts";
import { settleAll, WsError } from "../platform/error.ts";
import { isFolder } from "../platform/files.ts";
import { type LinkMode, linkModeOf } from "../platform/links.ts";
import { portableRelative } from "../platform/paths.ts";
import { abridge } from "../platform/wording.ts";
import type { Resolution } from "../resolution/graph.ts";
import { edgesOf } from "../resolution/selections.ts";
import { arrange, type Change } from "./arrange.ts";
import { Artifacts } from "./artifacts.ts";
import { excludeFromGit } from "./git-exclude.ts";
import { linkItem, moduleItem } from "./items.ts";
import { EMPTY_LOCK, LOCK_FILE, type Lock, lockChanges, readLock, writeLock } from "./lock-file.ts";
import { type Installed, Mender } from "./mend.ts";
import { type ModulePlacement, type Plan, planPlacement } from "./plan.ts";
import { chosenVersions, Resolver } from "./resolve-workspace.ts";
import { workspaceScratch } from "./root.ts";
import type { Session } from "./session.ts";
import { readState } from "./state.ts";
import { specOf, Trees, wantedBy } from "./trees.ts";
import type { Workspace } from "./workspace.ts";

/** Which modules to ask the repositories about again. */
export interface Renewal {
  isStale(module: ModuleId): boolean;
  isNamed(module: ModuleId): boolean;
}

/** A workspace that is resolved and planned. Nothing in it has changed yet. */
export class FetchRun {
  readonly workspace: Workspace;
  readonly resolutions: readonly Resolution[];
  readonly plan: Plan;
  readonly artifacts: Artifacts;
  readonly trees: Trees;
  readonly mender: Mender;
  readonly #session: Session;
  readonly #lock: Lock | undefined;
  readonly #linkMode = lazy(() => this.#chooseLinkMode());

  static async prepare(
    session: Session,
    workspace: Workspace,
    renewal?: Renewal,
  ): Promise<FetchRun> {
    const { isStale = () => session.settings.refresh, isNamed = () => false } = renewal ?? {};
    const lock = await readLock(workspace.root.dir, workspace.inputs, session.emit);
    // The threads that will fill an empty cache start while descriptors are on their way.
    const hasServer = workspace.root.repositories.some(({ location }) => isRemote(location));
    if (hasServer && !isFolder(workspace.cache.root)) session.pool.warmUp();
    const resolver = new Resolver(session, workspace, lock ?? EMPTY_LOCK, isStale);
    const resolutions = await resolver.resolveAll();
    const { origins } = resolver;
    const context = { session, cache: workspace.cache, lock: lock ?? EMPTY_LOCK, origins };
    const artifacts = new Artifacts({ ...context, isStale, isNamed });
    return new FetchRun(session, workspace, lock, resolutions, artifacts);
  }

  private constructor(
    session: Session,
    workspace: Workspace,
    lock: Lock | undefined,
    resolutions: readonly Resolution[],
    artifacts: Artifacts,
  ) {
    this.#session = session;
    this.#lock = lock;
    this.workspace = workspace;
    this.resolutions = resolutions;
    this.artifacts = artifacts;
    this.plan = planPlacement(workspace, resolutions);
    this.trees = new Trees(session, workspace, artifacts);
    this.mender = new Mender(session, workspace, this.trees);
  }

  /** The modules as far as the lock and the cache know them. An unknown digest is empty. */
  foresee(): Installed[] {
    return this.plan.modules.map((placement) => {
      const digests = wantedBy(placement).map((each) => this.artifacts.knownDigest(each) ?? "");
      return this.#installed(placement, specOf(placement, digests));
    });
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

  /** How ws.lock must change. With `--locked`, that it must is an error. */
  lockChangesFor(installed: readonly Installed[]): string[] {
    const changes = lockChanges(this.#lock ?? EMPTY_LOCK, this.#lockFor(installed));
    if (!this.#session.settings.locked || (changes.length === 0 && this.#lock)) return changes;
    const problem = this.#lock ? "would change" : "does not exist";
    throw new WsError("lock.outdated", `${LOCK_FILE} ${problem}, and --locked forbids writing it`, {
      details: abridge(changes, 20),
      hint: `fetch without --locked, and commit ${LOCK_FILE}`,
    });
  }

  saveLock(installed: readonly Installed[]): void {
    const { root, inputs } = this.workspace;
    if (this.#lock && this.lockChangesFor(installed).length === 0) return;
    writeLock(root.dir, this.#lockFor(installed));
    inputs.file(join(root.dir, LOCK_FILE));
  }

  async place(installed: readonly Installed[]): Promise<Change[]> {
    const session = this.#session;
    const { cache, inputs } = this.workspace;
    const root = this.workspace.root.dir;
    const { links } = this.plan;
    const mode = this.#linkMode();
    const former = readState(root).placed.map(({ path }) => resolve(root, path));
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

    if (modules.length > 0) cache.addUser(root);
    const paths = items.map(({ path }) => path);
    for (const path of paths) inputs.exists(path);
    excludeFromGit(root, paths, former, inputs, session.emit);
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

  #lockFor(installed: readonly Installed[]): Lock {
    const modules = new Map<string, Map<string, string>>();
    const filesOf = (id: string): Map<string, string> => remember(modules, id, () => new Map());
    for (const { selected, from } of this.resolutions.flatMap(edgesOf)) {
      if (selected && selected !== from.module) filesOf(formatCoordinate(selected.id));
    }
    for (const { spec, placement } of installed) {
      const id = formatCoordinate(spec.module);
      // A module that is meant to change is no reason to fail a locked fetch.
      const kept = placement.changing && this.#session.settings.locked;
      for (const { fileName, sha256 } of spec.parts) {
        const before = kept ? this.#lock?.modules.get(id)?.get(fileName) : undefined;
        filesOf(id).set(fileName, before ?? sha256);
      }
    }
    return { versions: chosenVersions(this.resolutions), modules };
  }
}
