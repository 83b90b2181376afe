/** From what the user asked for to the build files of each variant. */
import { type Variant, variantName } from "../../model/configuration-set.ts";
import { hasExternalBuild, isBuiltByWs } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import type { Session } from "../../session/session.ts";
import { projectIn } from "../../workspace/load.ts";
import { foldersFrom } from "../../workspace/project-order.ts";
import { ExternalBuilder } from "../external/external-builder.ts";
import { externalSuiteOf } from "../external/external-suite.ts";
import type { DependencyLocator } from "../graph/dependency-locator.ts";
import type { Selection } from "../graph/library.ts";
import type { VariantBuild } from "../ninja/generator.ts";
import type { PendingSuite } from "../testing/run-suite.ts";
import { usesWorkspaceProjects } from "../third-party/needed.ts";
import type { Builder, Planned } from "./builder.ts";
import { checkAllBuilt, SelectionBuilder, selectComponents } from "./selection.ts";
import { selectVariants, type VariantFilter } from "./variants.ts";
import type { Watch, WatchedProject } from "./watch.ts";

export interface BuildRequest extends VariantFilter {
  readonly project?: string;
  /** The only components to build, beside what they need. */
  readonly component?: readonly string[];
  /** Whether the project itself is left out. */
  readonly onlyDependencies?: boolean;
  /** Is told what the build reads. */
  readonly watch?: Watch;
}

/** Plain data, which is kept between runs. */
export interface BuildPlan {
  readonly variantBuilds: readonly VariantBuild[];
  /** The folder of the project that was addressed. */
  readonly focus: string;
  readonly projects: readonly WatchedProject[];
  readonly warnings: readonly Warning[];
  /** The variants that other build systems make first, if any project has one. */
  readonly external?: readonly string[];
  /** Whether only running another build system tells what is out of date. It is then not kept. */
  readonly runsOtherBuilds?: boolean;
  /** The tests of those projects. */
  readonly externalSuites?: readonly PendingSuite[];
}

/** A third-party library is left to the projects that need it, if ws builds those. */
function projectsToBuild(
  locator: DependencyLocator,
  focus: Project,
  folders: readonly string[],
  { onlyDependencies }: BuildRequest,
): Project[] {
  const members = locator.projects.filter(({ dir }) => folders.includes(dir));
  if (onlyDependencies) {
    const behind = locator.inOrder([focus]).filter((it) => it.native && it !== focus);
    return [...behind, ...members.filter(({ thirdParty }) => thirdParty)];
  }
  const unbuilt = members.filter(({ native, thirdParty }) => !native && !thirdParty);
  const wanted = [focus, ...unbuilt.flatMap((it) => locator.inOrder([it]))];
  return members.filter((it) => it.native ?? (it.thirdParty && wanted.includes(it)));
}

export class BuildPlanner {
  readonly #focus: Project;
  readonly #watched: readonly WatchedProject[];
  readonly #projects: readonly Project[];
  readonly #variants: readonly Variant[];
  readonly #only: Selection | undefined;
  /** Whether a variant that this machine cannot build is left out. */
  readonly #lenient: boolean;

  constructor(
    private readonly session: Session,
    readonly builder: Builder,
    private readonly request: BuildRequest,
    private readonly withTests: boolean,
  ) {
    const { workspace, locator } = builder;
    this.#watched = locator.projects.map(({ dir, native }) => ({
      dir,
      tool: native?.buildWith?.tool,
    }));
    request.watch?.noteProjects(this.#watched);
    this.#focus = projectIn(workspace, session, request.project);
    const folders = foldersFrom(workspace, this.#focus.dir);
    this.#projects = projectsToBuild(locator, this.#focus, folders, request);
    if (this.#projects.length === 0 && !request.onlyDependencies) {
      throw new WsError("manifest.native", `${this.#focus.id.name} has nothing to build`, {
        hint: "describe its components under `native`, or name its build system under `buildWith`; `ws init application` shows how",
      });
    }
    this.#variants = selectVariants(locator.projects, this.#focus, request);
    this.#only =
      request.component && selectComponents(request.component, this.#focus, this.#projects);
    this.#lenient = Boolean(request.allVariants) && request.platform === undefined;
  }

  async preview(): Promise<BuildPlan> {
    const external = this.#externalVariants();
    const isDue =
      external &&
      (await (this.#selectionBuilder(external)?.preview() ??
        this.#externalBuilder().preview(this.#projects, external)));
    // What was only said to be built cannot be linked.
    return this.#planOf(isDue ? [] : this.#planOwn(), external);
  }

  /** Runs the other build systems, whose results ws's own steps need, and writes Ninja's files. */
  async write(): Promise<BuildPlan> {
    const external = this.#externalVariants();
    await this.#selectionBuilder(external)?.build();
    const jobs =
      external && !this.#only ? await this.#externalBuilder().build(this.#projects, external) : [];
    const planned = this.#planOwn();
    this.builder.write(planned);
    const tested = jobs.filter(
      ({ project, variant }) =>
        this.withTests &&
        this.#projects.includes(project) &&
        this.#variants.some(({ platform }) => platform === variant.platform),
    );
    if (tested.length === 0) return this.#planOf(planned, external);
    return { ...this.#planOf(planned, external), externalSuites: tested.map(externalSuiteOf) };
  }

  #externalBuilder(): ExternalBuilder {
    const tested = this.withTests ? this.#projects : [];
    return new ExternalBuilder(this.session, this.builder, this.request.toolchain, tested);
  }

  #selectionBuilder(variants: readonly Variant[] = []): SelectionBuilder | undefined {
    const { session, builder, request } = this;
    return (
      this.#only && new SelectionBuilder(session, builder, this.#only, variants, request.toolchain)
    );
  }

  #externalVariants(): Variant[] | undefined {
    const all = this.builder.locator.inOrder(this.#projects);
    if (!hasExternalBuild(all) && !all.some(({ thirdParty }) => thirdParty)) return undefined;
    const takesAll = !this.#lenient || !this.#projects.some(isBuiltByWs);
    return this.#variants.filter(
      ({ platform = "" }) =>
        takesAll ||
        !(this.builder.toolchainFor(platform, this.request.toolchain) instanceof WsError),
    );
  }

  #planOwn(): Planned[] {
    const projects = this.#projects.filter(isBuiltByWs);
    if (projects.length === 0) return [];
    const { withTests } = this;
    const planned = this.builder.plan({
      projects,
      variants: this.#variants,
      toolchain: this.request.toolchain,
      withTests,
      only: this.#only,
      lenient: this.#lenient,
    });
    if (this.#only) checkAllBuilt(this.#only, planned);
    return planned;
  }

  #planOf(planned: readonly Planned[], external: readonly Variant[] | undefined): BuildPlan {
    const { locator } = this.builder;
    const all = locator.inOrder(this.#selectionBuilder(external)?.projects ?? this.#projects);
    return {
      variantBuilds: planned.map(({ variantBuild }) => variantBuild),
      focus: this.#focus.dir,
      projects: this.#watched,
      warnings: [
        ...this.builder.warnings,
        ...planned.flatMap(({ generator }) => generator.warnings),
      ],
      external: external?.map(variantName),
      runsOtherBuilds:
        hasExternalBuild(all) ||
        all.some((it) => it.thirdParty && usesWorkspaceProjects(locator, it)),
    };
  }
}
