/**
 * Follows source dependencies from the root outwards, in one run. Each checkout is obtained as soon
 * as some manifest names it, and one that fails holds up only what lies behind it.
 */

import { dirname, join } from "node:path";
import type { Manifests } from "../../manifest/load.ts";
import { declaredDependencies, type Project, type SourceDependency } from "../../model/project.ts";
import { formatSource, type Source } from "../../model/source.ts";
import { distinctBy } from "../../platform/collections.ts";
import { asWsError, throwAll, WsError } from "../../platform/error.ts";
import { isFolder, listFolder } from "../../platform/fs/files.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import { pathKey, portableRelative, realPath, upwardsFrom } from "../../platform/fs/paths.ts";
import { isSameUrl } from "../../vcs/checkouts.ts";
import { withoutPositions } from "../installation.ts";
import { WorkspaceScan } from "../placement/workspace-scan.ts";
import { checkoutFolderIn, misplaced, pathIn } from "../project-paths.ts";
import { checkThirdPartyPaths } from "../third-party/check-paths.ts";
import { thirdPartyProjects } from "../third-party/declarations.ts";
import type { Checkout, Workspace } from "../workspace.ts";
import { refuseCyclesInUses } from "./uses-cycles.ts";

/** Sees to a checkout before its manifest is read. */
export interface CheckoutProvider {
  /** For one that is missing. */
  clone?(checkout: Checkout): Promise<unknown>;
  /** For one that is there. Returns whether it has changed. */
  update?(checkout: Checkout): Promise<boolean>;
}

interface DiscoveredCheckout extends Checkout {
  present: boolean;
  cloned: boolean;
  ignoresManifest: boolean;
  /** Whether its manifest has been asked for. */
  visited?: boolean;
  project: Project | undefined;
  /** The entry that stands in for its manifest, if one does, and the project that has it. */
  described?: { readonly by: Project; readonly entry: SourceDependency };
  /** The checkouts through whose manifests this one was found, nearest first. */
  readonly lineage: readonly DiscoveredCheckout[];
  /** Settles when the folder is as it will stay. */
  ready?: Promise<unknown>;
}

function isSameRepository(a: Source, b: Source): boolean {
  return a.protocol === b.protocol && isSameUrl(a.url, b.url);
}

function isSame(a: Source, b: Source): boolean {
  return isSameRepository(a, b) && a.revision === b.revision && a.branch === b.branch;
}

function descriptionIn({ supplied }: SourceDependency, root: string): string | undefined {
  if (!supplied) return undefined;
  const uses = declaredDependencies(supplied).map((it) =>
    pathIn(supplied, root, it.declaration.path),
  );
  return JSON.stringify([supplied.native, supplied.supplied?.usage, uses.sort()], withoutPositions);
}

const depthOf = ({ dir }: DiscoveredCheckout): number => upwardsFrom(dir).length;

class Discovery {
  readonly errors: WsError[] = [];
  readonly work: Promise<unknown>[] = [];
  readonly folders = new Map<SourceDependency, string>();
  readonly #found = new Map<string, DiscoveredCheckout>();
  readonly #placed: WorkspaceScan;

  constructor(
    private readonly manifests: Manifests,
    private readonly inputs: Inputs,
    private readonly provider: CheckoutProvider,
    private readonly recursive: boolean,
  ) {
    this.#placed = new WorkspaceScan(manifests.root.dir);
  }

  /** All of a project's entries are known before any starts, since one may lie inside another. */
  follow(declarer: Project, lineage: readonly DiscoveredCheckout[]): void {
    const fresh = declarer.sourceDependencies.flatMap((declared) => {
      try {
        return this.#register(declarer, declared, lineage) ?? [];
      } catch (error) {
        this.errors.push(asWsError(error));
        return [];
      }
    });
    for (const found of fresh.sort((a, b) => depthOf(a) - depthOf(b))) {
      found.ready = this.#obtain(found);
      this.#visitWhenReady(found);
    }
    for (const library of declarer.thirdPartyDependencies) this.follow(library, lineage);
  }

  /** The checkouts behind a project, each after those that it depends on. */
  inOrder(project: Project, seen = new Set<DiscoveredCheckout>()): Checkout[] {
    return project.sourceDependencies.flatMap((dependency) => {
      const found = this.#found.get(pathKey(this.folders.get(dependency) ?? ""));
      if (!found || seen.has(found)) return [];
      seen.add(found);
      return [...(found.project ? this.inOrder(found.project, seen) : []), found];
    });
  }

