/** What one component comes to in one variant and linkage. */
import { join } from "node:path";
import {
  type Component,
  type ComponentSettings,
  type Conditional,
  holdsIn,
  joinSettings,
  type LibraryReference,
} from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { frameworkParts } from "../testing/frameworks.ts";
import { sonameOf, versionedNames } from "../toolchains/file-names.ts";
import { checkModuleNames } from "../toolchains/swift/imports.ts";
import type { GraphContext } from "./context.ts";
import { exportSettings } from "./export-header.ts";
import { fileSettingsOf } from "./file-settings.ts";
import { filledFilesOf } from "./filled-files.ts";
import { asSources, layoutOf, type SourceLayout } from "./layout.ts";
import {
  type Binary,
  emptyLibrary,
  isSwift,
  type Library,
  type SourceFile,
  type SwiftModule,
} from "./library.ts";
import { uncompiledError } from "./other-languages.ts";
import { variantDir } from "./output-folders.ts";
import { resolveWhole } from "./whole-archives.ts";

interface BinarySpec extends Pick<Binary, "project" | "component" | "linkage"> {
  readonly flavor: string | undefined;
}

/** The rest of the graph, as one component sees it. */
interface ComponentLookup {
  resolve(use: LibraryReference): readonly Library[];
  sibling(name: string | undefined, kinds: readonly Component["kind"][]): Binary | undefined;
}

/** The name by which a package's specification knows one linkage of a library. */
export function publicName({ name, linkages }: Component, linkage: Binary["linkage"]): string {
  return linkage === (linkages[0] ?? linkage) ? name : `${name}-${linkage}`;
}

interface EffectiveSettings {
  readonly settings: ComponentSettings;
  readonly layout: SourceLayout;
  /** Those whose conditions hold. */
  readonly parts: readonly Conditional[];
}

/** Swift works beside the platform's toolchain, so its conditions hold where there is Swift. */
function effectiveSettings(
  { project, component, linkage, flavor = "" }: BinarySpec,
  { target, files }: GraphContext,
): EffectiveSettings {
  const under = (...toolchains: string[]): EffectiveSettings => {
    const circumstances = {
      platform: [target.platform],
      configuration: [target.configuration],
      os: [target.machine.os],
      flavor: [flavor],
      toolchain: [target.toolchain.kind, target.toolchain.name, ...toolchains],
      linkage: [linkage],
    };
    const parts = component.parts.filter(({ conditions }) => holdsIn(conditions, circumstances));
    const ofAll = parts.flatMap((it) => (it.files ? [] : it.settings));
    const ofExports = exportSettings(component, linkage, target.machine);
    const settings = joinSettings([target.buildType.settings, ofExports, ...ofAll]);
    return { settings, parts, layout: layoutOf(project, component, settings, files) };
  };
  const plain = under();
  return plain.layout.sources.some(isSwift) ? under("swift") : plain;
}

/** Each module has a folder to itself, so that only those who depend on it can import it. */
function swiftModuleOf(
  { component, linkage }: BinarySpec,
  sources: readonly SourceFile[],
  dir: string,
): SwiftModule | undefined {
  if (!sources.some(isSwift)) return undefined;
  const differs = component.parts.some(({ conditions }) => conditions.linkage);
  const name = differs ? publicName(component, linkage) : component.name;
  // Under a new name it must not lie beside its former self, which could still be imported.
  const own = component.module === component.name ? name : `${name}.${component.module}`;
  const folder =
    linkage === "executable"
      ? join("obj", component.name, `${own}.module`)
      : join("lib", "swift", own);
  const file = join(dir, folder, `${component.module}.swiftmodule`);
  return { file, mixed: !sources.every(isSwift) };
}

function withoutSources({ name, kind, position }: Component): WsError {
  const otherwise = kind === "library" ? "; for headers alone, set linkage: headers" : "";
  return new WsError("manifest.native", `${name} has no sources`, {
    position,
    hint: `put them into src/${name}/cpp or src/${name}/swift, or name them with \`sources\`${otherwise}`,
  });
}

