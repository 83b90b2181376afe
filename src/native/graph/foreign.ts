/** Libraries that ws did not build: by `usage`, by pkg-config, or by the usual layouts. */

import { basename, dirname, join, resolve } from "node:path";
import { machineOfFile } from "../../formats/binary-machine.ts";
import { fillAxes } from "../../model/configuration-set.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import { formatMachine, type Machine, type Usage } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { expandHome } from "../../platform/fs/home.ts";
import { findProgram, runSync } from "../../platform/process/programs.ts";
import { splitWords } from "../../platform/process/quoting.ts";
import type { InstalledModule } from "../../workspace/installation.ts";
import type { GraphContext } from "./context.ts";
import type { Library } from "./library.ts";

const INCLUDE_FOLDERS = [
  "<Platform>_<Configuration>/include",
  "include",
  "inc",
  "public",
  "headers",
  "src/main/public",
  "src/main/headers",
  "src",
  ".",
];
const LIBRARY_FOLDERS = [
  "<Platform>_<Configuration>",
  "<Platform>/<Configuration>",
  "<Configuration>",
  "<Platform>",
]
  .flatMap((variant) => [`lib/<System>/${variant}`, `lib/${variant}`, `${variant}/lib`])
  .concat("lib64", "lib", ".");

const SHARED = /\.(so(\.\d+)*|dylib|dll)$/i;
const LINKABLE = /\.(a|lib|so|dylib|tbd|o|obj)$/i;

export function isSharedObject(file: string): boolean {
  return SHARED.test(file);
}

export function wrongMachine(what: string, built: readonly Machine[], wanted: Machine): WsError {
  const offered = [...new Set(built.map(formatMachine))].join(" and ");
  const message = `${what} was built for ${offered}, not for ${formatMachine(wanted)}`;
  return new WsError("native.wrongMachine", message, {
    hint: "build for that with --platform, or use a version that was published for this machine",
  });
}

function checkMachine(what: string, files: readonly string[], wanted: Machine): void {
  const usesElf = wanted.os !== "windows" && wanted.os !== "macos";
  for (const file of files) {
    const built = machineOfFile(file);
    if (!built || (built.arch === wanted.arch && built.os === (usesElf ? "linux" : wanted.os)))
      continue;
    throw wrongMachine(what, [built], wanted).with({ details: [file] });
  }
}

/** Undefined if pkg-config is missing or does not know a package. */
export function pkgConfigFlags(
  packages: readonly string[],
  { inputs, env, target }: GraphContext,
): Pick<Library, "compileArgs" | "linkArgs"> | undefined {
  const names = [
    inputs.variable("PKG_CONFIG") ?? `${target.toolchain.prefix}pkg-config`,
    "pkg-config",
  ];
  const program = names.map((name) => findProgram(expandHome(name), inputs)).find(Boolean);
  for (const name of ["PATH", "LIBDIR", "SYSROOT_DIR"]) inputs.variable(`PKG_CONFIG_${name}`);
  if (!program) return undefined;
  const [compile, link, files] = ["--cflags", "--libs", "--path"].map((it) => {
    // pkg-config puts a backslash before each byte of a letter that is not ASCII.
    const { ok, stdout } = runSync([program, it, "--", ...packages], env, undefined, "latin1");
    const bytes = stdout.replace(/\\(.)/g, (pair, byte: string) => (byte < "\x80" ? pair : byte));
    return { ok, stdout: Buffer.from(bytes, "latin1").toString() };
  });
  for (const file of files?.stdout.split("\n").filter(Boolean) ?? []) inputs.fileState(file);
  return compile?.ok && link?.ok
    ? { compileArgs: splitWords(compile.stdout), linkArgs: splitWords(link.stdout) }
    : undefined;
}

/** The first of the usual folders that holds libraries, a shared one before its static twin. */
function usualLibraries(
  dir: string,
  fill: (text: string) => string,
  { files }: GraphContext,
): string[] {
  let found: string[] = [];
  for (const folder of LIBRARY_FOLDERS) {
    found = files.matching(dir, `${fill(folder)}/*`).filter((it) => LINKABLE.test(it));
    if (found.length > 0) break;
  }
  const stem = (file: string): string => file.replace(/(\.dll)?\.\w+$/, "");
  const shared = found.filter((file) => isSharedObject(file) || file.endsWith(".dll.a"));
  return found.filter((file) => shared.includes(file) || !shared.map(stem).includes(stem(file)));
}

