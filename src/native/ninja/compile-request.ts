/** What a toolchain is told to compile for a binary. */
import { basename, isAbsolute, join, relative, resolve } from "node:path";
import type { ComponentSettings } from "../../model/native.ts";
import { keyOf } from "../../platform/digest.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import type { GraphContext } from "../graph/context.ts";
import { prefixOf } from "../graph/export-header.ts";
import { type Binary, compileClosure, importClosure } from "../graph/library.ts";
import { moduleRequestOf } from "../toolchains/swift/imports.ts";
import type { CompileRequest } from "../toolchains/toolchain.ts";
import { systemIncludeDirsOf } from "./system-headers.ts";

/** All in which two linkages of a library can differ, as plain data. */
type CompileFlags = Pick<
  CompileRequest,
  | "sources"
  | "module"
  | "includeDirs"
  | "systemIncludeDirs"
  | "defines"
  | "args"
  | "languageArgs"
  | "standards"
  | "settings"
> & { readonly ofFiles: readonly (readonly [string, ComponentSettings])[] };

/** The generated files that its sources may read. */
export function generatedFor({ library, tested, dependencies }: Binary): string[] {
  const used = (library.swift ? importClosure : compileClosure)(dependencies);
  return [library, ...(tested ? [tested.library] : []), ...used].flatMap((it) => it.generated);
}

export function compileFlagsOf(binary: Binary, root: string, context: GraphContext): CompileFlags {
  const { component, linkage, settings, tested } = binary;
  const isWindows = context.target.machine.os === "windows";
  const used = compileClosure(binary.dependencies);
  const exports = linkage === "shared" && isWindows ? [`${prefixOf(component)}_EXPORTS`] : [];
  const own = [settings, ...(tested ? [tested.settings] : [])].flatMap((it) => [
    ...it.publicDefines,
    ...it.defines,
  ]);
  return {
    // Resources mean nothing on other systems.
    sources: binary.sources.filter(({ language }) => language !== "rc" || isWindows),
    module: moduleRequestOf(binary, context),
    includeDirs: [...new Set([...binary.includeDirs, ...used.flatMap((it) => it.includeDirs)])],
    systemIncludeDirs: systemIncludeDirsOf(binary, used, root, context),
    ofFiles: [...binary.ofFiles],
    defines: [...new Set([...exports, ...own, ...used.flatMap((it) => it.defines)])],
    args: used.flatMap((it) => it.compileArgs),
    languageArgs: {
      c: used.flatMap((it) => it.languageArgs?.c ?? []),
      cpp: used.flatMap((it) => it.languageArgs?.cpp ?? []),
    },
    standards: [...new Set(used.flatMap((it) => it.standards ?? []))],
    settings: {
      ...settings,
      standard: [...(tested?.settings.standard ?? []), ...settings.standard],
      swiftVersion: [...(tested?.settings.swiftVersion ?? []), ...settings.swiftVersion],
      api: [],
      implementation: [],
    },
  };
}

export function compileRequestOf(
  { project, component, linkage, settings, dir }: Binary,
  flags: CompileFlags,
  objectDir: string,
  paths: Pick<CompileRequest, "hidden" | "formatPath">,
  { target }: GraphContext,
): CompileRequest {
  const header = settings.precompiledHeader.at(-1);
  return {
    ...flags,
    ...paths,
    ...{ name: component.name, linkage, objectDir },
    ofFiles: new Map(flags.ofFiles),
    visibility: component.visibility,
    instrumentation: target.buildType.instrumentation,
    optimized: target.buildType.optimized,
    precompiledHeader: header && resolve(project.dir, header),
    objectOf: (file) => {
      const way = relative(isWithin(dir, file) ? dir : project.dir, file);
      const isOutside = way.startsWith("..") || isAbsolute(way);
      return join(objectDir, isOutside ? `${keyOf(way, 8)}-${basename(file)}` : way);
    },
  };
}
