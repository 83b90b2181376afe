/** Builds a solution or project of Visual Studio's, with its dependencies' property sheet. */
import { escapeMsbuild } from "../../exports/msbuild.ts";
import { WsError } from "../../platform/error.ts";
import { findMsbuild } from "../toolchains/msvc/visual-studio.ts";
import type { ExternalBuild } from "./external-build.ts";

export function buildWithMsbuild(job: ExternalBuild): Promise<void> {
  const { target, variant, args, jobs, env } = job;
  const msbuild = findMsbuild(job);
  if (!msbuild)
    throw new WsError("native.toolchain", "MSBuild was not found", {
      hint: "install Visual Studio or its Build Tools, or put msbuild on PATH",
    });
  const properties = {
    Configuration: variant.configuration,
    Platform: variant.platform,
    ForceImportBeforeCppTargets: env.WS_PROPS,
  };
  const definitions = Object.entries(properties).map(
    ([name, value = ""]) => `/p:${name}=${escapeMsbuild(value).replaceAll(",", "%2C")}`,
  );
  const parallel = /xbuild$/.test(msbuild) ? [] : [jobs ? `/m:${jobs}` : "/m"];
  return job.run([msbuild, target, "/nologo", "/v:minimal", ...parallel, ...definitions, ...args]);
}
