/** The libraries that a dependency offers, whoever built it. */

import { basename } from "node:path";
import { type Coordinate, formatCoordinate } from "../../model/coordinate.ts";
import { formatMachine, installsOutputs, isBuiltByWs } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import type { InstalledModule } from "../../workspace/installation.ts";
import { existsIn, notBuilt, resultOf } from "../third-party/results.ts";
import { isSameName } from "../usage/components.ts";
import { shippedCpsFiles } from "../usage/cps-files.ts";
import { ForeignModule } from "../usage/foreign-module.ts";
import { linkName } from "../usage/library-files.ts";
import type { LibraryChoice, Neighbours } from "../usage/library-source.ts";
import { pkgConfigFiles } from "../usage/pkg-config-files.ts";
import { type ModuleFolder, usualLibraries } from "../usage/usual-layout.ts";
import { topFolder, variantPrefix } from "../usage/variant-prefix.ts";
import type { GraphContext } from "./context.ts";
import type { DependencyLocator, Provider } from "./dependency-locator.ts";
import type { Library, ShippedPkgConfig } from "./library.ts";
import { installDir } from "./output-folders.ts";

/** A guessed library whose `api` is still to be filled. */
interface Unlinked {
  readonly key: string;
  readonly api: Library[];
  readonly needs: readonly Provider[];
  readonly choice: LibraryChoice;
}

function hasLibrary({ project }: Provider): boolean {
  return (
    !project ||
    !isBuiltByWs(project) ||
    project.native.components.some(({ kind }) => kind === "library")
  );
}

export function idOf({ module, project, dir }: Provider): Coordinate {
  return module?.id ?? project?.id ?? { group: "", name: basename(dir ?? ""), version: "" };
}

/** A library of Gradle's plugins has a folder for each variant. Its headers may serve alone. */
function warnIfNoVariantFits({ id, variants }: InstalledModule, context: GraphContext): void {
  if (variants.length === 0) return;
  const { machine, configuration } = context.target;
  context.warn({
    message: `${formatCoordinate(id)} has no library to link for ${formatMachine(machine)} ${configuration}`,
    details: [`it was published for ${variants.join(", ")}`],
    hint: "build for one of those with --platform and --configuration, and map its import configuration",
  });
}

export function installedNothing(provider: Provider): WsError {
  const tool = provider.project?.native?.buildWith?.tool;
  const rules =
    tool === "cmake"
      ? "add install() rules to its CMakeLists.txt"
      : tool === "meson"
        ? "add `install: true` and install_headers() to its meson.build"
        : "have its `make install` copy them";
  const message = `${idOf(provider).name} installs nothing, so it offers no library`;
  return new WsError("native.missing", message, {
    hint: `ws uses only what it installs: ${rules}`,
  });
}

export class Modules {
  readonly #opened = new Map<string, ForeignModule>();
  readonly #folders = new Map<string, ModuleFolder>();
  /** Those of the innermost call of `#linking`. */
  #unlinked: Unlinked[] = [];

  constructor(
    private readonly locator: DependencyLocator,
    private readonly context: GraphContext,
    private readonly fromProject: (project: Project, choice: LibraryChoice) => readonly Library[],
  ) {}

  librariesOf(provider: Provider, choice: LibraryChoice): readonly Library[] {
    return this.#linking(() => this.#offeredBy(provider, choice));
  }

  pkgConfigsOf(provider: Provider, flavor: string | undefined): ShippedPkgConfig[] {
    if (provider.project && isBuiltByWs(provider.project)) return [];
    return this.#linking(() => this.#open(provider, flavor).pkgConfigs());
  }

  /** False for a third-party library whose `when` does not hold. */
  exists({ project }: Provider): boolean {
    return !project || existsIn(project, this.context.target);
  }

  /** Undefined for a module without files, and for a third-party library that is not built. */
  folderOf({ project, dir }: Provider): string | undefined {
    if (project?.thirdParty) return resultOf(project, this.locator, this.context);
    const tool = project?.native?.buildWith?.tool;
    if (!project || !tool) return dir;
    const tree = installDir(project, this.context.target);
    return installsOutputs(tool) || this.context.inputs.listing(tree).length > 0 ? tree : dir;
  }

  /** The folder above `include/` and `lib/` for this variant, if the provider has one. */
  prefixOf(provider: Provider, flavor: string | undefined): string | undefined {
    return this.#filesOf(provider, flavor)?.prefix;
  }

