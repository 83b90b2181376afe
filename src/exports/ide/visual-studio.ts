/** A solution of Makefile projects, which show the sources and leave the building to ws. */
import { dirname, relative } from "node:path";
import { element, type XmlNode } from "../../formats/xml-writer.ts";
import { type Variant, variantName } from "../../model/configuration-set.ts";
import { statedStandard } from "../../native/toolchains/standards.ts";
import { quoteForBatch } from "../../platform/process/quoting.ts";
import { escapeMsbuild, msbuildList, msbuildProject, variantCondition } from "../msbuild.ts";
import { buildTaskOf, type IdeModel, type IdeTarget, stableId, taskArgs } from "./ide-model.ts";

const CPP_PROJECT = "{8BC9CEB8-8B4A-11D0-8D11-00A0C91BC942}";
const PLATFORMS = ["x64", "Win32", "ARM64", "ARM"];

function guidOf(...names: string[]): string {
  return `{${stableId(32, ...names).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")}}`;
}

/** Visual Studio lacks flavors and custom platforms, so those become part of the configuration. */
function namesOf(variant: Variant): [configuration: string, platform: string] {
  const { platform = "" } = variant;
  const known = PLATFORMS.find((it) => it.toLowerCase() === platform.toLowerCase());
  return known
    ? [variantName({ ...variant, platform: undefined }), known]
    : [variantName(variant), "x64"];
}

function properties(
  attributes: XmlNode["attributes"],
  values: Record<string, string | undefined>,
): XmlNode {
  const children = Object.entries(values).map(([name, it]) => it && element(name, {}, it));
  return element("PropertyGroup", attributes, children);
}

function itemsOf({ sources, headers, project }: IdeTarget): [type: string, file: string][] {
  const typeOf = (file: string): string =>
    file.endsWith(".rc") ? "ResourceCompile" : /\.(s|sx|asm)$/i.test(file) ? "None" : "ClCompile";
  return [
    ...sources.map((it): [string, string] => [typeOf(it), it]),
    ...headers.map((it): [string, string] => ["ClInclude", it]),
    ["None", project.manifest],
  ];
}

function formatProject(ide: IdeModel, part: IdeTarget): string {
  const when = (variant: Variant): XmlNode["attributes"] => ({
    Condition: variantCondition(...namesOf(variant)),
  });
  const line = (args: readonly string[]): string =>
    escapeMsbuild([...ide.ws, ...args].map(quoteForBatch).join(" "));
  const importing = (file: string): XmlNode =>
    element("Import", { Project: `$(VCTargetsPath)\\Microsoft.Cpp.${file}` });
  const settingsFor = (variant: Variant): XmlNode[] => {
    const setup = part.setups.get(variantName(variant));
    if (!setup) return [];
    const build = line(taskArgs(ide, buildTaskOf(part, ide), variant));
    const clean = line(taskArgs(ide, "clean"));
    const standard = statedStandard("cpp", setup.standards)?.replace(/^gnu/, "c");
    return [
      properties(when(variant), {
        NMakeBuildCommandLine: build,
        NMakeCleanCommandLine: clean,
        NMakeReBuildCommandLine: `${clean} && ${build}`,
        NMakeOutput: setup.output && escapeMsbuild(setup.output),
        NMakeIncludeSearchPath: msbuildList(setup.includeDirs),
        NMakePreprocessorDefinitions: msbuildList(setup.defines),
        AdditionalOptions: standard && escapeMsbuild(`/std:${standard}`),
        LocalDebuggerWorkingDirectory: escapeMsbuild(part.project.dir),
      }),
    ];
  };
  const configurations = ide.variants
    .map(namesOf)
    .map(([configuration, platform]) =>
      element("ProjectConfiguration", { Include: `${configuration}|${platform}` }, [
        element("Configuration", {}, configuration),
        element("Platform", {}, platform),
      ]),
    );
  const items = itemsOf(part).map(([type, it]) => element(type, { Include: escapeMsbuild(it) }));
  const children = [
    element("ItemGroup", { Label: "ProjectConfigurations" }, configurations),
    properties({ Label: "Globals" }, { ProjectGuid: guidOf(part.name), Keyword: "MakeFileProj" }),
    importing("Default.props"),
    ...ide.variants.map((it) =>
      properties(
        { ...when(it), Label: "Configuration" },
        { ConfigurationType: "Makefile", PlatformToolset: "$(DefaultPlatformToolset)" },
      ),
    ),
    importing("props"),
    ...ide.variants.flatMap(settingsFor),
    element("ItemGroup", {}, items),
    importing("targets"),
  ];
  return msbuildProject(children, { DefaultTargets: "Build" });
}

/** Shows the files in their folders. */
function formatFilters(part: IdeTarget): string {
  const stepsTo = (file: string): string[] =>
    relative(part.project.dir, dirname(file))
      .split(/[/\\]/)
      .filter((it) => it && it !== "..")
      .map(escapeMsbuild);
  const items = itemsOf(part).map(([type, file]) => ({ type, file, steps: stepsTo(file) }));
  const folders = new Set(
    items.flatMap(({ steps }) => steps.map((_, index) => steps.slice(0, index + 1).join("\\"))),
  );
  const filters = [...folders].map((it) =>
    element("Filter", { Include: it }, [element("UniqueIdentifier", {}, guidOf(part.name, it))]),
  );
  const files = items.map(({ type, file, steps }) =>
    element(type, { Include: escapeMsbuild(file) }, [
      steps.length > 0 && element("Filter", {}, steps.join("\\")),
    ]),
  );
  return msbuildProject([element("ItemGroup", {}, filters), element("ItemGroup", {}, files)]);
}

function formatSolution({ parts, variants }: IdeModel): string {
  const section = (name: string, time: string, lines: readonly string[]): string[] => [
    `\tGlobalSection(${name}) = ${time}`,
    ...lines.map((it) => `\t\t${it}`),
    "\tEndGlobalSection",
  ];
  const nameOf = (variant: Variant): string => namesOf(variant).join("|");
  const names = variants.map((it) => `${nameOf(it)} = ${nameOf(it)}`);
  const choices = parts.flatMap((part) =>
    variants.flatMap((variant) => {
      // Building a test's project runs the tests, so it is left out of the solution's build.
      const isBuilt = part.kind !== "test" && part.setups.has(variantName(variant));
      return ["ActiveCfg", ...(isBuilt ? ["Build.0"] : [])].map(
        (key) => `${guidOf(part.name)}.${nameOf(variant)}.${key} = ${nameOf(variant)}`,
      );
    }),
  );
  return [
    "\uFEFF",
    "Microsoft Visual Studio Solution File, Format Version 12.00",
    "# Visual Studio Version 17",
    ...parts.flatMap(({ name }) => [
      `Project("${CPP_PROJECT}") = "${name}", "${name}.vcxproj", "${guidOf(name)}"`,
      "EndProject",
    ]),
    "Global",
    ...section("SolutionConfigurationPlatforms", "preSolution", names),
    ...section("ProjectConfigurationPlatforms", "postSolution", choices),
    "EndGlobal",
    "",
  ].join("\r\n");
}

export function visualStudioFiles(ide: IdeModel): [string, string][] {
  return [
    [`${ide.name}.sln`, formatSolution(ide)],
    ...ide.parts.flatMap((part): [string, string][] => [
      [`${part.name}.vcxproj`, formatProject(ide, part)],
      [`${part.name}.vcxproj.filters`, formatFilters(part)],
    ]),
  ];
}
