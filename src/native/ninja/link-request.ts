/** What a toolchain is told to link for a binary. */
import { basename, dirname } from "node:path";
import type { Machine } from "../../model/native.ts";
import { distinctBy } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import type { BuildContext } from "../graph/context.ts";
import {
  type Binary,
  type Library,
  linkClosure,
  loadedDirectly,
  runtimeClosure,
} from "../graph/library.ts";
import { wholeArchivesIn } from "../graph/whole-archives.ts";
import type { LinkRequest } from "../toolchains/toolchain.ts";

interface LinkInputs extends Pick<LinkRequest, "output" | "final" | "objects" | "formatPath"> {
  readonly launchers: readonly Library[];
  readonly runtime: ReadonlyMap<string, string>;
}

/**
 * Each shared library that it needs, by where it goes below the variant's folder. Those of another
 * flavor get a folder of their own, since they have the same names.
 */
export function runtimeOf({ dependencies, variant }: Binary, { os }: Machine): Map<string, string> {
  const files = runtimeClosure(dependencies).flatMap(
    ({ runtimeFiles, sonames, flavor = variant.flavor }) => {
      const folder = os === "windows" ? "bin" : flavor === variant.flavor ? "lib" : `lib/${flavor}`;
      const nameOf = (file: string): string => sonames?.get(file) ?? basename(file);
      return runtimeFiles.map((file) => [`${folder}/${nameOf(file)}`, file] as const);
    },
  );
  const distinct = distinctBy(files, (pair) => pair.join());
  const clash = distinct.find(
    ([path], index) => distinct.findIndex(([other]) => other === path) < index,
  );
  if (!clash) return new Map(distinct);
  throw new WsError("native.collision", `one program needs two different ${basename(clash[0])}`, {
    details: distinct.filter(([path]) => path === clash[0]).map(([, file]) => file),
    hint: "use only one of them, link one statically, or give one of your own another baseName",
  });
}

function isLinkedIn({ linkage, linkFiles }: Library): boolean {
  return linkage !== "shared" || linkFiles.some((file) => /(?<!\.dll)\.a$/.test(file));
}

export function linkRequestOf(
  { dependencies, library, tested, linkage, settings, component }: Binary,
  { output, final, objects, launchers, runtime, formatPath }: LinkInputs,
  { target: { toolchain, buildType } }: BuildContext,
): LinkRequest {
  const isProgram = linkage === "executable";
  const own = [library, ...(tested ? [tested.library] : [])];
  const libraries = [...launchers, ...linkClosure(dependencies)];
  const linked = libraries.flatMap(({ linkFiles }) => linkFiles);
  const archives = dependencies.filter((it) => it.linkage === "static");
  const folders = [...new Set([...runtime.keys()].map(dirname))].filter((it) => it !== "lib");
  return {
    ...{ output, final, objects, libraries, formatPath },
    optimized: buildType.optimized,
    instrumentation: buildType.instrumentation,
    library: isProgram ? undefined : component,
    linkage: isProgram ? "executable" : "shared",
    importLibrary: library.linkFiles.find((file) => file !== final),
    whole: [
      ...(objects.length > 0 ? [] : archives.flatMap((it) => it.linkFiles)),
      ...libraries.flatMap((it) => it.wholeArchives ?? []),
      ...wholeArchivesIn(own),
    ],
    indirect: [...runtime.values()].filter((file) => !linked.includes(file)),
    loadedDirectly: loadedDirectly(dependencies),
    runtimeDirs: isProgram ? [...folders, "lib"].map((it) => `../${it}`) : ["."],
    languages: [...own, ...libraries.filter(isLinkedIn)].flatMap((it) => it.languages),
    compilerDirs: toolchain.compilerDirs?.([...own, ...runtimeClosure(dependencies)]) ?? [],
    isTest: component.kind === "test",
    hasTests: component.test?.framework === "xctest",
    settings: {
      ...settings,
      systemLibraries: [...(tested?.settings.systemLibraries ?? []), ...settings.systemLibraries],
      linkerArgs: [...(tested?.settings.linkerArgs ?? []), ...settings.linkerArgs],
    },
  };
}
