/** Builds with any program, which learns the variant from its arguments and its environment. */
import { join } from "node:path";
import { fillAxes } from "../../model/configuration-set.ts";
import { configureIfChanged } from "./configured.ts";
import type { BuildSystem, ExternalBuild } from "./external-build.ts";
import { notingLeftovers, readLeftovers } from "./leftovers.ts";
import { makeVariables } from "./make-variables.ts";
import { checkNoCodeIsReused } from "./reused-code.ts";
import { copySources, sourcesIn, statesOf } from "./source-copy.ts";
import { stageInPlace } from "./staging.ts";

/** Without what the command made when it ran in the project's folder. */
async function refreshCopy(job: ExternalBuild, settings: unknown): Promise<void> {
  const { dir } = job.project;
  const made = new Set(readLeftovers(job).files.flatMap((it) => (it.isNew ? it.path : [])));
  const paths = sourcesIn(job, dir).filter((it) => !made.has(it));
  const files = paths.map((it) => join(dir, it));
  await configureIfChanged(job, [settings, statesOf(job, files)], async () =>
    copySources(job, dir, paths),
  );
}

async function build(job: ExternalBuild): Promise<string | undefined> {
  const { env, args } = makeVariables(job);
  const words = [fillAxes(job.target, job.variant), ...args];
  if (job.buildWith.inCopy) {
    await refreshCopy(job, [words, env]);
    return stageInPlace(job, () => job.run(words, { env, cwd: job.buildDir }));
  }
  const staged = await stageInPlace(job, () => notingLeftovers(job, () => job.run(words, { env })));
  if (staged) checkNoCodeIsReused(job, staged);
  return staged;
}

export const command: BuildSystem = { toolchain: "optional", build };
