import type { Variant } from "../../model/configuration-set.ts";
import type { Project } from "../../model/project.ts";

/** One variant of a project that another build system makes. */
export interface Job {
  readonly root: string;
  readonly project: Project;
  readonly variant: Variant;
  /** The manifest's own, with the axes filled in. */
  readonly args: readonly string[];
  readonly jobs: number | undefined;
  /** In the project's folder, with its dependencies on the search paths. Throws if it fails. */
  run(command: readonly string[]): Promise<void>;
}
