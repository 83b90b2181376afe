/** A workspace that is resolved, with a path for each module. Nothing in it has changed yet. */

import type { TreeSpec } from "../cache/tree-spec.ts";
import { formatCoordinate, type ModuleId } from "../model/coordinate.ts";
import { fileNameOf } from "../model/descriptor.ts";
import { settleAll, WsError } from "../platform/error.ts";
import type { LinkMode } from "../platform/fs/links.ts";
import type { Resolution } from "../resolution/graph.ts";
import type { Session } from "../session/session.ts";
import { type ArtifactRequest, Artifacts } from "../workspace/artifacts/artifacts.ts";
import { artifactRequestsOf, type PartSource, specOf } from "../workspace/artifacts/trees.ts";
import { Resolver } from "../workspace/descriptors/resolver.ts";
import type { Installation, InstalledTree } from "../workspace/installation.ts";
import { EMPTY_LOCK } from "../workspace/lock/lock-file.ts";
import { type PlacementPlan, planPlacement } from "../workspace/placement/plan.ts";
import { checkOverrides } from "../workspace/sources/overrides.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { Recorder } from "./record.ts";
import type { SourcePlan } from "./third-party/source-plan.ts";

/** Which modules to ask the repositories about again. */
export interface RefreshPolicy {
  isStale(module: ModuleId): boolean;
  isNamed(module: ModuleId): boolean;
  /** The `dir` of each third-party library that the user named. */
  readonly libraries?: readonly string[];
}

export async function planFetch(
  session: Session,
  workspace: Workspace,
  policy?: RefreshPolicy,
): Promise<FetchPlan> {
  const {
    isStale = () => session.settings.refresh,
    isNamed = () => false,
    libraries = [],
  } = policy ?? {};
  const { cache, lock = EMPTY_LOCK, root } = workspace;
  const resolver = new Resolver(session, workspace, isStale);
  const resolutions = await resolver.resolveAll();
  await checkOverrides(session, workspace, resolutions);
  const { origins } = resolver;
  const sources = workspace.projects.some(({ thirdParty }) => thirdParty)
    ? new (await import("./third-party/source-plan.ts")).SourcePlan(session, workspace, libraries)
    : undefined;
  return new FetchPlan(
    resolutions,
    planPlacement(workspace, resolutions, (it) => origins.get(it)?.repository.spec),
    new Artifacts({ session, cache, lock, limits: root.limits, origins, isStale, isNamed }),
    new Recorder(workspace, origins),
    sources,
  );
}

export class FetchPlan implements PartSource {
  /** By module and file name. */
  readonly #requests: ReadonlyMap<string, ArtifactRequest>;

  constructor(
    readonly resolutions: readonly Resolution[],
    readonly placement: PlacementPlan,
    readonly artifacts: Artifacts,
    private readonly recorder: Recorder,
    /** Undefined if the workspace has no third-party library. */
    readonly sources: SourcePlan | undefined,
  ) {
    const all = placement.modules.flatMap(artifactRequestsOf);
    this.#requests = new Map(
      all.map((it) => [`${formatCoordinate(it.module.id)} ${fileNameOf(it.artifact)}`, it]),
    );
  }

  get downloaded(): { files: number; bytes: number } {
    const { files = 0, bytes = 0 } = this.sources?.archives.downloaded ?? {};
    const modules = this.artifacts.downloaded;
    return { files: modules.files + files, bytes: modules.bytes + bytes };
  }

  /**
   * The trees as far as ws.lock and the cache know them. An unknown digest is empty. A changing
   * module that is among `installed` stays as it is there, since ws.lock does not hold it back.
   */
  predictFromLock(installed: readonly InstalledTree[] = []): InstalledTree[] {
    return this.placement.modules.map((placement) => {
      const id = formatCoordinate(placement.module.id);
      const kept = installed
        .filter(({ spec }) => placement.changing && formatCoordinate(spec.module) === id)
        .flatMap(({ spec }) => spec.parts);
      const digests = artifactRequestsOf(placement).map((each) => {
        const part = kept.find(({ fileName }) => fileName === fileNameOf(each.artifact));
        return part?.sha256 ?? this.artifacts.knownDigest(each) ?? "";
      });
      return this.recorder.tree(placement, specOf(placement, digests));
    });
  }

  /** One promise for each tree. It downloads a file only if nothing else tells its digest. */
  identifyTrees(): Promise<InstalledTree>[] {
    return this.placement.modules.map(async (module) => {
      const digests = await settleAll(
        artifactRequestsOf(module).map((each) => this.artifacts.digest(each)),
      );
      return this.recorder.tree(module, specOf(module, digests));
    });
  }

  /** The modules' trees, once the digests of the third-party libraries are known as well. */
  async identifyAll(): Promise<InstalledTree[]> {
    await settleAll(this.sources?.identify() ?? []);
    return settleAll(this.identifyTrees());
  }

  record(trees: readonly InstalledTree[], linkMode: LinkMode): Installation {
    const links = this.placement.links.map(({ path }) => path);
    const sources = this.sources?.known ?? [];
    return { ...this.recorder.graphs(this.resolutions), trees, sources, links, linkMode };
  }

  files(spec: TreeSpec): Promise<string[]> {
    if (spec.sources && this.sources) return this.sources.files(spec);
    return settleAll(
      this.#partsOf(spec).map(([request, sha256]) => this.artifacts.file(request, sha256)),
    );
  }

  distrust(spec: TreeSpec): void {
    if (spec.sources) this.sources?.distrust(spec);
    else
      for (const [request, sha256] of this.#partsOf(spec)) this.artifacts.distrust(request, sha256);
  }

  #partsOf({ module, parts }: TreeSpec): [ArtifactRequest, string][] {
    return parts.map(({ fileName, sha256 }) => {
      const request = this.#requests.get(`${formatCoordinate(module)} ${fileName}`);
      if (request) return [request, sha256];
      const message = `${fileName} of ${formatCoordinate(module)} is no longer to be had`;
      throw new WsError("cache.damaged", message, { hint: "run `ws fetch`" });
    });
  }
}
