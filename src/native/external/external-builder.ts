/** Builds third-party libraries and projects with `buildWith`, each after all that it needs. */
import { join } from "node:path";
import { ExportModel } from "../../exports/export-model.ts";
import { writeExports } from "../../exports/write.ts";
import { type Variant, variantName } from "../../model/configuration-set.ts";
import { type BuildWith, HOST_PLATFORM, installsOutputs } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { getOrCreate, lazy } from "../../platform/collections.ts";
import { throwAll, WsError } from "../../platform/error.ts";
import type { Session } from "../../session/session.ts";
import { claimBuildOutputs, claimOutputs } from "../../workspace/outputs.ts";
import { variantDir } from "../graph/output-folders.ts";
import { projectsForHost } from "../graph/tool-references.ts";
import type { Builder } from "../plan/builder.ts";
import {
  type NeededLibrary,
  neededLibraries,
  usesWorkspaceProjects,
} from "../third-party/needed.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";
import { BUILD_SYSTEMS } from "./build-systems.ts";
import { createJob } from "./create-job.ts";
import type { ExternalBuild } from "./external-build.ts";
import { runJob } from "./run-job.ts";
import { SOURCE_COPY } from "./source-copy.ts";
import { STAGING } from "./staging.ts";
import { undeclaredUses } from "./undeclared.ts";

type Turn = [Project, Variant];

function turnOf({ project, variant }: NeededLibrary, turns: readonly Turn[]): Turn | undefined {
  return turns.find(
    ([its, { platform, configuration }]) =>
      its === project && platform === variant.platform && configuration === variant.configuration,
  );
}

export class ExternalBuilder {
  readonly #done = new Set<string>();
  /** By the project's folder and the message, so that each is reported once. */
  readonly #undeclared = new Map<string, Map<string, WsError>>();

