/** The libraries that a dependency offers, whoever built it. */

import { basename } from "node:path";
import { installsOutputs, isBuiltByWs } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { variantPrefix } from "../usage/variant-prefix.ts";
import type { GraphContext } from "./context.ts";
import { CpsModule, type LibraryChoice, type RequiredPackageFinder } from "./cps-module.ts";
import type { DependencyLocator, Provider } from "./dependency-locator.ts";
import { foreignLibrary, warnIfNoVariantFits } from "./foreign.ts";
import { emptyLibrary, type Library } from "./library.ts";
import { installDir } from "./output-folders.ts";

/** A foreign module whose `api` is still to be filled. */
interface Unlinked {
  readonly key: string;
  readonly api: Library[];
  readonly needs: readonly Provider[];
  readonly flavor: string | undefined;
}

function hasLibrary({ project }: Provider): boolean {
  return (
    !project ||
    !isBuiltByWs(project) ||
    project.native.components.some(({ kind }) => kind === "library")
  );
}

export class Modules {
  readonly #opened = new Map<string, CpsModule | Library>();

  constructor(
    private readonly locator: DependencyLocator,
    private readonly context: GraphContext,
    private readonly fromProject: (project: Project, choice: LibraryChoice) => readonly Library[],
  ) {}

  /** A chain of modules can be longer than the stack is deep, so they are linked in a loop. */
  librariesOf(provider: Provider, choice: LibraryChoice): readonly Library[] {
    const unlinked: Unlinked[] = [];
    try {
      const libraries = this.#offeredBy(provider, choice, unlinked);
      for (const { api, needs, flavor } of unlinked)
        api.push(...needs.flatMap((each) => this.#offeredBy(each, { flavor }, unlinked)));
      return libraries;
    } catch (error) {
      // They would be there without all that they need.
      for (const { key } of unlinked) this.#opened.delete(key);
      throw error;
    }
  }

  folderOf({ project, dir }: Provider): string | undefined {
    const tool = project?.native?.buildWith?.tool;
    if (!project || !tool) return dir;
    const tree = installDir(project, this.context.target);
    return installsOutputs(tool) || this.context.inputs.listing(tree).length > 0 ? tree : dir;
  }

  /** The folder above `include/` and `lib/` for this variant, if the provider has one. */
  prefixOf(provider: Provider, flavor: string | undefined): string | undefined {
    const dir = this.folderOf(provider);
    return dir && variantPrefix(dir, flavor, this.context);
  }

  #offeredBy(provider: Provider, choice: LibraryChoice, unlinked: Unlinked[]): readonly Library[] {
    const { project, dir, module, usage } = provider;
    if (project && isBuiltByWs(project)) return this.fromProject(project, choice);
    const key = JSON.stringify([dir ?? module?.id, usage, choice.flavor]);
    const opened = getOrCreate(this.#opened, key, () =>
      this.#open(key, provider, choice.flavor, unlinked),
    );
    return opened instanceof CpsModule ? opened.libraries(choice) : [opened];
  }

  #open(
    key: string,
    provider: Provider,
    flavor: string | undefined,
    unlinked: Unlinked[],
  ): CpsModule | Library {
    const { module, usage, project } = provider;
    const dir = this.folderOf(provider);
    const id = module?.id ?? project?.id ?? { group: "", name: basename(dir ?? ""), version: "" };
    const needs = project?.native
      ? this.locator.allDeclaredBy(project)
      : this.locator.dependenciesOf(module);
    const lookup: RequiredPackageFinder = (name, choice, stated) => {
      const found = [provider, ...needs, ...this.locator.providers].find(
        (it) => it.module?.id.name === name,
      );
      return found && this.librariesOf({ ...found, usage: found.usage ?? stated }, choice);
    };
    const specified = dir && !usage && CpsModule.open(id, dir, flavor, lookup, this.context);
    if (specified) return specified;
    const base = { ...emptyLibrary(id.name, { module: id, usage }), flavor };
    const api: Library[] = [];
    const own = dir ? foreignLibrary(base, dir, usage ?? {}, true, this.context) : base;
    if (module && dir && own.linkFiles.length === 0 && !usage?.libraries)
      warnIfNoVariantFits(module, this.context);
    // Nothing tells which of its dependencies its headers show, so all count as its api.
    unlinked.push({ key, api, needs: needs.filter(hasLibrary), flavor });
    return { ...own, flavor: undefined, api };
  }
}