  /** Direct and transitive, nearest first. */
  allDependenciesOf(provider: Provider): Provider[] {
    const found = new Map([[provider.dir ?? provider.module, provider]]);
    for (const user of found.values())
      for (const it of this.#dependenciesOf(user))
        getOrCreate(found, it.dir ?? it.module, () => it);
    return [...found.values()].slice(1);
  }

  /** A chain of modules can be longer than the stack is deep, so they are linked in a loop. */
  #linking<T>(work: () => T): T {
    const [outer, unlinked] = [this.#unlinked, [] as Unlinked[]];
    this.#unlinked = unlinked;
    try {
      const result = work();
      for (const { api, needs, choice } of unlinked)
        api.push(...needs.flatMap((each) => this.#offeredBy(each, choice)));
      return result;
    } catch (error) {
      // They would be there without all that they need.
      for (const { key } of unlinked) this.#opened.delete(key);
      throw error;
    } finally {
      this.#unlinked = outer;
    }
  }

  #dependenciesOf({ project, module }: Provider): Provider[] {
    const all =
      (project?.native ?? project?.supplied)
        ? this.locator.allDeclaredBy(project)
        : this.locator.dependenciesOf(module);
    return all.filter((it) => this.exists(it) && hasLibrary(it) && !this.#hasInstalledNothing(it));
  }

  /** False until the project has been built, which makes its install tree. */
  #hasInstalledNothing({ project }: Provider): boolean {
    if (!project || !installsOutputs(project.native?.buildWith?.tool)) return false;
    const { files, inputs, target } = this.context;
    const tree = installDir(project, target);
    return files.isFolder(tree) && inputs.listing(tree).length === 0;
  }

  #filesOf(provider: Provider, flavor: string | undefined): ModuleFolder | undefined {
    const { context } = this;
    const dir = this.folderOf(provider);
    if (!dir) return undefined;
    return getOrCreate(this.#folders, `${dir}\0${flavor}`, () => {
      const top = topFolder(dir, context);
      return { dir, top, prefix: variantPrefix(top, flavor, context), flavor, context };
    });
  }

  #offeredBy(provider: Provider, choice: LibraryChoice): readonly Library[] {
    const { project } = provider;
    if (project && isBuiltByWs(project)) return this.fromProject(project, choice);
    if (!this.exists(provider)) return [];
    if (project?.thirdParty && !this.folderOf(provider))
      throw notBuilt(project, this.context.target);
    const preferred = project?.thirdParty?.linkage ?? choice.preferred;
    const read = (): readonly Library[] =>
      this.#open(provider, choice.flavor).libraries({ ...choice, preferred });
    if (!this.#hasInstalledNothing(provider)) return read();
    if (!provider.usage?.includeDirs) throw installedNothing(provider);
    try {
      // Its `usage` may name files outside the install tree.
      return read();
    } catch (error) {
      const isMissing = error instanceof WsError && error.code === "native.missing";
      throw isMissing ? installedNothing(provider) : error;
    }
  }

  #open(provider: Provider, flavor: string | undefined): ForeignModule {
    const { dir, module, usage } = provider;
    const key = JSON.stringify([dir ?? module?.id, usage, flavor]);
    const make = (): ForeignModule =>
      new ForeignModule({
        id: idOf(provider),
        folder: this.#filesOf(provider, flavor),
        usage,
        neighbours: this.#neighboursOf(provider, flavor),
        listsVariants: Boolean(module?.variants.length),
        onGuess: ({ linkFiles }, api, preferred) => {
          if (module && dir && linkFiles.length === 0 && !usage?.libraries)
            warnIfNoVariantFits(module, this.context);
          // Nothing tells which of its dependencies its headers show, so all count as its api.
          const needs = this.#dependenciesOf(provider);
          this.#unlinked.push({ key, api, needs, choice: { flavor, preferred } });
        },
      });
    return getOrCreate(this.#opened, key, make);
  }

  #neighboursOf(provider: Provider, flavor: string | undefined): Neighbours {
    const filesIn = (
      it: Provider,
      find: (folder: ModuleFolder) => readonly string[],
    ): readonly string[] => {
      const folder = this.#filesOf(it, flavor);
      return folder ? find(folder) : [];
    };
    const packagesOf = (it: Provider): readonly string[] =>
      filesIn(it, ({ top, prefix = top }) => shippedCpsFiles(prefix, this.context)).map((file) =>
        basename(file, ".cps"),
      );
    const pkgConfigsOf = (it: Provider): readonly string[] =>
      filesIn(it, (folder) => pkgConfigFiles(folder).map(({ file }) => basename(file, ".pc")));
    return {
      named: (name, choice, stated) => {
        const near = [provider, ...this.#dependenciesOf(provider)];
        const isNamed = (it: Provider): boolean => idOf(it).name === name;
        const isAlike = (it: Provider): boolean =>
          [idOf(it).name, ...packagesOf(it)].some((each) => isSameName(each, name));
        const found =
          near.find(isNamed) ??
          this.locator.providers.find(isNamed) ??
          this.allDependenciesOf(provider).find(isAlike);
        return found && this.librariesOf({ ...found, usage: found.usage ?? stated }, choice);
      },
      besides: (known, preferred) =>
        this.#dependenciesOf(provider)
          .filter((it) => !known.some(({ origin }) => origin.module.name === idOf(it).name))
          .flatMap((it) => this.librariesOf(it, { flavor, preferred })),
      withPkgConfig: (name) => {
        const all = this.allDependenciesOf(provider);
        const owner = all.find((it) => pkgConfigsOf(it).includes(name));
        if (owner) return `${idOf(owner).name}:${name}`;
        // ws offers each module under its own name, and each component under both.
        const offers = (it: Provider): boolean =>
          name.startsWith(`${idOf(it).name}-`) &&
          this.librariesOf(it, { flavor, all: true }).some(({ origin: { module, component } }) =>
            [component, `${module.name}-${component}`].includes(name),
          );
        const found = all.find((it) => isSameName(idOf(it).name, name) || offers(it));
        return found && idOf(found).name;
      },
      hasLibrary: (name) =>
        this.allDependenciesOf(provider).some((it) =>
          it.project && isBuiltByWs(it.project)
            ? it.project.native.components.some(({ baseName }) => baseName === name)
            : filesIn(it, usualLibraries).some((file) => linkName(file) === name),
        ),
    };
  }
}