export function binaryOf(
  subject: BinarySpec,
  context: GraphContext,
  around: ComponentLookup,
): Binary {
  const { project, component, linkage, flavor } = subject;
  const { platform, configuration, machine, toolchain } = context.target;
  const variant = { platform, configuration, flavor };
  const tested = around.sibling(component.test?.component, ["library", "executable"]);
  const { settings, layout, parts } = effectiveSettings(subject, context);
  const dir = variantDir(project, variant);
  const generatedDir = join(dir, "generated", component.name);
  const filled = filledFilesOf({ project, component, variant, settings, generatedDir }, context);
  const generated = [
    ...filled.keys(),
    ...settings.generate.flatMap(({ outputs }) => outputs.map((it) => join(generatedDir, it))),
  ];
  const sources = linkage === "headers" ? [] : [...layout.sources, ...asSources(generated)];
  const linksWhole: Library[] = [];
  const resolve = (use: LibraryReference): readonly Library[] => {
    if (!use.wholeArchive) return around.resolve(use);
    const libraries = resolveWhole(use, around.resolve);
    linksWhole.push(...libraries);
    return libraries;
  };
  const api = settings.api.flatMap(resolve);
  const declared = settings.implementation.flatMap(resolve);
  const inherited = [
    ...declared.filter((it) => it !== tested?.library),
    ...(tested?.dependencies ?? []),
  ];
  const implementation = [
    ...inherited,
    ...frameworkParts(component, sources, [...api, ...inherited], context),
  ];
  const takesObjects = tested || [...api, ...declared].some((it) => it.linkFiles.length > 0);
  const uncompiled = linkage === "headers" ? [] : layout.uncompiled;
  if (linkage !== "headers" && sources.length === 0 && !takesObjects)
    throw uncompiled[0]
      ? uncompiledError(project, component, uncompiled)
      : withoutSources(component);
  const names = linkage === "headers" ? undefined : toolchain.filesOf(linkage, component.baseName);
  const versions = linkage === "shared" ? component : {};
  const [output, ...versionLinks] = names ? versionedNames(join(dir, names.main), versions) : [];
  const linkFile = names?.link === names?.main ? output : names?.link && join(dir, names.link);
  // A DLL of resources alone exports nothing, so it has no import library.
  const isResourceOnly =
    linkage === "shared" &&
    machine.os === "windows" &&
    sources.length > 0 &&
    sources.every(({ language }) => language === "rc");
  const publicDirs = [...layout.publicDirs, ...(generated.length > 0 ? [generatedDir] : [])];
  const origin = { module: project.id, component: publicName(component, linkage) };
  const library: Library = {
    ...emptyLibrary(component.name, origin),
    linkage: linkage === "executable" ? "static" : linkage,
    isBuiltHere: true,
    includeDirs: publicDirs,
    module: component.module,
    swift: swiftModuleOf(subject, sources, dir),
    defines: settings.publicDefines,
    linkFiles: linkFile && !isResourceOnly ? [linkFile] : [],
    runtimeFiles: output && linkage === "shared" ? [output] : [],
    sonames:
      output && versionLinks.length > 1
        ? new Map([[output, sonameOf(output, component)]])
        : undefined,
    ...{ versionLinks, linksWhole },
    systemLibraries: linkage === "shared" ? [] : settings.systemLibraries,
    languages: [...new Set(sources.map(({ language }) => language))],
    ...{ generated, flavor, api, implementation },
  };
  const binary = {
    ...{ project, component, variant, linkage, settings },
    ...{ dir, generatedDir, filled, uncompiled, sources, tested, library },
    includeDirs: [
      ...new Set([...publicDirs, ...layout.privateDirs, ...(tested?.includeDirs ?? [])]),
    ],
    ofFiles: fileSettingsOf(parts, { project, component, sources, generatedDir }, context.files),
    dependencies: [...api, ...implementation],
    output,
  };
  checkModuleNames(binary);
  return binary;
}
