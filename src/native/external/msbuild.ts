/** Builds a solution or project of Visual Studio's, with its dependencies' property sheet. */
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { escapeMsbuild, msbuildList, msbuildProject } from "../../exports/msbuild.ts";
import { element, type XmlNode } from "../../formats/xml-writer.ts";
import type { ComponentSettings } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { writeIfChanged } from "../../platform/fs/files.ts";
import { quoteForWindows } from "../../platform/process/quoting.ts";
import { buildStateDir } from "../../workspace/outputs.ts";
import { findMsbuild } from "../toolchains/msvc/visual-studio.ts";
import type { BuildSystem, ExternalBuild } from "./external-build.ts";
import { platformInSolution } from "./solution-platform.ts";
import { stageInPlace } from "./staging.ts";

/** Undefined if the build type adds nothing. Only a target can tell C sources from C++ ones. */
function buildTypeSheet(settings: ComponentSettings): string | undefined {
  const { defines, cArgs, cppArgs, asmArgs, rcArgs, linkerArgs } = settings;
  if ([defines, cArgs, cppArgs, asmArgs, rcArgs, linkerArgs].flat().length === 0) return undefined;
  const options = (item: string, args: readonly string[]): XmlNode => {
    const line = escapeMsbuild(args.map(quoteForWindows).join(" "));
    return element("AdditionalOptions", {}, `%(${item}.AdditionalOptions) ${line}`);
  };
  const macros = element(
    "PreprocessorDefinitions",
    {},
    `${msbuildList(defines)};%(PreprocessorDefinitions)`,
  );
  const compile = (comparison: string, args: readonly string[]): XmlNode =>
    element("ClCompile", { Condition: `'%(Extension)'${comparison}'.c'` }, [
      options("ClCompile", args),
    ]);
  return msbuildProject([
    element("ItemDefinitionGroup", {}, [
      element("ClCompile", {}, [macros]),
      element("ResourceCompile", {}, [macros, options("ResourceCompile", rcArgs)]),
      element("MASM", {}, [macros, options("MASM", asmArgs)]),
      element("Link", {}, [options("Link", linkerArgs)]),
    ]),
    element("Target", { Name: "WsBuildType", BeforeTargets: "ClCompile" }, [
      element("ItemGroup", {}, [compile("==", cArgs), compile("!=", cppArgs)]),
    ]),
  ]);
}

function platformFor({
  project,
  target,
  variant: { platform },
}: ExternalBuild): string | undefined {
  const file = resolve(project.dir, target);
  if (!platform || !/\.slnx?$/i.test(file) || !existsSync(file)) return platform;
  return platformInSolution(readFileSync(file, "utf8"), platform);
}

/** Only the project knows its toolset, and so the flags. A property in `args` settles the matter. */
function warnOfInstrumentation({
  project,
  variant,
  instrumentation,
  args,
  emit,
}: ExternalBuild): void {
  const { sanitize = [], coverage, lto } = instrumentation;
  const features = [
    ...sanitize.map((it) => [`sanitize: ${it}`, it === "address" ? "EnableASAN" : undefined]),
    ...(coverage ? [["coverage"]] : []),
    ...(lto ? [["lto", "WholeProgramOptimization"]] : []),
  ];
  for (const [feature, property] of features) {
    if (property && args.some((it) => new RegExp(`[:;,]${property}=`, "i").test(it))) continue;
    emit({
      type: "warning",
      message: `${project.id.name}: ws does not pass ${feature} on to MSBuild`,
      hint: `set ${property ?? "it"} in the project's own configuration ${variant.configuration}`,
    });
  }
}

function build(job: ExternalBuild): Promise<string | undefined> {
  const { target, variant, args, jobs, env } = job;
  const program = findMsbuild(job);
  if (!program)
    throw new WsError("native.toolchain", "MSBuild was not found", {
      hint: "install Visual Studio or its Build Tools, or put msbuild on PATH",
    });
  warnOfInstrumentation(job);
  const properties: Record<string, string | undefined> = {
    Configuration: variant.configuration,
    Platform: platformFor(job),
    ForceImportBeforeCppTargets: env.WS_PROPS,
  };
  const sheet = buildTypeSheet(job.settings);
  if (sheet) {
    const file = join(buildStateDir(job.root), "flags", `${variant.configuration}.props`);
    writeIfChanged(file, sheet);
    properties.ForceImportAfterCppTargets = file;
  }
  const definitions = Object.entries(properties).map(
    ([name, value = ""]) => `/p:${name}=${escapeMsbuild(value).replaceAll(",", "%2C")}`,
  );
  const parallel = /xbuild$/.test(program) ? [] : [jobs ? `/m:${jobs}` : "/m"];
  const command = [program, target, "/nologo", "/v:minimal", ...parallel, ...definitions, ...args];
  return stageInPlace(job, () => job.run(command));
}

/** A project names its own toolset. */
export const msbuild: BuildSystem = { toolchain: "unused", build };
