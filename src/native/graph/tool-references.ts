/** Whose programs `generate` runs, as far as the manifests tell before anything is built. */
import { resolve } from "node:path";
import {
  type Component,
  dependencyTools,
  HOST,
  HOST_PLATFORM,
  holdsIn,
  isBuiltByWs,
  joinSettings,
  type SourceGenerator,
} from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import type { Position } from "../../platform/error.ts";
import { isFile } from "../../platform/fs/files.ts";
import { publicName } from "./binary.ts";
import type { DependencyLocator, Provider } from "./dependency-locator.ts";
import { unknownLibrary } from "./unknown-library.ts";

export interface ToolReference {
  /** For a project's own component, the project itself. */
  readonly provider: Provider;
  readonly program: string;
  readonly position: Position;
}

function componentsOf({ native }: Project): readonly Component[] {
  return native?.components ?? [];
}

/** Undefined for a script, or a program on PATH. */
export function toolReference(
  locator: DependencyLocator,
  project: Project,
  generator: SourceGenerator,
): ToolReference | undefined {
  const { position } = generator;
  const [written = ""] = generator.command;
  if (componentsOf(project).some(({ name, kind }) => name === written && kind === "executable")) {
    const provider = { module: undefined, dir: project.dir, project };
    return { provider, program: written, position };
  }
  const [use] = dependencyTools([generator]);
  if (!use) return undefined;
  const [path = "", ...program] = use.name.split(":");
  const provider = locator.declaredBy(project, path);
  if (provider) return { provider, program: program.join(":"), position };
  if (isFile(resolve(project.dir, written))) return undefined;
  throw unknownLibrary(path, [], project, locator.projects).with({ position });
}

/**
 * What a cross build of `projects` needs on the host before ws can build or run the programs of
 * `generate`: the projects that ws does not build itself, and that hold those programs or their
 * libraries. What lies behind each is not listed.
 */
export function projectsForHost(
  locator: DependencyLocator,
  projects: readonly Project[],
): Project[] {
  const found = new Set<Project>();
  const seen = new Set<Component>();
  const visitProvider = ({ project, module }: Provider, name: string | undefined): void => {
    if (!project) {
      const behind = new Set([module]);
      for (const user of behind)
        for (const it of locator.dependenciesOf(user))
          it.project ? visitProvider(it, undefined) : behind.add(it.module);
    } else if (!isBuiltByWs(project)) found.add(project);
    else for (const it of componentsOf(project)) if (isMeant(it, name)) visit(project, it);
  };
  const visitTools = (project: Project, generate: readonly SourceGenerator[]): void => {
    for (const generator of generate) {
      const tool = toolReference(locator, project, generator);
      if (tool) visitProvider(tool.provider, tool.program);
    }
  };
  const visit = (project: Project, component: Component): void => {
    if (seen.has(component)) return;
    seen.add(component);
    const parts = component.parts.filter(({ conditions: { platform, os } }) =>
      holdsIn({ platform, os }, { platform: [HOST_PLATFORM], os: [HOST.os] }),
    );
    const { api, implementation } = joinSettings(parts.map(({ settings }) => settings));
    for (const { name } of [...api, ...implementation]) {
      const own = componentsOf(project).find((it) => isMeant(it, name));
      const provider = own ? undefined : locator.declaredBy(project, name);
      if (own) visit(project, own);
      else if (provider) visitProvider(provider, name.split(":")[1]);
    }
  };
  for (const project of locator.inOrder(projects)) {
    const parts = componentsOf(project).flatMap((it) => it.parts);
    visitTools(project, joinSettings(parts.map(({ settings }) => settings)).generate);
  }
  return [...found];
}

/** Without a name, every library is. */
function isMeant(component: Component, name: string | undefined): boolean {
  if (name === undefined) return component.kind === "library";
  const forms = component.linkages.map((linkage) => publicName(component, linkage));
  return [component.name, ...forms].includes(name);
}