  readonly #libraryBuilder = lazy(async () => {
    const { LibraryBuilder } = await import("../third-party/library-builder.ts");
    return new LibraryBuilder(this.session, this.builder, this.askedToolchain);
  });

  constructor(
    private readonly session: Session,
    private readonly builder: Builder,
    private readonly askedToolchain?: string,
    /** The projects whose tests will be built. */
    private readonly tested: readonly Project[] = [],
  ) {}

  /** Says what `build` would do. Returns whether that is anything. */
  async preview(projects: readonly Project[], variants: readonly Variant[]): Promise<boolean> {
    const libraries = this.#librariesFor(projects, variants);
    const isMissing = libraries.length > 0 && (await this.#libraryBuilder()).preview(libraries);
    const due = this.#due(projects, variants).filter(([{ native }]) => native);
    for (const [project, variant] of due) this.#announce("would build", project, variant);
    return isMissing || due.length > 0;
  }

  /** Those among `projects` and behind them. */
  async build(
    projects: readonly Project[],
    variants: readonly Variant[],
  ): Promise<ExternalBuild[]> {
    const jobs: ExternalBuild[] = [];
    const libraries = this.#librariesFor(projects, variants);
    const isSelfContained = ({ project }: NeededLibrary): boolean =>
      !usesWorkspaceProjects(this.builder.locator, project);
    await this.#buildLibraries(libraries.filter(isSelfContained));
    const due = this.#due(projects, variants);
    for (const turn of due) {
      const [project, variant] = turn;
      const buildWith = project.native?.buildWith;
      if (!buildWith) {
        // Before its own turn, the projects behind a variant are not built.
        const own = libraries.filter(
          (it) =>
            it.project === project && !isSelfContained(it) && (turnOf(it, due) ?? turn) === turn,
        );
        await this.#buildAfterProjects(own);
        continue;
      }
      this.#announce("building", project, variant);
      await this.#buildComponentsBehind(project, variant);
      jobs.push(await this.#buildOne(project, buildWith, variant));
    }
    if (jobs.length + libraries.length > 0) writeExports(this.#exportModel());
    return jobs;
  }

  /** After `build`. Throws if the project's users would lack a module that it used. */
  checkDependenciesOf({ dir }: Project): void {
    throwAll([...(this.#undeclared.get(dir)?.values() ?? [])]);
  }

  #librariesFor(projects: readonly Project[], variants: readonly Variant[]): NeededLibrary[] {
    return neededLibraries(this.builder.locator, projects, variants, this.tested);
  }

  async #buildLibraries(libraries: readonly NeededLibrary[]): Promise<void> {
    if (libraries.length > 0) await (await this.#libraryBuilder()).build(libraries);
  }

  /** For libraries that use projects of the workspace, in whichever variant they are needed. */
  async #buildAfterProjects(libraries: readonly NeededLibrary[]): Promise<void> {
    for (const library of libraries) {
      const { project, variant } = library;
      const behind = this.builder.locator.inOrder([project]).filter(({ native }) => native);
      await this.build(behind, [variant]);
      await this.#buildComponentsBehind(project, variant);
      await this.#buildLibraries([library]);
    }
  }

  #warnOfUndeclared(job: ExternalBuild): void {
    const known = getOrCreate(this.#undeclared, job.project.dir, () => new Map());
    for (const error of undeclaredUses(job, this.#exportModel())) {
      const { message, details, hint } = error;
      if (!known.has(message)) job.emit({ type: "warning", message, details, hint });
      known.set(message, error);
    }
  }

  /** Each is due once, and whatever the flavor. A cross build's tools come first. */
  #due(projects: readonly Project[], variants: readonly Variant[]): Turn[] {
    const { locator } = this.builder;
    const behind = (users: readonly Project[], variant: Variant): Turn[] =>
      locator
        .inOrder(users)
        .filter(({ native, thirdParty }) => native?.buildWith ?? thirdParty)
        .map((it) => [it, variant]);
    const tools = variants.flatMap(({ platform = "", configuration }) => {
      const host = { platform: HOST_PLATFORM, configuration };
      const asked = variants.find(
        (it) => variantName({ ...it, flavor: undefined }) === variantName(host),
      );
      const due = behind(projectsForHost(locator, projects, platform, this.tested), asked ?? host);
      // Settles the host's toolchain, since `--toolchain` names the target's.
      if (!asked && due.length > 0) this.builder.toolchainFor(HOST_PLATFORM);
      return due;
    });
    const pairs = [...tools, ...variants.flatMap((variant) => behind(projects, variant))];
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

  #toolchainFor({ tool }: BuildWith, platform: string): Toolchain | undefined {
    const need = BUILD_SYSTEMS[tool].toolchain;
    if (need === "unused") return undefined;
    const found = this.builder.toolchainFor(platform, this.askedToolchain);
    if (!(found instanceof WsError)) return found;
    if (need === "required" || this.askedToolchain) throw found;
    return undefined;
  }

  #claimFolders(project: Project, { tool, inCopy }: BuildWith, variant: Variant): void {
    const { emit } = this.session;
    const root = this.builder.workspace.root.dir;
    const folders = (...names: string[]): string[] =>
      names.map((it) => join(variantDir(project, { ...variant, flavor: undefined }), it));
    if (installsOutputs(tool)) {
      claimOutputs(root, project.dir, folders(tool, STAGING, "install", "stripped"), emit);
    } else {
      // It may install into a folder of the user's, which ws then does not prune.
      claimBuildOutputs(root, project.dir, folders("install", "stripped"), emit);
      claimOutputs(root, project.dir, folders(STAGING, ...(inCopy ? [SOURCE_COPY] : [])), emit);
    }
  }

  async #buildOne(
    project: Project,
    buildWith: BuildWith,
    variant: Variant,
  ): Promise<ExternalBuild> {
    const toolchain = this.#toolchainFor(buildWith, variant.platform ?? "");
    this.#claimFolders(project, buildWith, variant);
    const model = this.#exportModel();
    writeExports(model);
    const job = createJob(this.session, model, { project, buildWith, variant, toolchain });
    await runJob(job, () => this.#exportModel());
    this.#warnOfUndeclared(job);
    return job;
  }
}