  #register(
    declarer: Project,
    declared: SourceDependency,
    lineage: readonly DiscoveredCheckout[],
  ): DiscoveredCheckout | undefined {
    const { root } = this.manifests;
    const { position } = declared.declaration;
    const written = checkoutFolderIn(declarer, root.dir, declared.declaration);
    // A link may lead back to a folder that is known under another path.
    const real = this.#placed.owned.has(written) ? written : realPath(written);
    const dir = real === root.dir || this.#found.has(pathKey(real)) ? real : written;
    this.folders.set(declared, dir);
    if (pathKey(dir) === pathKey(root.dir)) return undefined;
    const shown = portableRelative(root.dir, dir);
    const earlier = this.#found.get(pathKey(dir));
    if (earlier) {
      const [first, second] = [earlier.declared.source, declared.source];
      // The root may pin what a project leaves open.
      const yields = earlier.declarer === root && !second.revision && !second.branch;
      if (isSame(first, second) || (yields && isSameRepository(first, second))) {
        // The root decides. Among other projects, one that wants the manifest is enough.
        if (earlier.ignoresManifest && !declared.ignoreManifest && earlier.declarer !== root) {
          earlier.ignoresManifest = false;
          this.#visitWhenReady(earlier);
        }
        if (declared.supplied) this.#describeAgain(earlier, declarer, declared);
        return undefined;
      }
      const details = [earlier, { declared, declarer }].map((it) => [
        it.declarer.id.name,
        formatSource(it.declared.source),
        it.declared.declaration.position,
      ]);
      const hint = "make the two declarations agree, or give them different paths";
      throw misplaced(`${shown} is declared in two different ways`, position, hint).with({
        details,
      });
    }
    const found = {
      dir,
      declared,
      declarer,
      lineage,
      present: false,
      cloned: false,
      ignoresManifest: declared.ignoreManifest,
      project: undefined,
      described: declared.supplied && { by: declarer, entry: declared },
    };
    this.#found.set(pathKey(dir), found);
    return found;
  }

  /** One declarer's description serves those that give none. The root's serves all. */
  #describeAgain(found: DiscoveredCheckout, by: Project, entry: SourceDependency): void {
    const { root } = this.manifests;
    const { described } = found;
    if (!described) {
      found.described = { by, entry };
      found.visited = false;
      this.#visitWhenReady(found);
      return;
    }
    const [first, second] = [described.entry, entry].map((it) => descriptionIn(it, root.dir));
    if (described.by === root || first === second) return;
    const message = `${portableRelative(root.dir, found.dir)} is described in two different ways`;
    const hint = "make the two agree, or describe it in the root's manifest, which then decides";
    const details = [described.entry, entry].map((it) => ["at", it.declaration.position]);
    throw misplaced(message, entry.declaration.position, hint).with({ details });
  }

  async #obtain(found: DiscoveredCheckout): Promise<void> {
    const { dir } = found;
    for (const above of upwardsFrom(dirname(dir))) await this.#found.get(pathKey(above))?.ready;
    const isOurs = this.#placed.owned.has(dir) || this.#placed.isBehindOwned(dir);
    found.present = !isOurs && isFolder(dir) && listFolder(dir).length > 0;
    this.#refuseEndless(found);
    if (found.present) {
      const hasChanged = await this.provider.update?.(found);
      // Scripts are evaluated together, beforehand, so this one's has to wait for the next round.
      if (hasChanged && this.manifests.build) found.visited = true;
    } else if (this.provider.clone) {
      await this.provider.clone(found);
      found.present = true;
      found.cloned = true;
    }
    // Should the folder be emptied, this entry goes with it.
    this.inputs.exists(join(dir, (found.present && listFolder(dir)[0]?.name) || ""));
  }

  /** Folders that are there already come to an end, whatever URLs they are declared with. */
  #refuseEndless({ dir, declared, lineage, present }: DiscoveredCheckout): void {
    const twin = lineage.find(
      (ancestor) =>
        isSame(ancestor.declared.source, declared.source) &&
        (!present || realPath(ancestor.dir) === realPath(dir)),
    );
    if (!twin) return;
    const [shown, again] = [dir, twin.dir].map((it) =>
      portableRelative(this.manifests.root.dir, it),
    );
    const message = `${shown} is ${again} over again, so the checkouts would never end`;
    const hint = `let it point at the first, as /${again}`;
    throw misplaced(message, declared.declaration.position, hint);
  }

  #visitWhenReady(found: DiscoveredCheckout): void {
    const visiting = Promise.resolve(found.ready).then(() => this.#visit(found));
    this.work.push(visiting.catch((error) => this.errors.push(asWsError(error))));
  }

  async #visit(found: DiscoveredCheckout): Promise<void> {
    const { dir, present, ignoresManifest } = found;
    const declared = found.described?.entry ?? found.declared;
    const { supplied } = declared;
    if (!present || !this.recursive || (ignoresManifest && !supplied) || found.visited) return;
    found.visited = true;
    const own = ignoresManifest ? undefined : await this.manifests.member(dir);
    if (own && supplied) {
      const message = `${declared.declaration.path} has a manifest, and its entry describes it too`;
      throw new WsError("manifest.invalid", message, {
        position: declared.declaration.position,
        hint: "remove its buildWith, native, usage and uses, or add `ignoreManifest: true`",
      });
    }
    found.project = own ?? (supplied && { ...supplied, dir }) ?? found.project;
    if (found.project) this.follow(found.project, [found, ...found.lineage]);
  }
}

export async function discover(
  manifests: Manifests,
  inputs: Inputs,
  provider: CheckoutProvider,
  recursive: boolean,
): Promise<Pick<Workspace, "projects" | "checkouts" | "folderOf">> {
  const discovery = new Discovery(manifests, inputs, provider, recursive);
  discovery.follow(manifests.root, []);
  const { root } = manifests;
  const tops = [root];
  const reached = (): Checkout[] => {
    const seen = new Set<DiscoveredCheckout>();
    return tops.flatMap((project) => discovery.inOrder(project, seen));
  };
  // The list of work grows while it is walked.
  for (const work of discovery.work) await work;
  for (const dir of recursive ? manifests.subprojects : []) {
    const isKnown = dir === root.dir || reached().some((checkout) => checkout.dir === dir);
    const project = isKnown ? undefined : await manifests.member(dir);
    if (!project) continue;
    tops.push(project);
    discovery.follow(project, []);
    for (const work of discovery.work) await work;
  }
  throwAll(discovery.errors);
  const checkouts = reached();
  const projects = [...tops, ...checkouts.flatMap(({ project }) => project ?? [])];
  const found = {
    projects: [...distinctBy(projects, ({ dir }) => dir), ...thirdPartyProjects(root, projects)],
    checkouts,
    folderOf: (dependency: SourceDependency) => discovery.folders.get(dependency) as string,
  };
  checkThirdPartyPaths(root.dir, found.projects);
  refuseCyclesInUses(root.dir, found);
  return found;
}
