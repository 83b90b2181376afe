/** What a component's Swift sources can import. */
import { basename, dirname, join } from "node:path";
import { formatCoordinate } from "../../../model/coordinate.ts";
import { distinctBy, groupBy } from "../../../platform/collections.ts";
import { WsError } from "../../../platform/error.ts";
import type { GraphContext } from "../../graph/context.ts";
import { type Binary, compileClosure, importClosure, type Library } from "../../graph/library.ts";
import type { ModuleRequest } from "../toolchain.ts";
import { headersOf, isModuleMap, moduleHeaders } from "./module-map.ts";

/** The module as tests import it. Only a library that is not optimised serves them as it is. */
export function testableModule(
  file: string,
  linkage: Binary["linkage"],
  optimized: boolean,
): string {
  if (!optimized && linkage !== "executable") return file;
  return join(dirname(file), "testable", basename(file));
}

function ownerOf({ origin: { module, component } }: Library): string {
  return `${component ?? module.name} of ${formatCoordinate(module)}`;
}

/** Two linkages of one library are no rivals, nor are C libraries that may never be imported. */
export function checkModuleNames({ component, library, tested, dependencies }: Binary): void {
  if (!library.swift) return;
  const all = [library, ...importClosure([...(tested ? [tested.library] : []), ...dependencies])];
  for (const [name, group] of groupBy(all, (it) => it.module)) {
    const rivals = distinctBy(group, (it) => ownerOf(it).replace(/-(static|shared) of /, " of "));
    if (rivals.length === 1 || !rivals.some((it) => it.swift)) continue;
    throw new WsError("manifest.native", `${component.name} meets two modules named ${name}`, {
      position: component.position,
      details: rivals.map(ownerOf),
      hint: "give one of them another `module`",
    });
  }
}

/** Undefined for a binary without Swift. */
export function moduleRequestOf(
  binary: Binary,
  { files, target }: GraphContext,
): ModuleRequest | undefined {
  const { library, tested, component, settings } = binary;
  if (!library.swift) return undefined;
  const roots = [...(tested ? [tested.library] : []), ...binary.dependencies];
  const needed = importClosure(roots);
  const headers = new Map<string, readonly string[]>();
  const moduleMaps = new Set<string>();
  const hasHeaders = (it: Library): boolean => it.swift?.mixed ?? true;
  for (const each of [library, ...needed].filter(hasHeaders)) {
    const all = headersOf(each, files);
    const maps = all.filter(isModuleMap);
    for (const file of maps) moduleMaps.add(file);
    if (maps.length === 0 && (all.length > 0 || each.swift) && !headers.has(each.module))
      headers.set(each.module, moduleHeaders(each, all));
  }
  const declared = new Set(compileClosure(roots).map((it) => it.module));
  const isModule = (it: Library): boolean => !!it.swift || headers.has(it.module);
  const own = [settings, ...(tested ? [tested.settings] : [])];
  return {
    name: library.module,
    ...library.swift,
    hasTests: component.test?.framework === "xctest",
    modules: needed.flatMap((each) => {
      if (!each.swift) return [];
      const file =
        each === tested?.library
          ? testableModule(each.swift.file, tested.linkage, target.buildType.optimized)
          : each.swift.file;
      return { ...each.swift, file, owner: ownerOf(each) };
    }),
    headers,
    moduleMaps: [...moduleMaps],
    includeDirs: [...binary.includeDirs, ...needed.flatMap((it) => it.includeDirs)],
    defines: [
      ...new Set([
        ...own.flatMap((it) => [...it.publicDefines, ...it.defines]),
        ...needed.flatMap((it) => it.defines),
      ]),
    ],
    args: needed.flatMap((it) => it.compileArgs),
    undeclared: needed
      .filter((it) => isModule(it) && !declared.has(it.module))
      .map((it) => it.module),
  };
}
