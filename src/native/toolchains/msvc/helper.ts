/** The parts of a build with MSVC that ws runs itself. See cli/msvc-step.ts. */
import { bundlePath } from "../../../platform/bundle-path.ts";
import type { Inputs } from "../../../platform/fs/inputs.ts";

/** What can be settled only once the objects exist. Paths are as the linker gets them. */
export interface LinkPreparation {
  /** The .def file to write, from these objects and archives. */
  readonly exports?: { readonly file: string; readonly from: readonly string[] };
  /** The response file to write: with `flags`, unless one of the resources is a manifest. */
  readonly manifest?: {
    readonly file: string;
    readonly flags: readonly string[];
    readonly resources: readonly string[];
  };
}

export type HelperJob = "prepare" | "check" | "translate";

export function msvcHelper(job: HelperJob, inputs: Inputs): string[] {
  const program = [process.execPath, bundlePath("msvc-step.cjs")];
  for (const file of program) inputs.exists(file);
  return [...program, job];
}
