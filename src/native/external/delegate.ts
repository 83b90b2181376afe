/** Builds the projects that have `buildWith`, each after all that it depends on. */
import { delimiter, join } from "node:path";
import { searchPaths } from "../../exports/environment.ts";
import { ExportModel } from "../../exports/export-model.ts";
import { escapeMsbuild } from "../../exports/msbuild.ts";
import { sheetOf, writeInteropFiles } from "../../exports/write.ts";
import { fillAxes, type Variant, variantName } from "../../model/configuration-set.ts";
import type { Project } from "../../model/project.ts";
import { distinctBy } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import { runProcess } from "../../platform/process/run.ts";
import type { Session } from "../../session/session.ts";
import { claimBuildOutputs } from "../../workspace/outputs.ts";
import { installDir, variantDir } from "../graph/places.ts";
import { findNinja, make } from "../ninja/run.ts";
import type { Builder } from "../plan/builder.ts";
import { workspaceNative } from "../plan/variants.ts";
import { findLauncher } from "../toolchains/launcher.ts";
import { findMsbuild } from "../toolchains/msvc/visual-studio.ts";
import { buildWithCmake } from "./cmake-build.ts";
import type { Job } from "./job.ts";

export class Delegator {
  readonly #session: Session;
  readonly #builder: Builder;
  readonly #asked: string | undefined;
  readonly #done = new Set<string>();

  constructor(session: Session, builder: Builder, toolchain?: string) {
    this.#session = session;
    this.#builder = builder;
    this.#asked = toolchain;
  }

  /** Those among `projects` and behind them. */
  async build(projects: readonly Project[], variants: readonly Variant[]): Promise<void> {
    const { scope } = this.#builder;
    const delegated = scope.inOrder(projects).filter(({ native }) => native?.buildWith);
    for (const variant of distinctBy(variants, (it) => variantName({ ...it, flavor: undefined }))) {
      for (const project of delegated) {
        const key = JSON.stringify([project.dir, variant.platform, variant.configuration]);
        if (this.#done.has(key)) continue;
        this.#done.add(key);
        const { dryRun } = this.#session.settings;
        const message = `${dryRun ? "would build" : "building"} ${project.id.name} ${variantName(variant)} with ${project.native?.buildWith?.tool}`;
        this.#session.emit({ type: "notice", message });
        if (dryRun) continue;
        await this.#buildComponentsBehind(project, variant);
        await this.#buildOne(project, variant);
      }
    }
    if (delegated.length > 0 && !this.#session.settings.dryRun) writeInteropFiles(this.#overview());
  }

  #overview(): ExportModel {
    const { workspace, scope, chosen } = this.#builder;
    return new ExportModel(this.#session, workspace, scope, chosen);
  }

  async #buildComponentsBehind(project: Project, variant: Variant): Promise<void> {
    const builder = this.#builder;
    const projects = builder.scope
      .inOrder([project])
      .filter(({ native }) => native?.components.length);
    if (projects.length === 0) return;
    const planned = builder.plan({ projects, variants: [variant], toolchain: this.#asked });
    builder.write(planned);
    for (const { recipe } of planned)
      await make(this.#session, builder.workspace.root.dir, recipe, recipe.goals.build);
  }

  async #buildOne(project: Project, flavored: Variant): Promise<void> {
    const { buildWith, buildTypes } = project.native ?? {};
    if (!buildWith) return;
    const { settings } = this.#session;
    const {
      inputs,
      root: { dir: root },
    } = this.#builder.workspace;
    const { platform = "", configuration = "" } = flavored;
    const variant = { platform, configuration };
    const toolchain =
      buildWith.tool === "cmake" ? this.#builder.toolchainFor(platform, this.#asked) : undefined;
    if (toolchain instanceof WsError) throw toolchain;
    const folders = ["cmake", "install", "stripped"].map((it) =>
      join(variantDir(project, variant), it),
    );
    claimBuildOutputs(root, project.dir, folders, this.#session.emit);
    const overview = this.#overview();
    writeInteropFiles(overview);
    const native = workspaceNative(this.#builder.scope.projects);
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
    for (const [name, dirs] of Object.entries(searchPaths(overview, flavored, project))) {
      env[name] = [...dirs, env[name] ?? settings.env[name] ?? []].flat().join(delimiter);
    }
    const job: Job = {
      ...{ root, project, variant, jobs: settings.maxJobs },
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
        throw new WsError(
          "native.failed",
          `the build of ${project.id.name} ${variantName(variant)} failed: ${command[0]} ended with ${code}`,
          {
            details: isQuiet ? (stdout + stderr).trim().split("\n").slice(-40) : [],
            position: buildWith.position,
            hint: "the first error above is the one to mend",
          },
        );
      },
    };
    if (toolchain) {
      const { optimized = true } =
        buildTypes?.get(configuration) ?? native.buildTypes.get(configuration) ?? {};
      return buildWithCmake(job, buildWith.target, {
        toolchain,
        optimized,
        ninja: findNinja(settings.home, inputs),
        launcher: launcher.command,
      });
    }
    if (buildWith.tool === "command")
      return job.run([fillAxes(buildWith.target, variant), ...job.args]);
    const msbuild = findMsbuild({ inputs, env });
    if (!msbuild)
      throw new WsError("native.toolchain", "MSBuild was not found", {
        hint: "install Visual Studio or its Build Tools, or put msbuild on PATH",
      });
    const properties = {
      Configuration: configuration,
      Platform: platform,
      ForceImportBeforeCppTargets: sheet,
    };
    const definitions = Object.entries(properties).map(
      ([name, value]) => `/p:${name}=${escapeMsbuild(value).replaceAll(",", "%2C")}`,
    );
    const parallel = /xbuild$/.test(msbuild) ? [] : [job.jobs ? `/m:${job.jobs}` : "/m"];
    return job.run([
      msbuild,
      buildWith.target,
      "/nologo",
      "/v:minimal",
      ...parallel,
      ...definitions,
      ...job.args,
    ]);
  }
}
