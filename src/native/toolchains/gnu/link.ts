/** Linking with GCC and Clang: ELF, Mach-O, and PE through MinGW. */
import { basename, dirname, posix } from "node:path";
import type { Machine } from "../../../model/native.ts";
import type { Library } from "../../graph/library.ts";
import { isSharedObject } from "../../usage/library-files.ts";
import { sonameOf, soversionOf } from "../file-names.ts";
import { recordedVersion } from "../recorded-version.ts";
import type { BuildStep, FormatPath, LinkRequest } from "../toolchain.ts";
import { gnuBuildTypeFlags, isCpp } from "./compile.ts";
import { gnuInstrumentationFlags } from "./instrumentation.ts";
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

function fileFlags(
  { os }: Machine,
  file: string,
  isWhole: boolean,
  formatPath: FormatPath,
): string[] {
  const path = formatPath(file);
  if (os === "macos") return isWhole ? toLinker("-force_load", path) : [path];
  if (isWhole) return [...toLinker("--whole-archive"), path, ...toLinker("--no-whole-archive")];
  return isSharedObject(file) ? linkByName(file, formatPath) : [path];
}

/** `whole` loses the archives that are named, since a second copy would define all twice. */
function libraryFlags(
  machine: Machine,
  library: Library,
  whole: Set<string>,
  formatPath: FormatPath,
): string[] {
  const files = library.linkFiles.flatMap((file) =>
    fileFlags(machine, file, whole.delete(file), formatPath),
  );
  // The order among a foreign module's archives is not known.
  const grouped = library.linkFiles.length > 1 && machine.os !== "macos";
  return grouped ? [...toLinker("--start-group"), ...files, ...toLinker("--end-group")] : files;
}

function dllFlags({ final, library: { version, exportAll } = {} }: LinkRequest): string[] {
  const [major, minor = "0"] = version
    ? recordedVersion("Windows", final, version).map(String)
    : [];
  return [
    "-shared",
    ...(exportAll ? toLinker("--export-all-symbols") : []),
    ...(major ? toLinker("--major-image-version", major, "--minor-image-version", minor) : []),
  ];
}

function dylibFlags({ final, library }: LinkRequest): string[] {
  const soversion = soversionOf(library);
  const versions = { compatibility: soversion, current: library?.version ?? soversion };
  return [
    ...["-dynamiclib", "-install_name", `@rpath/${sonameOf(final, library)}`],
    ...Object.entries(versions).flatMap(([kind, version]) =>
      version ? [`-${kind}_version`, recordedVersion("macOS", final, version).join(".")] : [],
    ),
  ];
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
      ...(isShared ? dllFlags(request) : []),
      ...(importLibrary ? toLinker("--out-implib", formatPath(importLibrary)) : []),
      ...toLinker("--no-insert-timestamp"),
    ];
  }
  if (machine.os === "macos") {
    // Leaves room for install_name_tool, which those who bundle a binary run on it.
    const padding = toLinker("-headerpad_max_install_names");
    return [...(isShared ? dylibFlags(request) : []), ...padding, ...searching("@loader_path")];
  }
  if (machine.os === "none") return [];
  return [
    ...(isShared ? ["-shared", ...toLinker("-soname", sonameOf(final, request.library))] : []),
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
  const whole = new Set(request.whole);
  const system = [
    ...settings.systemLibraries,
    ...libraries.flatMap((it) => it.systemLibraries),
    ...(languages.some((it) => it === "objc" || it === "objcpp") ? ["objc"] : []),
  ];
  return [
    ...placementFlags(machine, request),
    ...libraries.flatMap((library) => libraryFlags(machine, library, whole, request.formatPath)),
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

/** Under LTO, it is the link that generates the code. */
function instrumentationFlags(gnu: Gnu, request: LinkRequest): string[] {
  const { instrumentation, optimized, output, formatPath } = request;
  const { link } = gnuInstrumentationFlags(gnu, instrumentation);
  if (!instrumentation?.lto) return link;
  // dsymutil reads the debug information from that code, which the linker would delete.
  const keepsCode = gnu.machine.os === "macos" && gnu.kind === "clang";
  const kept = keepsCode ? toLinker("-object_path_lto", `${formatPath(output)}.lto.o`) : [];
  return [...link, ...gnuBuildTypeFlags(optimized).filter((it) => !it.startsWith("-D")), ...kept];
}

export function linkWithGnu(gnu: Gnu, request: LinkRequest): BuildStep {
  const { output, objects, languages, formatPath } = request;
  const driver = [...gnu.driver(languages.some(isCpp)), ...instrumentationFlags(gnu, request)];
  const files = ["-o", formatPath(output), ...objects.map(formatPath)];
  return linkStep(request, [...driver, ...files, ...linkFlags(gnu.machine, request)]);
}
