/** Property sheets, and what else is common to all files for MSBuild. */
import { element, formatXml, type XmlNode } from "../formats/xml-writer.ts";
import type { Library } from "../native/graph/library.ts";
import { asLibFile } from "../native/toolchains/msvc/toolchain.ts";
import { quoteForWindows } from "../platform/process/quoting.ts";
import { flatten } from "./usage.ts";

/** MSBuild reads these characters as references, wildcards and separators. */
export function escapeMsbuild(text: string): string {
  return text.replace(/[%$@;'?*]/g, (it) => `%${it.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function msbuildList(items: readonly string[]): string {
  return items.map(escapeMsbuild).join(";");
}

export function msbuildProject(
  children: readonly XmlNode[],
  attributes: XmlNode["attributes"] = {},
): string {
  const xmlns = "http://schemas.microsoft.com/developer/msbuild/2003";
  return formatXml(element("Project", { ...attributes, ToolsVersion: "4.0", xmlns }, children));
}

export function variantCondition(configuration: string, platform: string): string {
  return `'$(Configuration)|$(Platform)'=='${escapeMsbuild(configuration)}|${escapeMsbuild(platform)}'`;
}

export function formatSheet(libraries: readonly Library[]): string {
  const usage = flatten(libraries);
  const line = (args: readonly string[]): string =>
    escapeMsbuild(args.map(quoteForWindows).join(" "));
  const properties = {
    WsIncludeDirs: msbuildList(usage.includeDirs),
    WsDefines: msbuildList(usage.defines),
    WsCompileOptions: line(usage.compileArgs),
    WsLibraries: msbuildList([...usage.linkFiles, ...usage.systemLibraries.map(asLibFile)]),
    WsLinkOptions: line(usage.linkArgs),
    WsRuntimeDirs: msbuildList(usage.runtimeDirs),
    LocalDebuggerEnvironment: "PATH=$(WsRuntimeDirs);$(PATH)",
  };
  const adding = (setting: string, property: keyof typeof properties, separator = ";"): XmlNode =>
    element(setting, {}, `$(${property})${separator}%(${setting})`);
  const preprocessor = [
    adding("AdditionalIncludeDirectories", "WsIncludeDirs"),
    adding("PreprocessorDefinitions", "WsDefines"),
  ];
  const values = Object.entries(properties).map(([name, value]) => element(name, {}, value));
  return msbuildProject([
    element("PropertyGroup", {}, values),
    element("ItemDefinitionGroup", {}, [
      element("ClCompile", {}, [
        ...preprocessor,
        adding("AdditionalOptions", "WsCompileOptions", " "),
      ]),
      element("ResourceCompile", {}, preprocessor),
      element("Link", {}, [
        adding("AdditionalDependencies", "WsLibraries"),
        adding("AdditionalOptions", "WsLinkOptions", " "),
      ]),
    ]),
  ]);
}

/** The sheet that imports the one for the project's Platform and Configuration. */
export function formatChooser(
  sheets: readonly { platform: string; configuration: string; file: string }[],
): string {
  return msbuildProject(
    sheets.map(({ platform, configuration, file }) =>
      element("Import", {
        Project: `$(MSBuildThisFileDirectory)${escapeMsbuild(file)}`,
        Condition: variantCondition(configuration, platform),
      }),
    ),
  );
}
