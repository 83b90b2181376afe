/** Builds the projects that have `buildWith`, each after all that it depends on. */
import { delimiter, join } from "node:path";
import { searchPaths } from "../../exports/environment.ts";
import { ExportModel } from "../../exports/export-model.ts";
import { sheetOf, writeExports } from "../../exports/write.ts";
import { fillAxes, type Variant, variantName } from "../../model/configuration-set.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import { runProcess } from "../../platform/process/run.ts";
import type { Session } from "../../session/session.ts";
import { claimBuildOutputs, claimOutputs } from "../../workspace/outputs.ts";
import { installDir, variantDir } from "../graph/output-folders.ts";
import { findNinja } from "../ninja/run.ts";
import type { Builder } from "../plan/builder.ts";
import { workspaceNative } from "../plan/variants.ts";
import { findLauncher } from "../toolchains/launcher.ts";
import { BUILD_SYSTEMS } from "./build-systems.ts";
import type { ExternalBuild } from "./external-build.ts";

export class ExternalBuilder {
  readonly #done = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly builder: Builder,
    private readonly askedToolchain?: string,
  ) {}

  /** Says what `build` would do. */
  preview(projects: readonly Project[], variants: readonly Variant[]): void {
    for (const [project, variant] of this.#due(projects, variants))
      this.#announce("would build", project, variant);
  }

  /** Those among `projects` and behind them. */
  async build(projects: readonly Project[], variants: readonly Variant[]): Promise<void> {
    const due = this.#due(projects, variants);
    for (const [project, variant] of due) {
      this.#announce("building", project, variant);
      await this.#buildComponentsBehind(project, variant);
      await this.#buildOne(project, variant);
    }
    if (due.length > 0) writeExports(this.#exportModel());
  }

  /** Each is due once, and whatever the flavor. */
  #due(projects: readonly Project[], variants: readonly Variant[]): [Project, Variant][] {
    const external = this.builder.locator
      .inOrder(projects)
      .filter(({ native }) => native?.buildWith);
    const pairs = variants.flatMap((variant) =>
      external.map((it): [Project, Variant] => [it, variant]),
    );
    return pairs.filter(([{ dir }, { platform, configuration }]) => {
      const key = JSON.stringify([dir, platform, configuration]);
      return !this.#done.has(key) && this.#done.add(key);
    });
  }

  #announce(verb: string, { id, native }: Project, variant: Variant): void {
    const message = `${verb} ${id.name} ${variantName(variant)} with ${native?.buildWith?.tool}`;
    this.session.emit({ type: "notice", message });
  }

  #exportModel(): ExportModel {
    const { workspace, locator, chosen } = this.builder;
    return new ExportModel(this.session, workspace, locator, chosen);
  }

  async #buildComponentsBehind(project: Project, variant: Variant): Promise<void> {
    const { builder } = this;
    const projects = builder.locator
      .inOrder([project])
      .filter(({ native }) => native?.components.length);
    if (projects.length === 0) return;
    const planned = builder.plan({ projects, variants: [variant], toolchain: this.askedToolchain });
    await builder.build(planned, "build");
  }

  async #buildOne(project: Project, flavored: Variant): Promise<void> {
    const { buildWith, buildTypes } = project.native ?? {};
    if (!buildWith) return;
    const { settings } = this.session;
    const { inputs } = this.builder.workspace;
    const root = this.builder.workspace.root.dir;
    const { platform = "", configuration = "" } = flavored;
    const variant = { platform, configuration };
    const system = BUILD_SYSTEMS[buildWith.tool];
    const toolchain = system.usesToolchain
      ? this.builder.toolchainFor(platform, this.askedToolchain)
      : undefined;
    if (toolchain instanceof WsError) throw toolchain;
    const folders = ["cmake", "install", "stripped"].map((it) =>
      join(variantDir(project, variant), it),
    );
    // ws prunes what CMake installs, so it cannot share those folders with the user.
    const claim = buildWith.tool === "cmake" ? claimOutputs : claimBuildOutputs;
    claim(root, project.dir, folders, this.session.emit);
    const model = this.#exportModel();
    writeExports(model);
    const native = workspaceNative(this.builder.locator.projects);
    const launcher = findLauncher(native, root, inputs);
    const sheet = sheetOf(root, project, flavored);
    const env: NodeJS.ProcessEnv = {
      ...launcher.env,
      ...settings.env,
      ...toolchain?.env,
      WS_PLATFORM: platform,
      WS_CONFIGURATION: configuration,
      WS_PROPS: sheet,
    };
    for (const [name, dirs] of Object.entries(searchPaths(model, flavored, project))) {
      env[name] = [...dirs, env[name] ?? settings.env[name] ?? []].flat().join(delimiter);
    }
    const { optimized = true } =
      buildTypes?.get(configuration) ?? native.buildTypes.get(configuration) ?? {};
    const job: ExternalBuild = {
      ...{ root, project, variant, optimized, inputs, env, toolchain },
      target: buildWith.target,
      jobs: settings.maxJobs,
      launcher: launcher.command,
      findNinja: () => findNinja(settings.home, inputs),
      args: buildWith.args.map((it) =>
        fillAxes(it, variant).replaceAll("<Install>", installDir(project, variant)),
      ),
      async run(command) {
        const isQuiet = settings.verbosity === "quiet";
        const { code, stdout, stderr } = await runProcess({
          command,
          cwd: project.dir,
          env,
          input: "",
          show: isQuiet ? undefined : "stderr",
        });
        if (code === 0) return;
        const message = `the build of ${project.id.name} ${variantName(variant)} failed: ${command[0]} ended with ${code}`;
        throw new WsError("native.failed", message, {
          details: isQuiet ? (stdout + stderr).trim().split("\n").slice(-40) : [],
          position: buildWith.position,
          hint: "the first error above is the one to mend",
        });
      },
    };
    await system.build(job);
  }
}
