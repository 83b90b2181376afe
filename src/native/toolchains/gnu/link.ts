/** Linking with GCC and Clang: ELF, Mach-O, and PE through MinGW. */
import { basename, dirname, posix } from "node:path";
import type { Machine } from "../../../model/native.ts";
import type { Library } from "../../graph/library.ts";
import { isSharedObject } from "../../usage/library-files.ts";
import type { BuildStep, FormatPath, LinkRequest } from "../toolchain.ts";
import { isCpp } from "./compile.ts";
import type { Gnu } from "./tools.ts";

/** `-Wl,` would split a path at its commas. */
export const toLinker = (...args: string[]): string[] => args.flatMap((it) => ["-Xlinker", it]);

export function systemLibraryFlags(name: string): string[] {
  if (name.endsWith(".framework")) return ["-framework", basename(name, ".framework")];
  return [name.startsWith("-") ? name : `-l${name}`];
}

/** Named by its path, a library without a soname would be looked for at that very path. */
export function linkByName(file: string, formatPath: FormatPath): string[] {
  return [`-L${formatPath(dirname(file))}`, `-l:${basename(file)}`];
}

function fileFlags({ os }: Machine, file: string, { whole, formatPath }: LinkRequest): string[] {
  const path = formatPath(file);
  if (os === "macos") return whole.includes(file) ? toLinker("-force_load", path) : [path];
  if (whole.includes(file))
    return [...toLinker("--whole-archive"), path, ...toLinker("--no-whole-archive")];
  return isSharedObject(file) ? linkByName(file, formatPath) : [path];
}

function libraryFlags(machine: Machine, library: Library, request: LinkRequest): string[] {
  const files = library.linkFiles.flatMap((file) => fileFlags(machine, file, request));
  // The order among a foreign module's archives is not known.
  const grouped = library.linkFiles.length > 1 && machine.os !== "macos";
  return grouped ? [...toLinker("--start-group"), ...files, ...toLinker("--end-group")] : files;
}

function placementFlags(machine: Machine, request: LinkRequest): string[] {
  const { linkage, final, importLibrary, runtimeDirs, indirect, formatPath } = request;
  const isShared = linkage === "shared";
  const searching = (origin: string): string[] =>
    runtimeDirs.flatMap((dir) =>
      toLinker("-rpath", dir === "." ? origin : `${origin}/${posix.normalize(dir)}`),
    );
  if (machine.os === "windows") {
    return [
      ...(isShared ? ["-shared"] : []),
      ...(importLibrary ? toLinker("--out-implib", formatPath(importLibrary)) : []),
      ...toLinker("--no-insert-timestamp"),
    ];
  }
  if (machine.os === "macos") {
    return [
      ...(isShared ? ["-dynamiclib", "-install_name", `@rpath/${basename(final)}`] : []),
      ...searching("@loader_path"),
    ];
  }
  if (machine.os === "none") return [];
  return [
    ...(isShared ? ["-shared", ...toLinker("-soname", basename(final))] : []),
    // Unlike the newer RUNPATH, an RPATH also serves the libraries of libraries.
    ...toLinker("--disable-new-dtags"),
    ...searching("$ORIGIN"),
    // Last, so that an install uses its own copies.
    ...request.compilerDirs.flatMap((dir) => toLinker("-rpath", dir)),
    ...[...new Set(indirect.map(dirname))].flatMap((dir) =>
      toLinker("-rpath-link", formatPath(dir)),
    ),
  ];
}

function forcedFlags({ loadedDirectly, formatPath }: LinkRequest): string[] {
  if (loadedDirectly.length === 0) return [];
  const files = loadedDirectly.flatMap((file) => linkByName(file, formatPath));
  return [...toLinker("--push-state", "--no-as-needed"), ...files, ...toLinker("--pop-state")];
}

/** What follows the objects on a linker's command line. */
export function linkFlags(machine: Machine, request: LinkRequest): string[] {
  const { libraries, settings, languages } = request;
  const system = [
    ...settings.systemLibraries,
    ...libraries.flatMap((it) => it.systemLibraries),
    ...(languages.some((it) => it === "objc" || it === "objcpp") ? ["objc"] : []),
  ];
  return [
    ...placementFlags(machine, request),
    ...libraries.flatMap((library) => libraryFlags(machine, library, request)),
    ...forcedFlags(request),
    ...libraries.flatMap(({ linkArgs }) => linkArgs),
    ...[...new Set(system.toReversed())].reverse().flatMap(systemLibraryFlags),
    ...settings.linkerArgs,
  ];
}

export function linkStep(request: LinkRequest, command: readonly string[]): BuildStep {
  const { output, final, importLibrary, objects, libraries, indirect, formatPath } = request;
  return {
    description: `link ${formatPath(final)}`,
    commands: [command],
    outputs: importLibrary ? [output, importLibrary] : [output],
    inputs: [...objects, ...libraries.flatMap(({ linkFiles }) => linkFiles)],
    after: indirect,
    responseFile: "gnu",
  };
}

export function linkWithGnu(gnu: Gnu, request: LinkRequest): BuildStep {
  const { output, objects, languages, formatPath } = request;
  const driver = gnu.driver(languages.some(isCpp));
  const files = ["-o", formatPath(output), ...objects.map(formatPath)];
  return linkStep(request, [...driver, ...files, ...linkFlags(gnu.machine, request)]);
}
