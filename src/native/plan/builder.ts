/** Plans variants of a fetched workspace. */

import { sep } from "node:path";
import { type Variant, variantName } from "../../model/configuration-set.ts";
import { HOST_PLATFORM } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { getOrCreate, groupBy } from "../../platform/collections.ts";
import { asWsError, WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import type { Observation } from "../../platform/fs/inputs.ts";
import type { Session } from "../../session/session.ts";
import { claimBuildOutputs, outputsOf } from "../../workspace/outputs.ts";
import { resultLinksIn } from "../../workspace/third-party/result-links.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { DependencyLocator } from "../graph/dependency-locator.ts";
import type { Selection } from "../graph/library.ts";
import { NinjaGenerator, type Purpose, type VariantBuild } from "../ninja/generator.ts";
import { runNinja } from "../ninja/run.ts";
import { checkRequired, chooseToolchain } from "../toolchains/choose.ts";
import { platformsOf } from "../toolchains/platforms.ts";
import type { Toolchain, ToolchainHost } from "../toolchains/toolchain.ts";
import { removeFormerOutputs } from "./former-outputs.ts";
import { workspaceNative } from "./variants.ts";

export interface PlanRequest {
  readonly projects: readonly Project[];
  readonly variants: readonly Variant[];
  readonly toolchain?: string;
  readonly withTests?: boolean;
  /** In place of all the libraries and executables of those projects. */
  readonly only?: Selection;
  /** Whether a variant that cannot be built may be left out, unless its platform is required. */
  readonly lenient?: boolean;
}

export interface Planned {
  readonly variant: Variant;
  readonly generator: NinjaGenerator;
  readonly variantBuild: VariantBuild;
}

function targetName(variant: Variant): string {
  return variantName({ ...variant, flavor: undefined });
}

/** With those that only build programs for the host. */
export function generatorsOf(planned: readonly Planned[]): NinjaGenerator[] {
  return [
    ...new Set(planned.flatMap(({ generator }) => [generator, generator.toolMaker ?? generator])),
  ];
}

export class Builder {
  /** About the variants that were left out. */
  readonly warnings: Warning[] = [];
  /** The toolchains that were found, by platform. */
  readonly chosen = new Map<string, Toolchain>();

  constructor(
    private readonly session: Session,
    readonly workspace: Workspace,
    readonly locator: DependencyLocator,
  ) {}

  get #host(): ToolchainHost {
    return { inputs: this.workspace.inputs, env: this.session.settings.env };
  }

  /** What was read so far. A built library never changes: its link tells when it is another. */
  get observations(): Observation[] {
    const libraries = this.locator.projects.filter(({ thirdParty }) => thirdParty);
    const trees = libraries.flatMap(({ dir }) => resultLinksIn(dir).map(({ tree }) => tree + sep));
    return this.workspace.inputs.observations.filter(
      ([, path]) => !trees.some((tree) => path.startsWith(tree)),
    );
  }

  toolchainFor(platform: string, asked?: string): Toolchain | WsError {
    const found =
      this.chosen.get(platform) ??
      chooseToolchain(workspaceNative(this.locator.projects), platform, asked, this.#host);
    if (!(found instanceof WsError)) this.chosen.set(platform, found);
    return found;
  }

  plan(request: PlanRequest): Planned[] {
    const { projects, variants, toolchain: asked, withTests = false, lenient } = request;
    const native = workspaceNative(this.locator.projects);
    checkRequired(native, this.#host);
    const toolchains = new Map<string, Toolchain | WsError>();
    const failures: WsError[] = [];
    const toolchainOf = (platform: string): Toolchain | WsError =>
      getOrCreate(toolchains, platform, () => this.toolchainFor(platform, asked));
    // `--toolchain` names the host's only if the host's platform was asked for.
    if (variants.some(({ platform }) => platform === HOST_PLATFORM)) toolchainOf(HOST_PLATFORM);
    const generators = new Map<string, NinjaGenerator>();
    const targets = groupBy(variants, targetName);
    const planned = [...targets.values()].flatMap((flavors) => {
      const { platform = "" } = flavors[0];
      try {
        const toolchain = toolchainOf(platform);
        if (toolchain instanceof WsError) throw toolchain;
        const generator = this.#generatorFor(flavors[0], toolchain, generators);
        return flavors.map((variant) => ({
          variant,
          generator,
          variantBuild: generator.variantBuild(projects, variant.flavor, withTests, request.only),
        }));
      } catch (thrown) {
        const error = asWsError(thrown);
        const isUnbuildable = error === toolchains.get(platform) || error.code === "native.noSwift";
        if (!isUnbuildable || !lenient || platformsOf(native).get(platform)?.required) throw error;
        failures.push(error);
        this.warnings.push({ message: error.message, details: error.details, hint: error.hint });
        return [];
      }
    });
    if (planned.length === 0 && failures[0]) throw failures[0];
    for (const generator of generatorsOf(planned))
      if (!planned.some((it) => it.generator === generator))
        this.warnings.push(...generator.warnings);
    return planned;
  }

  /** A target has one build file, also where it both makes tools and was asked for itself. */
  #generatorFor(
    variant: Variant,
    toolchain: Toolchain,
    generators: Map<string, NinjaGenerator>,
  ): NinjaGenerator {
    const host = (): NinjaGenerator => {
      const found = this.toolchainFor(HOST_PLATFORM);
      if (!(found instanceof WsError))
        return this.#generatorFor({ ...variant, platform: HOST_PLATFORM }, found, generators);
      const reason = `${variantName(variant)} needs it for the programs that \`generate\` runs`;
      throw found.with({ details: [reason, ...found.details] });
    };
    const { session, workspace, locator } = this;
    const make = (): NinjaGenerator =>
      new NinjaGenerator(session, workspace, locator, variant, toolchain, host);
    return getOrCreate(generators, targetName(variant), make);
  }

  /** Writes the build files and runs Ninja on each variant. */
  async build(planned: readonly Planned[], purpose: Purpose): Promise<void> {
    this.write(planned);
    const root = this.workspace.root.dir;
    for (const { variantBuild } of planned)
      await runNinja(this.session, root, variantBuild, variantBuild.goals[purpose]);
  }

  /** Writes the build files. Each becomes an input, so that a deleted one is written again. */
  write(planned: readonly Planned[]): void {
    const root = this.workspace.root.dir;
    const generators = generatorsOf(planned);
    const files = generators.flatMap(({ steps }) => [
      ...steps.units.map(({ objectDir }) => objectDir),
      ...steps.files.keys(),
      ...[...steps.steps.values()].flatMap(({ outputs }) => outputs),
    ]);
    for (const { dir } of this.locator.projects) {
      claimBuildOutputs(root, dir, files, this.session.emit);
      for (const generator of generators) generator.context.files.skip(outputsOf(root, dir));
    }
    for (const generator of generators) {
      removeFormerOutputs(root, generator);
      for (const file of generator.write()) this.workspace.inputs.fileState(file);
    }
  }
}
