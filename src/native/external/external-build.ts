import type { Variant } from "../../model/configuration-set.ts";
import type { Project } from "../../model/project.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";

/** One variant of a project that another build system makes. */
export interface ExternalBuild {
  readonly root: string;
  readonly project: Project;
  readonly variant: Variant;
  /** What the manifest names: a folder, a solution or a program. */
  readonly target: string;
  /** The manifest's own, with the axes filled in. */
  readonly args: readonly string[];
  readonly jobs: number | undefined;
  readonly optimized: boolean;
  /** The compiler cache, if there is one. */
  readonly launcher: readonly string[];
  readonly inputs: Inputs;
  /** With the project's dependencies on the search paths. */
  readonly env: NodeJS.ProcessEnv;
  /** Only for a build system that `usesToolchain`. */
  readonly toolchain?: Toolchain;
  findNinja(): string;
  /** In the project's folder. Throws if it fails. */
  run(command: readonly string[]): Promise<void>;
}

export interface BuildSystem {
  /** Whether ws chooses the compiler for it. */
  readonly usesToolchain: boolean;
  build(job: ExternalBuild): Promise<void>;
}
