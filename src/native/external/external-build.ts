import type { FlatUsage } from "../../exports/usage.ts";
import type { TestCase } from "../../formats/junit.ts";
import type { Variant } from "../../model/configuration-set.ts";
import type { BuildWith, ComponentSettings, Instrumentation, Machine } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import type { Emit } from "../../platform/events.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import type { Completion } from "../../platform/process/run.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";

export interface RunOptions {
  /** Default: the project's folder. */
  readonly cwd?: string;
  /** Added to the job's. */
  readonly env?: NodeJS.ProcessEnv;
}

/** One variant of a project that another build system makes. */
export interface ExternalBuild {
  readonly root: string;
  readonly project: Project;
  readonly buildWith: BuildWith;
  readonly variant: Variant;
  readonly machine: Machine;
  readonly isCross: boolean;
  /** Whether `root` is deleted after the build, but for the install tree. */
  readonly isTemporary?: boolean;
  /** What the manifest names: a folder, a solution or a program. */
  readonly target: string;
  /** The manifest's own, with the axes filled in. */
  readonly args: readonly string[];
  /** `build/<variant>/<tool>`, for a system that configures, or a command's copy of the sources. */
  readonly buildDir: string;
  readonly jobs: number | undefined;
  readonly optimized: boolean;
  /** The build type's, with the paths in them made absolute. */
  readonly settings: ComponentSettings;
  /** Its flags are among the `settings`, if there is a toolchain. */
  readonly instrumentation: Instrumentation;
  /** What it takes to use all that the project declares. */
  readonly dependencies: FlatUsage;
  /** The compiler cache, if there is one. */
  readonly launcher: readonly string[];
  /** What runs its programs on the host: empty if they run as they are, null if nothing can. */
  readonly runner: readonly string[] | null;
  readonly inputs: Inputs;
  /** With the project's dependencies on the search paths. */
  readonly env: NodeJS.ProcessEnv;
  /** There is one if the build system requires it. */
  readonly toolchain?: Toolchain;
  readonly emit: Emit;
  findNinja(): string;
  /** Throws if it fails. */
  run(command: readonly string[], options?: RunOptions): Promise<void>;
}

export interface TestSelection {
  /** Whether all tests are wanted. */
  readonly isAll: boolean;
  includes(name: string): boolean;
  /** A free path for the tool's report. */
  readonly report: string;
}

export interface ExternalTestRun {
  readonly completion: Completion;
  readonly cases: readonly Omit<TestCase, "suite">[];
}

export interface BuildSystem {
  /** With `optional`, it also runs where ws finds no compiler. */
  readonly toolchain: "required" | "optional" | "unused";
  /** Returns the folder that holds just what it installed, or undefined if it installs nothing. */
  build(job: ExternalBuild): Promise<string | undefined>;
  /** After `build`. Undefined if it has no test among those that are selected. */
  test?(job: ExternalBuild, selection: TestSelection): Promise<ExternalTestRun | undefined>;
}
