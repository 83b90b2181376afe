/** What must be built outside Ninja for some components, as far as the manifests tell. */
import {
  type Component,
  type ComponentSettings,
  isBuiltByWs,
  type SourceGenerator,
} from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { publicName } from "./binary.ts";
import type { DependencyLocator, Provider } from "./dependency-locator.ts";

/** Without a name, every library is. */
function isMeant(component: Component, name: string | undefined): boolean {
  if (name === undefined) return component.kind === "library";
  const forms = component.linkages.map((linkage) => publicName(component, linkage));
  return [component.name, ...forms].includes(name);
}

export class NeededProjects {
  /** Third-party libraries and projects with `buildWith`. What lies behind each is not listed. */
  readonly found = new Set<Project>();
  readonly #seen = new Set<Component>();

  constructor(
    private readonly locator: DependencyLocator,
    private readonly settingsOf: (component: Component) => ComponentSettings,
    private readonly onGenerator: (user: Project, generator: SourceGenerator) => void,
  ) {}

  addProvider({ project, module }: Provider, name: string | undefined): void {
    if (!project) {
      const behind = new Set([module]);
      for (const user of behind)
        for (const it of this.locator.dependenciesOf(user))
          it.project ? this.addProvider(it, undefined) : behind.add(it.module);
    } else if (!isBuiltByWs(project)) this.found.add(project);
    else
      for (const it of project.native.components)
        if (isMeant(it, name)) this.addComponent(project, it);
  }

  addComponent(project: Project, component: Component): void {
    if (this.#seen.has(component)) return;
    this.#seen.add(component);
    const { api, implementation, generate } = this.settingsOf(component);
    for (const generator of generate) this.onGenerator(project, generator);
    const used = [...api, ...implementation].map(({ name }) => name);
    for (const name of used.concat(component.test?.component ?? [])) {
      const own = project.native?.components.find((it) => isMeant(it, name));
      const provider = own ? undefined : this.locator.declaredBy(project, name);
      if (own) this.addComponent(project, own);
      else if (provider) this.addProvider(provider, name.split(":")[1]);
    }
  }
}
