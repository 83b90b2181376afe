/** Plans variants of a fetched workspace. */
import { type Variant, variantName } from "../../model/configuration-set.ts";
import type { Project } from "../../model/project.ts";
import { getOrCreate, groupBy } from "../../platform/collections.ts";
import { asWsError, WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import type { Session } from "../../session/session.ts";
import { claimBuildOutputs, outputsOf } from "../../workspace/outputs.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { DependencyLocator } from "../graph/dependency-locator.ts";
import { NinjaGenerator, type Recipe } from "../ninja/generator.ts";
import { checkRequired, chooseToolchain } from "../toolchains/choose.ts";
import { platformsOf } from "../toolchains/platforms.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";
import { workspaceNative } from "./variants.ts";

export interface PlanRequest {
  readonly projects: readonly Project[];
  readonly variants: readonly Variant[];
  readonly toolchain?: string;
  readonly withTests?: boolean;
  /** Whether a variant that cannot be built may be left out, unless its platform is required. */
  readonly lenient?: boolean;
}

export interface Planned {
  readonly variant: Variant;
  readonly generation: NinjaGenerator;
  readonly recipe: Recipe;
}

export class Builder {
  readonly workspace: Workspace;
  readonly scope: DependencyLocator;
  /** About the variants that were left out. */
  readonly warnings: Warning[] = [];
  /** The toolchains that were found, by platform. */
  readonly chosen = new Map<string, Toolchain>();
  readonly #session: Session;

  constructor(session: Session, workspace: Workspace, scope: DependencyLocator) {
    this.#session = session;
    this.workspace = workspace;
    this.scope = scope;
  }

  toolchainFor(platform: string, asked?: string): Toolchain | WsError {
    const host = { inputs: this.workspace.inputs, env: this.#session.settings.env };
    const found =
      this.chosen.get(platform) ??
      chooseToolchain(workspaceNative(this.scope.projects), platform, asked, host);
    if (!(found instanceof WsError)) this.chosen.set(platform, found);
    return found;
  }

  plan({
    projects,
    variants,
    toolchain: asked,
    withTests = false,
    lenient,
  }: PlanRequest): Planned[] {
    const native = workspaceNative(this.scope.projects);
    const host = { inputs: this.workspace.inputs, env: this.#session.settings.env };
    checkRequired(native, host);
    const toolchains = new Map<string, Toolchain | WsError>();
    const failures: WsError[] = [];
    const targets = groupBy(variants, (variant) => variantName({ ...variant, flavor: undefined }));
    const planned = [...targets.values()].flatMap((flavors) => {
      const { platform = "" } = flavors[0];
      try {
        const toolchain = getOrCreate(toolchains, platform, () =>
          this.toolchainFor(platform, asked),
        );
        if (toolchain instanceof WsError) throw toolchain;
        const { workspace, scope } = this;
        const generation = new NinjaGenerator(
          this.#session,
          workspace,
          scope,
          flavors[0],
          toolchain,
        );
        return flavors.map((variant) => ({
          variant,
          generation,
          recipe: generation.recipe(projects, variant.flavor, withTests),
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
    return planned;
  }

  /** Writes the build files. Each becomes an input, so that a deleted one is written again. */
  write(planned: readonly Planned[]): void {
    const root = this.workspace.root.dir;
    const files = planned.flatMap(({ generation: { steps } }) => [
      ...steps.units.map(({ objectDir }) => objectDir),
      ...steps.files.keys(),
      ...[...steps.steps.values()].flatMap(({ outputs }) => outputs),
    ]);
    for (const { dir } of this.scope.projects) {
      claimBuildOutputs(root, dir, files, this.#session.emit);
      for (const { generation } of planned) generation.context.files.skip(outputsOf(root, dir));
    }
    for (const [generation, [{ recipe }]] of groupBy(planned, (it) => it.generation)) {
      for (const file of generation.write(recipe)) this.workspace.inputs.fileState(file);
    }
  }
}
