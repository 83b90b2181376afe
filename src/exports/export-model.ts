/** The libraries and binaries of a workspace as far as they can be known without a compiler. */

import { type Variant, variantName } from "../model/configuration-set.ts";
import { HOST, HOST_PLATFORM, type Machine, type ToolchainKind } from "../model/native.ts";
import { Binaries } from "../native/graph/binaries.ts";
import type { GraphContext } from "../native/graph/context.ts";
import type { DependencyLocator, Provider } from "../native/graph/dependency-locator.ts";
import { type Library, runtimeClosure, type ShippedPkgConfig } from "../native/graph/library.ts";
import { idOf } from "../native/graph/modules.ts";
import { variantsOfWorkspace, workspaceNative } from "../native/plan/variants.ts";
import { fileNames } from "../native/toolchains/file-names.ts";
import { machineOf, platformsOf } from "../native/toolchains/platforms.ts";
import type { Conventions } from "../native/toolchains/toolchain.ts";
import { distinctBy, getOrCreate } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import { Inputs } from "../platform/fs/inputs.ts";
import type { Session } from "../session/session.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { sonameDir } from "./folders.ts";
import { runtimeDirsOf } from "./usage.ts";

/** What a dependency offers in one variant. */
export interface ExportedDependency {
  readonly name: string;
  readonly version: string;
  /** Where its files for this variant lie. */
  readonly dir: string | undefined;
  /** The folder above `include/` and `lib/`: `dir`, or the one in it that serves this variant. */
  readonly prefix: string | undefined;
  /** Whether its files appear only once its own build system has run. */
  readonly isBuiltExternally: boolean;
  readonly pkgConfigs: readonly ShippedPkgConfig[];
  /** What a user gets who names no component. */
  readonly defaults: readonly Library[];
  /** What a user gets who names the component that has the module's name. */
  readonly namesakes: readonly Library[];
  readonly libraries: readonly Library[];
  /** Why it has no libraries in this variant. */
  readonly problem?: WsError;
}

export interface VariantExports {
  readonly view: VariantView;
  readonly offers: readonly ExportedDependency[];
}

function usualToolchain({ os }: Machine): ToolchainKind {
  if (os === "windows" && HOST.os === "windows") return "msvc";
  return os === "macos" ? "clang" : "gcc";
}

export class VariantView {
  readonly binaries: Binaries;

  constructor(
    locator: DependencyLocator,
    readonly context: GraphContext,
    readonly flavor: string | undefined,
    private readonly root: string,
  ) {
    this.binaries = new Binaries(locator, context);
  }

  get variant(): Variant {
    const { platform, configuration } = this.context.target;
    return { platform, configuration, flavor: this.flavor };
  }

  get name(): string {
    return variantName(this.variant);
  }

  /** Where the loader must look for these libraries and all that they need. */
  runtimeDirsOf(libraries: readonly Library[]): string[] {
    const needsLinks = runtimeClosure(libraries).some(({ sonames }) => sonames?.size);
    const links = needsLinks ? [sonameDir(this.root, this.variant)] : [];
    return [...runtimeDirsOf(libraries), ...links];
  }

  /** Of those that there are in this variant. */
  exportsOf(providers: readonly Provider[]): ExportedDependency[] {
    return providers
      .filter((it) => this.binaries.modules.exists(it))
      .map((it) => this.exportOf(it));
  }

  exportOf(provider: Provider): ExportedDependency {
    const { modules } = this.binaries;
    const { name, version } = idOf(provider);
    const { flavor } = this;
    const prefix = modules.prefixOf(provider, flavor);
    const dir = modules.folderOf(provider);
    const isBuiltExternally = provider.project?.native?.buildWith !== undefined;
    const known = { name, version, dir, prefix, isBuiltExternally, pkgConfigs: [] };
    try {
      const libraries = modules.librariesOf(provider, { flavor, all: true });
      const defaults = libraries.length > 0 ? modules.librariesOf(provider, { flavor }) : [];
      const hasNamesake = libraries.some(({ origin }) => origin.component === name);
      const namesakes = hasNamesake
        ? modules.librariesOf(provider, { flavor, component: name })
        : defaults;
      const pkgConfigs = modules.pkgConfigsOf(provider, flavor);
      return { ...known, libraries, defaults, namesakes, pkgConfigs };
    } catch (error) {
      if (!(error instanceof WsError)) throw error;
      return { ...known, libraries: [], defaults: [], namesakes: [], problem: error };
    }
  }
}

export class ExportModel {
  readonly #shared: Omit<GraphContext, "target">;
  readonly #views = new Map<string, VariantView>();

  /** `chosen` has the toolchains that are known, by platform. */
  constructor(
    session: Session,
    readonly workspace: Workspace,
    readonly locator: DependencyLocator,
    private readonly chosen: ReadonlyMap<string, Conventions> = new Map(),
  ) {
    const { env } = session.settings;
    const inputs = new Inputs(env);
    const checkouts = workspace.checkouts.map(({ dir }) => dir);
    const files = locator.fileIndex(inputs, checkouts);
    this.#shared = { files, inputs, env, warn: () => {} };
  }

  /** All that was looked at so far. */
  get inputs(): Inputs {
    return this.#shared.inputs;
  }

  get variants(): Variant[] {
    return variantsOfWorkspace(this.workspace.root, this.locator.projects);
  }

  /** Every dependency, packed or checked out, once. */
  get providers(): Provider[] {
    const { locator, workspace } = this;
    const all = [
      ...locator.projects.flatMap((it) => locator.allDeclaredBy(it)),
      ...locator.providers,
    ];
    return distinctBy(
      all.filter(({ project }) => project !== workspace.root),
      (it) => it.dir ?? it.module,
    );
  }

  view(variant: Variant): VariantView {
    return getOrCreate(this.#views, variantName(variant), () => {
      const { platform = HOST_PLATFORM, configuration = "Debug", flavor } = variant;
      const native = workspaceNative(this.locator.projects);
      const stated = platformsOf(native).get(platform) ?? {};
      const machine = machineOf(platform, stated);
      const name = stated.toolchain ?? usualToolchain(machine);
      const { kind = name as ToolchainKind, prefix = "" } = native.toolchains.get(name) ?? {};
      const toolchain = this.chosen.get(platform) ?? {
        name,
        kind,
        prefix,
        languages: ["c", "cpp"],
        filesOf: fileNames(machine, kind),
      };
      const buildType = native.buildTypes.get(configuration) ?? {
        optimized: configuration !== "Debug",
        settings: {},
      };
      const target = { platform, configuration, machine, buildType, toolchain };
      const context = { ...this.#shared, target };
      return new VariantView(this.locator, context, flavor, this.workspace.root.dir);
    });
  }
}
