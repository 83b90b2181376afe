/** The libraries that a dependency offers, whoever built it. */

import { basename } from "node:path";
import type { Project } from "../../model/project.ts";
import { remember } from "../../platform/collections.ts";
import type { GraphContext } from "./context.ts";
import { foreignLibrary } from "./foreign.ts";
import { emptyLibrary, type Library } from "./library.ts";
import { installDir } from "./places.ts";
import type { Provider, Scope } from "./scope.ts";
import { type Choice, type Lookup, SpecifiedModule } from "./specified.ts";

export class Modules {
  readonly #scope: Scope;
  readonly #context: GraphContext;
  readonly #fromProject: (project: Project, choice: Choice) => readonly Library[];
  readonly #opened = new Map<string, SpecifiedModule | Library>();

  constructor(
    scope: Scope,
    context: GraphContext,
    fromProject: (project: Project, choice: Choice) => readonly Library[],
  ) {
    this.#scope = scope;
    this.#context = context;
    this.#fromProject = fromProject;
  }

  librariesOf(provider: Provider, choice: Choice): readonly Library[] {
    const { project } = provider;
    if (project?.native && !project.native.buildWith) return this.#fromProject(project, choice);
    const opened = this.#opening(provider, choice.flavor);
    return opened instanceof SpecifiedModule ? opened.libraries(choice) : [opened];
  }

  folderOf({ project, dir }: Provider): string | undefined {
    return project?.native?.buildWith?.tool === "cmake"
      ? installDir(project, this.#context.target)
      : dir;
  }

  #opening(provider: Provider, flavor: string | undefined): SpecifiedModule | Library {
    const key = JSON.stringify([provider.dir ?? provider.module?.id, provider.usage, flavor]);
    return remember(this.#opened, key, () => {
      try {
        return this.#open(key, provider, flavor);
      } catch (error) {
        // It may be there without all that it needs.
        this.#opened.delete(key);
        throw error;
      }
    });
  }

  #open(key: string, provider: Provider, flavor: string | undefined): SpecifiedModule | Library {
    const { module, usage, project } = provider;
    const dir = this.folderOf(provider);
    const id = module?.id ?? project?.id ?? { group: "", name: basename(dir ?? ""), version: "" };
    const needs = project?.native
      ? this.#scope.allDeclaredBy(project)
      : this.#scope.dependenciesOf(module);
    const lookup: Lookup = (name, choice, stated) => {
      const found = [provider, ...needs, ...this.#scope.providers].find(
        (it) => it.module?.id.name === name,
      );
      return found && this.librariesOf({ ...found, usage: found.usage ?? stated }, choice);
    };
    const specified = dir && !usage && SpecifiedModule.open(id, dir, flavor, lookup, this.#context);
    if (specified) return specified;
    const base = { ...emptyLibrary(id.name, { module: id, usage }), flavor };
    const api: Library[] = [];
    const own = dir ? foreignLibrary(base, dir, usage ?? {}, true, this.#context) : base;
    // Nothing tells which of its dependencies its headers show, so all count as its api.
    const library = { ...own, flavor: undefined, api };
    this.#opened.set(key, library);
    const hasLibrary = ({ project: it }: Provider): boolean =>
      !it?.native ||
      !!it.native.buildWith ||
      it.native.components.some(({ kind }) => kind === "library");
    api.push(...needs.filter(hasLibrary).flatMap((each) => this.librariesOf(each, { flavor })));
    return library;
  }
}