/** A library of Gradle's plugins has a folder for each variant. Its headers may serve alone. */
export function warnIfNoVariantFits(
  { id, variants }: InstalledModule,
  { target, warn }: GraphContext,
): void {
  if (variants.length === 0) return;
  warn({
    message: `${formatCoordinate(id)} has no library to link for ${formatMachine(target.machine)} ${target.configuration}`,
    details: [`it was published for ${variants.join(", ")}`],
    hint: "build for one of those with --platform and --configuration, and map its import configuration",
  });
}

/** A shared library is looked for under its other names too, such as libz.so.1; a DLL in bin/. */
export function runtimeFilesOf(
  linkFiles: readonly string[],
  { files, target }: GraphContext,
): string[] {
  const beside = linkFiles.flatMap((file) => {
    const folder = dirname(file);
    if (target.machine.os !== "windows") {
      const stem = basename(file).replace(/(\.\d+)*\.(so(\.\d+)*|dylib)$/, "");
      return isSharedObject(file) ? files.matching(folder, `${stem}.*`) : [];
    }
    const bin = folder.replace(/^(.*[/\\])lib(64)?(?=[/\\]|$)/, "$1bin");
    return [folder, bin].flatMap((dir) => files.matching(dir, "*.dll"));
  });
  return [...new Set(beside.filter(isSharedObject))];
}

/** What `usage` leaves unsaid is looked for in the usual places, if `guess` allows. */
export function foreignLibrary(
  base: Library,
  dir: string,
  usage: Usage,
  guess: boolean,
  context: GraphContext,
): Library {
  const { files, target } = context;
  const fill = (text: string): string =>
    fillAxes(text.replaceAll("\\", "/").replaceAll("<System>", target.machine.os), {
      ...target,
      flavor: base.flavor,
    });
  const missing = (what: string, hint: string): WsError =>
    new WsError("native.missing", `${base.name}: ${what}`, { hint });
  const hasHeaders = (folder: string): boolean =>
    (basename(folder) === "include" && files.isFolder(folder)) ||
    files
      .matching(folder, folder === dir ? "*" : "**")
      .some((file) => /\.(h|hh|hpp|hxx)$/.test(file));
  const includeDirs =
    usage.includeDirs?.map((it) => resolve(dir, fill(it))) ??
    (guess ? [INCLUDE_FOLDERS.map((it) => join(dir, fill(it))).find(hasHeaders) ?? dir] : []);
  const absent = includeDirs.find((folder) => !files.isFolder(folder));
  if (absent)
    throw missing(
      `the include folder ${absent} does not exist`,
      "correct includeDirs, or map the configuration that holds it",
    );
  const linkFiles =
    usage.libraries?.flatMap((pattern) => {
      const found = files.matching(dir, fill(pattern));
      if (found.length > 0) return found;
      throw missing(
        `no library matches "${fill(pattern)}" in ${dir}`,
        "correct libraries, or map the configuration that holds it",
      );
    }) ?? (guess ? usualLibraries(dir, fill, context) : []);
  checkMachine(base.name, linkFiles, target.machine);
  const flags = usage.pkgConfig ? pkgConfigFlags(usage.pkgConfig, context) : {};
  if (!flags)
    throw missing(
      `pkg-config does not know ${usage.pkgConfig?.join(", ")}`,
      "install pkg-config and the library's development package, or set PKG_CONFIG_PATH",
    );
  return {
    ...base,
    linkage:
      linkFiles.length === 0 ? "headers" : linkFiles.every(isSharedObject) ? "shared" : "static",
    includeDirs,
    defines: usage.defines ?? [],
    linkFiles,
    runtimeFiles: runtimeFilesOf(linkFiles, context),
    systemLibraries: usage.systemLibraries ?? [],
    // Nothing tells what an archive was written in.
    languages: linkFiles.length > 0 && target.toolchain.languages.includes("cpp") ? ["cpp"] : [],
    ...flags,
  };
}
