/** Whose programs `generate` runs, as far as the manifests tell before anything is built. */
import { resolve } from "node:path";
import {
  type Component,
  type ComponentSettings,
  dependencyTools,
  HOST,
  HOST_PLATFORM,
  holdsIn,
  isBuiltByWs,
  joinSettings,
  type Machine,
  type SourceGenerator,
} from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import type { Position } from "../../platform/error.ts";
import { isFile } from "../../platform/fs/files.ts";
import { machineOf } from "../toolchains/platforms.ts";
import { runsOnHost } from "../toolchains/runner.ts";
import { publicName } from "./binary.ts";
import type { BuildTarget } from "./context.ts";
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
    return { provider: locator.providerOf(project), program: written, position };
  }
  const [use] = dependencyTools([generator]);
  if (!use) return undefined;
  const [path = "", ...program] = use.name.split(":");
  const provider = locator.declaredBy(project, path);
  if (provider) return { provider, program: program.join(":"), position };
  if (isFile(resolve(project.dir, written))) return undefined;
  throw unknownLibrary(path, [], project, locator.projects).with({ position });
}

/** The settings that may hold on a platform, whatever the configuration. */
function settingsOn(component: Component, platform: string, { os }: Machine): ComponentSettings {
  const parts = component.parts.filter(({ conditions }) =>
    holdsIn(
      { platform: conditions.platform, os: conditions.os },
      { platform: [platform], os: [os] },
    ),
  );
  return joinSettings(parts.map(({ settings }) => settings));
}

/** A project's own program stays the target's where that runs here, as Win32's does on x64. */
export function isBuiltForHost(
  { provider }: ToolReference,
  user: Project,
  { platform, machine }: Pick<BuildTarget, "platform" | "machine">,
): boolean {
  return platform !== HOST_PLATFORM && !(provider.project === user && runsOnHost(machine));
}

/** The programs that `projects`, and those behind them, take from the host's variant. */
function hostToolsOf(
  locator: DependencyLocator,
  projects: readonly Project[],
  platform: string,
  tested: readonly Project[],
): ToolReference[] {
  const machine = machineOf(platform, locator.projects[0]?.native?.platforms.get(platform) ?? {});
  return locator.inOrder(projects).flatMap((project) =>
    componentsOf(project)
      .filter(({ kind }) => kind !== "test" || tested.includes(project))
      .filter(({ limits }) => holdsIn({ platform: limits.platform }, { platform: [platform] }))
      .flatMap((it) => settingsOn(it, platform, machine).generate)
      .flatMap((it) => toolReference(locator, project, it) ?? [])
      .filter((it) => isBuiltForHost(it, project, { platform, machine })),
  );
}

/**
 * What a build of `projects` for `platform` needs built for the host first: the third-party
 * libraries and projects with `buildWith` that hold the programs of `generate`, or libraries of
 * those. What lies behind each is not listed. `tested` are the projects whose tests will be built.
 */
export function projectsForHost(
  locator: DependencyLocator,
  projects: readonly Project[],
  platform: string,
  tested: readonly Project[],
): Project[] {
  if (platform === HOST_PLATFORM) return [];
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
  const visit = (project: Project, component: Component): void => {
    if (seen.has(component)) return;
    seen.add(component);
    const { api, implementation, generate } = settingsOn(component, HOST_PLATFORM, HOST);
    for (const tool of generate.flatMap((it) => toolReference(locator, project, it) ?? []))
      visitProvider(tool.provider, tool.program);
    for (const { name } of [...api, ...implementation]) {
      const own = componentsOf(project).find((it) => isMeant(it, name));
      const provider = own ? undefined : locator.declaredBy(project, name);
      if (own) visit(project, own);
      else if (provider) visitProvider(provider, name.split(":")[1]);
    }
  };
  for (const tool of hostToolsOf(locator, projects, platform, tested))
    visitProvider(tool.provider, tool.program);
  return [...found];
}

/** Without a name, every library is. */
function isMeant(component: Component, name: string | undefined): boolean {
  if (name === undefined) return component.kind === "library";
  const forms = component.linkages.map((linkage) => publicName(component, linkage));
  return [component.name, ...forms].includes(name);
}
