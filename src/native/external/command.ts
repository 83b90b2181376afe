/** Builds with any program, which learns the variant from its arguments and its environment. */
import { fillAxes } from "../../model/configuration-set.ts";
import type { BuildSystem, ExternalBuild } from "./external-build.ts";
import { makeVariables } from "./make-variables.ts";
import { stageInPlace } from "./staging.ts";

function build(job: ExternalBuild): Promise<string | undefined> {
  const { env, args } = makeVariables(job);
  return stageInPlace(job, () => job.run([fillAxes(job.target, job.variant), ...args], { env }));
}

export const command: BuildSystem = { toolchain: "optional", build };
