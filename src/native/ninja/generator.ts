/** Writes the build files of one platform and configuration, and says what they can make. */

import { join } from "node:path";
import { type Variant, variantName } from "../../model/configuration-set.ts";
import type { Component, SourceGenerator, TestSettings } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { writeIfChanged } from "../../platform/fs/files.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import { buildStateDir, COMPILE_COMMANDS } from "../../workspace/outputs.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { Binaries } from "../graph/binaries.ts";
import type { BuildContext } from "../graph/context.ts";
import type { DependencyLocator } from "../graph/dependency-locator.ts";
import type { Binary, Selection } from "../graph/library.ts";
import { isBuiltForHost, toolReference } from "../graph/tool-references.ts";
import { findTool, type Tool } from "../graph/tools.ts";
import { workspaceNative } from "../plan/variants.ts";
import { testSettingsIn } from "../testing/test-settings.ts";
import { findLauncher, type Launcher } from "../toolchains/launcher.ts";
import { machineOf, platformsOf } from "../toolchains/platforms.ts";
import { runnerFor } from "../toolchains/runner.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";
import { BuildRecord } from "./build-record.ts";
import { noticeNewHeaders } from "./new-headers.ts";
import { formatNinja } from "./ninja-file.ts";
import { withResponseFiles } from "./response-files.ts";
import { findNinja, type NinjaRun } from "./run.ts";
import { HEADER_LIST, Steps } from "./steps.ts";
import { TrackedSteps } from "./tracked-steps.ts";

/** `ship` adds the copies without debug information, for installing and packaging. */
export type Purpose = "build" | "test" | "ship";

export interface Program {
  readonly name: string;
  readonly project: { readonly name: string; readonly dir: string };
  readonly file: string;
  /** The name by which Ninja builds it and all that it needs to run. */
  readonly goal: string;
  /** What an install holds: each file by its path there. */
  readonly install: Readonly<Record<string, string>>;
  /** Folders from which an install also takes whatever those files load. */
  readonly compilerDirs: readonly string[];
  readonly test?: TestSettings;
}

/** All that is needed to build a variant and use the result. Plain data, kept between runs. */
export interface VariantBuild extends NinjaRun {
  readonly goals: Readonly<Record<Purpose, readonly string[]>>;
  readonly programs: readonly Program[];
  /** What runs its programs on the host: nothing if they run as they are, null if nothing can. */
  readonly runner: readonly string[] | null;
  readonly compileCommands: string;
}

function compileCommandsOf({ steps }: Steps, root: string, launcherLength: number): string {
  const entries = [...steps.values()].flatMap(({ compiles = [], commands, cacheable, outputs }) => {
    const args = commands[0]?.slice(cacheable ? launcherLength : 0);
    return compiles.map((file) =>
      JSON.stringify({ directory: root, file, output: outputs[0], arguments: args }),
    );
  });
  return `[\n${entries.join(",\n")}\n]\n`;
}

/** One platform and configuration of a workspace, in every flavor. */
export class NinjaGenerator {
  readonly context: BuildContext;
  readonly binaries: Binaries;
  readonly steps: Steps;
  /** Kept with the plan, so that every build repeats them. */
  readonly warnings: Warning[] = [];
  readonly #launcher: Launcher;
  readonly #goals = new Map<string, readonly string[]>();
  /** What the host's variant must build before this one. */
  readonly #hostTargets = new Set<string>();

  /** `host` gives the generator of the same configuration on the host's platform. */
  constructor(
    private readonly session: Session,
    private readonly workspace: Workspace,
    readonly locator: DependencyLocator,
    variant: Variant,
    toolchain: Toolchain,
    private readonly host: () => NinjaGenerator,
  ) {
    const { platform = "", configuration = "" } = variant;
    const { root, inputs, cache } = workspace;
    const native = workspaceNative(locator.projects);
    const buildType = native.buildTypes.get(configuration);
    if (!buildType) {
      throw new WsError("manifest.native", `the configuration ${configuration} is no build type`, {
        hint: `add it to native.buildTypes, or ${suggest(configuration, native.buildTypes.keys())}`,
      });
    }
    const machine = machineOf(platform, platformsOf(native).get(platform) ?? {});
    const files = locator.fileIndex(inputs);
    this.#launcher = findLauncher(native, root.dir, inputs);
    this.context = {
      target: { platform, configuration, machine, buildType, toolchain },
      files,
      inputs,
      env: session.settings.env,
      warn: (warning) => this.warnings.push(warning),
    };
    this.binaries = new Binaries(locator, this.context);
    this.steps = new Steps(this.context, root.dir, cache.root, this.#launcher, (...use) =>
      this.#toolFor(...use),
    );
  }

  /** The host's generator, if the steps so far run a program that it builds. */
  get toolMaker(): NinjaGenerator | undefined {
    return this.#hostTargets.size > 0 ? this.host() : undefined;
  }

