/** Property sheets, and what else is common to all files for MSBuild. */
import { element, formatXml, type XmlNode } from "../formats/xml-writer.ts";
import { asLibFile } from "../native/toolchains/msvc/link.ts";
import { quoteForWindows } from "../platform/process/quoting.ts";
import type { ExportedDependency } from "./export-model.ts";
import { type FlatUsage, flatten } from "./usage.ts";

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

function line(args: readonly string[]): string {
  return escapeMsbuild(args.map(quoteForWindows).join(" "));
}

/** Changes of the project's sources by language, which only their extension tells. */
function languageSettings({ languageArgs, standards }: FlatUsage): XmlNode[] {
  const years = { c: ["11", "17"], cpp: ["14", "17", "20"] };
  return (["c", "cpp"] as const).flatMap((language) => {
    const settings: XmlNode[] = [];
    const args = line(languageArgs[language]);
    if (args)
      settings.push(element("AdditionalOptions", {}, `%(ClCompile.AdditionalOptions) ${args}`));
    const year = /[012]\d$/.exec(standards[language] ?? "")?.[0] ?? "";
    const known = years[language];
    if (year >= (language === "c" ? "11" : "17")) {
      const name = language === "c" ? "LanguageStandard_C" : "LanguageStandard";
      const older = [
        "",
        "Default",
        ...known.filter((it) => it < year).map((it) => `std${language}${it}`),
      ];
      const isOlder = older.map((it) => `'%(ClCompile.${name})'=='${it}'`).join(" or ");
      const value = `std${language}${known.includes(year) ? year : "latest"}`;
      settings.push(element(name, { Condition: isOlder }, value));
    }
    const Condition = `'%(ClCompile.Extension)'${language === "c" ? "==" : "!="}'.c'`;
    return settings.length > 0 ? [element("ClCompile", { Condition }, settings)] : [];
  });
}

function beforeCompiling(offers: readonly ExportedDependency[], usage: FlatUsage): XmlNode[] {
  const settings = languageSettings(usage);
  const steps = offers.flatMap(({ problem }) =>
    problem ? [element("Warning", { Text: escapeMsbuild(`ws: ${problem.message}`) })] : [],
  );
  if (settings.length > 0) steps.push(element("ItemGroup", {}, settings));
  const attributes = { Name: "WsBeforeCompiling", BeforeTargets: "ClCompile" };
  return steps.length > 0 ? [element("Target", attributes, steps)] : [];
}

export function formatSheet(offers: readonly ExportedDependency[]): string {
  const usage = flatten(offers.flatMap((it) => it.defaults));
  const properties = {
    WsIncludeDirs: msbuildList(usage.includeDirs),
    WsDefines: msbuildList(usage.defines),
    WsCompileOptions: line(usage.compileArgs),
    WsLibraries: msbuildList([...usage.linkFiles, ...usage.systemLibraries.map(asLibFile)]),
    WsLinkOptions: line([...usage.whole.map((it) => `/WHOLEARCHIVE:${it}`), ...usage.linkArgs]),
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
    ...beforeCompiling(offers, usage),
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
