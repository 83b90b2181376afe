/** Builds every variant of a project for a release, and says which packages follow from that. */

import type { Variant } from "../../model/configuration-set.ts";
import type { BuildWith } from "../../model/native.ts";
import { installsOutputs } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import type { Package } from "../../model/release.ts";
import type { Session } from "../../session/session.ts";
import { ExternalBuilder } from "../external/external-builder.ts";
import { installedPackages } from "../external/install-tree.ts";
import type { Builder } from "../plan/builder.ts";
import { variantsOfProject } from "../plan/variants.ts";
import { derivePackages, publishedSetOf } from "./packages.ts";

export class ReleaseBuilder {
  readonly #externalBuilder: ExternalBuilder;

  constructor(
    private readonly session: Session,
    private readonly builder: Builder,
  ) {
    this.#externalBuilder = new ExternalBuilder(session, builder);
  }

  /** Undefined if the project declares its packages, or nothing tells what they are. */
  async packagesOf(dir: string, only?: "plan"): Promise<Package[] | undefined> {
    const { builder } = this;
    const project = builder.locator.projects.find((it) => it.dir === dir);
    if (!project) return undefined;
    const variants = variantsOfProject(project);
    const isDerived = project.packages.length === 0;
    // What another build system yields is known only once it has run.
    await this.#externalBuilder.build([project], variants);
    const { buildWith } = project.native ?? {};
    if (buildWith) return isDerived ? this.#installed(project, buildWith, variants) : undefined;
    const planned = builder.plan({ projects: [project], variants });
    if (!only) await builder.build(planned, "ship");
    return isDerived ? derivePackages(project, planned) : undefined;
  }

  #installed(
    project: Project,
    { tool, position }: BuildWith,
    variants: readonly Variant[],
  ): Package[] | undefined {
    if (!installsOutputs(tool)) return undefined;
    const built = variants.flatMap((variant) => {
      const toolchain = this.builder.chosen.get(variant.platform ?? "");
      return toolchain ? { variant, toolchain } : [];
    });
    const set = publishedSetOf(project, position);
    return installedPackages(project, set, built, position, this.session.settings.env);
  }
}