  get #dir(): string {
    return join(buildStateDir(this.workspace.root.dir), variantName(this.context.target));
  }

  /** Tests are planned only when asked for, so that a build needs no test framework. */
  variantBuild(
    projects: readonly Project[],
    flavor: string | undefined,
    withTests: boolean,
    only?: Selection,
  ): VariantBuild {
    const { target, inputs } = this.context;
    const variant = variantName({ ...target, flavor });
    const of = (...kinds: Component["kind"][]): Binary[] =>
      projects.flatMap((it) =>
        this.binaries.of(it, flavor, kinds, (each) => only?.has(each) ?? true),
      );
    const main = [...of("library", "executable"), ...(only ? of("test") : [])];
    const tests = withTests ? of("test") : [];
    const products = (binary: Binary) => this.steps.productsOf(binary);
    const strippedOf = new Map(
      this.binaries.all.map((binary) => [binary.output, products(binary).stripped]),
    );
    const goal = (name: string, files: readonly string[]): string[] => {
      this.#goals.set(`ws-${name}-${variant}`, files);
      return [`ws-${name}-${variant}`];
    };
    const targetsOf = (all: readonly Binary[]): string[] =>
      all.flatMap((it) => products(it).targets);
    const build = goal("build", targetsOf(main));
    const programs = [...main, ...tests].flatMap((binary, index): Program[] => {
      const { component, project, output, linkage, dir } = binary;
      if (linkage !== "executable" || !output) return [];
      const { runtime, targets, compilerDirs } = products(binary);
      const files = [[portableRelative(dir, output), output], ...runtime] as const;
      const install = Object.fromEntries(
        files.map(([path, file]) => [path, strippedOf.get(file) ?? file]),
      );
      const [name = ""] = goal(`program-${index}`, targets);
      return [
        {
          name: component.name,
          project: { name: project.id.name, dir: project.dir },
          file: output,
          goal: name,
          install,
          compilerDirs,
          test: component.test && testSettingsIn(component.test, binary.variant),
        },
      ];
    });
    const shipped = [
      ...main.flatMap((it) => products(it).stripped ?? products(it).portable ?? []),
      ...programs.flatMap((it) => (it.test ? [] : Object.values(it.install))),
    ];
    const stated = workspaceNative(this.locator.projects).platforms.get(target.platform)?.runner;
    return {
      ...this.#ninjaRun(variant),
      forHost: this.#runForHost(variant),
      likelyCauses: [...this.binaries.uncompiled],
      goals: {
        build,
        test: goal("test", targetsOf(tests)),
        ship: [...build, ...goal("ship", shipped)],
      },
      programs,
      runner: stated ?? runnerFor(target.machine, inputs),
      compileCommands: join(this.#dir, COMPILE_COMMANDS),
    };
  }

  /** Writes the files for all the variants that were asked for. Returns those that must stay so. */
  write(): string[] {
    const root = this.workspace.root.dir;
    const { steps } = this;
    const dir = this.#dir;
    const launcherLength = this.#launcher.command.length;
    const cache = this.workspace.cache.root;
    const [launcher, hostTargets] = [this.#launcher, this.#hostTargets];
    const site = { root, cache, dir, launcher, hostTargets, context: this.context };
    const tracked = new TrackedSteps(steps, site);
    const short = withResponseFiles(tracked.steps, dir, steps.formatPath, launcherLength);
    const ninja = formatNinja(short.steps, this.#goals, dir, steps.formatPath);
    const files = new Map([
      [join(dir, "build.ninja"), ninja],
      [join(dir, COMPILE_COMMANDS), compileCommandsOf(steps, root, launcherLength)],
      ...short.files,
      ...tracked.files,
      ...steps.files,
    ]);
    for (const [file, text] of files) writeIfChanged(file, text);
    noticeNewHeaders(steps, {
      root,
      cache,
      files: this.context.files,
      recordedDependencies: () => new BuildRecord(root, dir).dependencies(),
    });
    return [...files.keys(), ...steps.units.map(({ objectDir }) => join(objectDir, HEADER_LIST))];
  }

  #command(): string[] {
    const ninja = findNinja(this.session.settings.home, this.context.inputs);
    return [ninja, "-f", this.steps.formatPath(join(this.#dir, "build.ninja"))];
  }

  #ninjaRun(variant: string): NinjaRun {
    const toolEnv = this.context.target.toolchain.env ?? {};
    return { variant, dir: this.#dir, command: this.#command(), env: this.#launcher.env, toolEnv };
  }

  #runForHost(variant: string): NinjaRun["forHost"] {
    const host = this.toolMaker;
    if (!host) return undefined;
    const goal = `ws-tools-${variant}`;
    host.#goals.set(goal, [...this.#hostTargets]);
    // As goals of nothing they may be missing in a dry run, and are not watched as sources.
    for (const file of this.#hostTargets) this.#goals.set(this.steps.formatPath(file), []);
    return { ...host.#ninjaRun(variantName(host.context.target)), goal };
  }

  #toolFor({ project, variant }: Binary, generator: SourceGenerator): Tool | undefined {
    const reference = toolReference(this.locator, project, generator);
    if (!reference) return undefined;
    const maker = isBuiltForHost(reference, project, this.context.target) ? this.host() : this;
    const tool = findTool(reference, variant.flavor, maker.binaries, maker.context);
    const built = tool.binaries.flatMap((it) => maker.steps.productsOf(it).targets);
    if (maker !== this) for (const file of built) this.#hostTargets.add(file);
    return { ...tool, inputs: [...new Set([...tool.inputs, ...built])] };
  }
}
