import type { ExportModel } from "../../exports/export-model.ts";
import { BUILD_SYSTEMS } from "./build-systems.ts";
import type { ExternalBuild } from "./external-build.ts";
import { finishInstallTree } from "./install-tree.ts";
import { discardStaged } from "./staging.ts";
import { recordUsage } from "./usage/record-usage.ts";

/** Builds, and makes the install tree. `newModel` is called once the files are there. */
export async function runJob(job: ExternalBuild, newModel: () => ExportModel): Promise<void> {
  const staged = await BUILD_SYSTEMS[job.buildWith.tool].build(job);
  if (staged) {
    finishInstallTree(job, staged);
    await recordUsage(job, newModel().view(job.variant));
  }
  discardStaged(job);
}
