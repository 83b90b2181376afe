/** A library that does not describe itself: as its `usage` says, or else by the usual layouts. */
import { basename, resolve } from "node:path";
import type { Linkage, Usage } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import type { Library } from "../graph/library.ts";
import { checkMachine, isSharedObject, linksDynamically } from "./library-files.ts";
import { runtimeNeedsOf } from "./runtime-files.ts";
import { requiredFlags } from "./system-packages.ts";
import {
  inOneLinkage,
  type ModuleFolder,
  usualIncludeDirs,
  usualLibraries,
  withAxes,
} from "./usual-layout.ts";

function statedIncludeDir(name: string, text: string, module: ModuleFolder): string {
  const folders = withAxes(text, module).map((it) => resolve(module.dir, it));
  const found = folders.find((it) => module.context.files.isFolder(it));
  if (found) return found;
  throw new WsError("native.missing", `${name}: the include folder ${folders[0]} does not exist`, {
    hint: "correct includeDirs, or map the configuration that holds it",
  });
}

function statedLibraries(name: string, text: string, module: ModuleFolder): readonly string[] {
  const patterns = withAxes(text, module);
  for (const pattern of patterns) {
    const found = module.context.files.matching(module.dir, pattern);
    if (found.length > 0) return found;
  }
  const message = `${name}: no library matches "${patterns[0]}" in ${module.dir}`;
  throw new WsError("native.missing", message, {
    hint: "correct libraries, or map the configuration that holds it",
  });
}

/** Takes nothing but what `usage` says. */
export function statedLibrary(
  base: Library,
  module: ModuleFolder,
  usage: Usage,
  found: Partial<Pick<Library, "includeDirs" | "linkFiles">> = {},
): Library {
  const { dir, context } = module;
  const { machine, toolchain } = context.target;
  const {
    includeDirs = usage.includeDirs?.map((it) => statedIncludeDir(base.name, it, module)) ?? [],
    linkFiles = usage.libraries?.flatMap((it) => statedLibraries(base.name, it, module)) ?? [],
  } = found;
  checkMachine(base.name, linkFiles, machine);
  return {
    ...base,
    linkage:
      linkFiles.length === 0 ? "headers" : linkFiles.every(isSharedObject) ? "shared" : "static",
    includeDirs,
    defines: usage.defines ?? [],
    linkFiles,
    ...runtimeNeedsOf(linkFiles, dir, context),
    systemLibraries: usage.systemLibraries ?? [],
    // Nothing tells what an archive was written in.
    languages: linkFiles.length > 0 && toolchain.languages.includes("cpp") ? ["cpp"] : [],
    ...requiredFlags(base.name, usage.pkgConfig, context),
  };
}

/** Looks in the usual places for what `usage` leaves unsaid. */
export function guessedLibrary(
  base: Library,
  module: ModuleFolder,
  usage: Usage,
  preferred: Linkage,
): Library {
  const [first = module.dir, ...others] = usualIncludeDirs(module);
  return statedLibrary(base, module, usage, {
    includeDirs: usage.includeDirs ? undefined : [first, ...others],
    linkFiles: usage.libraries
      ? undefined
      : inOneLinkage(usualLibraries(module), preferred, module.context),
  });
}

/** Refuses files of another linkage than was asked for. */
export function checkLinkage({ name, linkFiles }: Library, linkage: Linkage | undefined): void {
  if (linkage !== "shared" && linkage !== "static") return;
  const others = linkFiles.filter((file) => linksDynamically(file) !== (linkage === "shared"));
  // Shared libraries may come with an archive that has no other form, such as one with `main`.
  if (others.length === 0 || (linkage === "shared" && others.length < linkFiles.length)) return;
  const names = others.map((file) => basename(file)).join(", ");
  throw new WsError("native.unknown", `${name} has no ${linkage} form of ${names}`, {
    hint: `leave the linkage out, or use a version that has ${linkage} libraries`,
  });
}
