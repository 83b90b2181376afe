/** Builds every variant of a project for a release, and says which packages follow from that. */

import type { Variant } from "../../model/configuration-set.ts";
import type { BuildWith } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import type { Package } from "../../model/release.ts";
import { WsError } from "../../platform/error.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import type { Session } from "../../session/session.ts";
import { ExternalBuilder } from "../external/external-builder.ts";
import { installedPackages } from "../external/tree/packages.ts";
import { PackageReviewer } from "../external/tree/review.ts";
import { installDir } from "../graph/output-folders.ts";
import type { Builder } from "../plan/builder.ts";
import { variantsOfProject } from "../plan/variants.ts";
import { RECORDED_USAGE } from "../usage/cps-files.ts";
import { derivePackages, publishedSetOf } from "./packages.ts";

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
    await this.#externalBuilder.build([project], variants);
    const { buildWith } = project.native ?? {};
    if (buildWith) {
      this.#externalBuilder.checkDependenciesOf(project);
      const packages = isDerived ? this.#installed(project, buildWith, variants) : project.packages;
      const reviewer = new PackageReviewer(this.session, builder, project, variants);
      return packages.map((it) => reviewer.withReview(it));
    }
    const planned = builder.plan({ projects: [project], variants });
    if (!only) await builder.build(planned, "ship");
    return isDerived ? derivePackages(project, planned) : undefined;
  }

  #installed(project: Project, { position }: BuildWith, variants: readonly Variant[]): Package[] {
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
