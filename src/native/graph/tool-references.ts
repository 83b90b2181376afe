/** Whose programs `generate` runs, as far as the manifests tell before anything is built. */
import { resolve } from "node:path";
import type { Variant } from "../../model/configuration-set.ts";
import {
  type Component,
  type ComponentSettings,
  dependencyTools,
  HOST,
  HOST_PLATFORM,
  holdsIn,
  joinSettings,
  type Machine,
  type SourceGenerator,
} from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import type { Position } from "../../platform/error.ts";
import { isFile } from "../../platform/fs/files.ts";
import { machineOf, platformsOf } from "../toolchains/platforms.ts";
import { runsOnHost } from "../toolchains/runner.ts";
import type { BuildTarget } from "./context.ts";
import type { DependencyLocator, Provider } from "./dependency-locator.ts";
import { NeededProjects } from "./needed-projects.ts";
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

/** The settings that may hold on a platform, in one configuration or else in any. */
function settingsOn(
  component: Component,
  platform: string,
  { os }: Machine,
  configuration?: string,
): ComponentSettings {
  const parts = component.parts.filter(({ conditions }) =>
    holdsIn(
      {
        platform: conditions.platform,
        os: conditions.os,
        configuration: configuration ? conditions.configuration : undefined,
      },
      { platform: [platform], os: [os], configuration: [configuration ?? ""] },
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

function machineFor({ projects: [root] }: DependencyLocator, platform: string): Machine {
  return machineOf(
    platform,
    platformsOf(root?.native ?? { platforms: new Map() }).get(platform) ?? {},
  );
}

/** The programs that `projects`, and those behind them, take from the host's variant. */
function hostToolsOf(
  locator: DependencyLocator,
  projects: readonly Project[],
  platform: string,
  tested: readonly Project[],
): ToolReference[] {
  const machine = machineFor(locator, platform);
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
  const onHost = neededOnHost(locator);
  for (const tool of hostToolsOf(locator, projects, platform, tested))
    onHost.addProvider(tool.provider, tool.program);
  return [...onHost.found];
}

function neededOnHost(locator: DependencyLocator, configuration?: string): NeededProjects {
  const settingsOf = (it: Component): ComponentSettings =>
    settingsOn(it, HOST_PLATFORM, HOST, configuration);
  const needed: NeededProjects = new NeededProjects(locator, settingsOf, (user, generator) => {
    const tool = toolReference(locator, user, generator);
    if (tool) needed.addProvider(tool.provider, tool.program);
  });
  return needed;
}

/** The same for some components in one variant, with what they need on its own platform. */
export function projectsForComponents(
  locator: DependencyLocator,
  components: readonly (readonly [Component, Project])[],
  { platform = HOST_PLATFORM, configuration }: Variant,
): { onHost: Project[]; onTarget: Project[] } {
  const machine = machineFor(locator, platform);
  const onHost = neededOnHost(locator, configuration);
  const settingsOf = (it: Component): ComponentSettings =>
    settingsOn(it, platform, machine, configuration);
  const onTarget: NeededProjects = new NeededProjects(locator, settingsOf, (user, generator) => {
    const tool = toolReference(locator, user, generator);
    if (!tool) return;
    const needed = isBuiltForHost(tool, user, { platform, machine }) ? onHost : onTarget;
    needed.addProvider(tool.provider, tool.program);
  });
  for (const [component, project] of components) onTarget.addComponent(project, component);
  return { onHost: [...onHost.found], onTarget: [...onTarget.found] };
}
