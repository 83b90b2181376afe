/** Builds every variant of a project for a release, and says which packages follow from that. */

import type { Variant } from "../../model/configuration-set.ts";
import { HOST_PLATFORM, isBuiltByWs } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import type { Package } from "../../model/release.ts";
import { type Position, WsError } from "../../platform/error.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import type { Session } from "../../session/session.ts";
import { needsNoBuild } from "../../workspace/third-party/detect-build.ts";
import { ExternalBuilder } from "../external/external-builder.ts";
import { installedPackages } from "../external/tree/packages.ts";
import { PackageReviewer } from "../external/tree/review.ts";
import { installDir } from "../graph/output-folders.ts";
import type { Builder } from "../plan/builder.ts";
import { publishedComponentsOf, SelectionBuilder } from "../plan/selection.ts";
import { variantsOfProject, workspaceNative } from "../plan/variants.ts";
import { existsIn } from "../third-party/results.ts";
import { machineOf, platformsOf } from "../toolchains/platforms.ts";
import { RECORDED_USAGE } from "../usage/cps-files.ts";
import { derivePackages, publishedSetOf } from "./packages.ts";
import { packagesAsTheyAre, withUsage } from "./supplied-packages.ts";
import { checkPublishedNeeds } from "./unpublished.ts";

export class ReleaseBuilder {
  readonly #externalBuilder: ExternalBuilder;

  constructor(
    private readonly session: Session,
    private readonly builder: Builder,
  ) {
    this.#externalBuilder = new ExternalBuilder(session, builder);
  }

  /** Undefined if the packages that the project declares are to be packed as they are. */
  async packagesOf(dir: string, only?: "plan"): Promise<Package[] | undefined> {
    const { builder } = this;
    const project = builder.locator.projects.find((it) => it.dir === dir);
    if (!project) return undefined;
    const variants = variantsOfProject(project);
    const isDerived = project.packages.length === 0;
    // What another build system yields is known only once it has run.
    const selection = publishedComponentsOf(project);
    if (selection) await new SelectionBuilder(this.session, builder, selection, variants).build();
    else await this.#externalBuilder.build([project], variants);
    const { buildWith } = project.native ?? {};
    if (project.supplied && !isBuiltByWs(project)) return this.#supplied(project, variants);
    if (buildWith) {
      this.#externalBuilder.checkDependenciesOf(project);
      const packages = isDerived
        ? this.#installed(project, buildWith.position, variants)
        : project.packages;
      return this.#reviewed(project, packages, variants);
    }
    const planned = builder.plan({ projects: [project], variants, only: selection });
    if (isDerived) checkPublishedNeeds(project, planned);
    if (!only) await builder.build(planned, "ship");
    return isDerived ? derivePackages(project, planned) : undefined;
  }

  #reviewed(
    project: Project,
    packages: readonly Package[],
    variants: readonly Variant[],
  ): Package[] {
    const reviewer = new PackageReviewer(this.session, this.builder, project, variants);
    return packages.map((it) => reviewer.withReview(it));
  }

  /** What it installs, or else its files as they are. None if its `when` holds in no variant. */
  #supplied(project: Project, all: readonly Variant[]): Package[] {
    const { locator } = this.builder;
    const { thirdParty, supplied, native } = project;
    const platforms = platformsOf(workspaceNative(locator.projects));
    const variants = all.filter(({ platform = HOST_PLATFORM, configuration = "" }) => {
      const machine = machineOf(platform, platforms.get(platform) ?? {});
      return existsIn(project, { platform, configuration, machine });
    });
    const sources = thirdParty ? locator.sourceOf(project)?.tree : project.dir;
    if (!supplied || !sources || variants.length === 0) return [];
    this.#externalBuilder.checkDependenciesOf(project);
    const { position, usage } = supplied;
    const isBuilt = thirdParty ? !needsNoBuild(thirdParty, sources) : native?.buildWith;
    const installed = isBuilt ? this.#installed(project, position, variants) : [];
    const packages =
      installed.length > 0
        ? this.#reviewed(project, installed, variants)
        : packagesAsTheyAre(sources, publishedSetOf(project, position), variants, position);
    return packages.map((it) => withUsage(it, usage));
  }

  #installed(project: Project, position: Position, variants: readonly Variant[]): Package[] {
    const built = variants
      .filter((it) => filesBelow(installDir(project, it)).some((path) => path !== RECORDED_USAGE))
      .map((variant) => {
        const found = this.builder.toolchainFor(variant.platform ?? "");
        return { variant, toolchain: found instanceof WsError ? undefined : found };
      });
    if (built.length === 0) return [];
    const set = publishedSetOf(project, position);
    return installedPackages(project, set, built, position, this.session.settings.env);
  }
}
