/** The build steps that ws runs itself, because they read what the compiler has just written. */
import { dirname, join } from "node:path";
import { bundlePath } from "../../../platform/bundle-path.ts";
import type { Inputs } from "../../../platform/fs/inputs.ts";
import type { ModuleRequest } from "../toolchain.ts";

/** See cli/swift-step.ts. */
export function helperCommand(
  job: "imports" | "tests",
  args: readonly string[],
  inputs: Inputs,
): string[] {
  const program = [process.execPath, bundlePath("swift-step.cjs")];
  for (const file of program) inputs.exists(file);
  return [...program, job, ...args];
}

/** Where the compiler describes the declarations of a module of tests. */
export function symbolsFile({ name, file }: ModuleRequest): string {
  return join(dirname(file), `${name}.symbols.json`);
}
