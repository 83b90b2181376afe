/**
 * Tells ws's outputs by their content, where no claim does: earlier releases kept no list, and
 * users delete `.ws/`.
 */
import { basename, join, relative, resolve } from "node:path";
import { BUNDLE_FOLDER, BUNDLE_INDEX } from "../manifest/file-names.ts";
import { chunksOf, listFolder, lstatIfExists, readIfPresent } from "../platform/fs/files.ts";
import { readState, stateDir } from "./state.ts";

/** All that a bundle has at its top. */
export const BUNDLE_ENTRIES = [
  BUNDLE_INDEX,
  "ivy",
  "maven",
  "sources",
  "third-party",
  "build_info",
  "wsw",
  "wsw.cmd",
  ".wsw",
  ".gitattributes",
];

export function holds(file: string, pattern: RegExp): boolean {
  if (!lstatIfExists(file)?.isFile()) return false;
  for (const chunk of chunksOf(file)) if (pattern.test(chunk.toString("latin1"))) return true;
  return false;
}

function namesIn(...parts: readonly string[]): string[] {
  return listFolder(join(...parts)).map(({ name }) => name);
}

export function isOwnCompileCommands(file: string): boolean {
  return holds(file, /^\[\n(\n\]\n$|\{"directory":".*?","file":".*?","output":".*?","arguments":)/);
}

export function isBundle(folder: string): boolean {
  return Boolean(lstatIfExists(join(folder, BUNDLE_INDEX)));
}

export function pathsIn(...parts: readonly string[]): string[] {
  return namesIn(...parts).map((name) => join(...parts, name));
}

/** What was compiled in a variant's folder: named after a component, or in one of Ninja's logs. */
function compiledOutputs(root: string, folder: string): string[] {
  const components = namesIn(folder, "obj")
    .filter((it) => lstatIfExists(join(folder, "obj", it, "headers.txt")))
    .map((it) => it.replace(/\.(static|shared)$/, ""));
  if (components.length === 0) return [];
  const named = components.flatMap((it) => [
    ...["", ".exe", ".dll", ".pdb", ".debug"].map((ending) => `bin/${it}${ending}`),
    ...["a", "so", "so.debug", "dylib", "lib", "dll.a"].map((ending) => `lib/lib${it}.${ending}`),
    ...[`lib/${it}.lib`, `generated/${it}`],
  ]);
  const logged = pathsIn(stateDir(root), "build")
    .flatMap((it) => String(readIfPresent(join(it, ".ninja_log")) ?? "").split("\n"))
    .map((line) => relative(folder, resolve(root, line.split("\t")[3] ?? "")))
    .filter((it) => /^(bin|lib|generated)[/\\]/.test(it));
  return ["obj", ...named, ...logged].map((it) => join(folder, it));
}

function externalOutputs(root: string, dir: string, folder: string): string[] {
  if (holds(join(folder, "cmake", "CMakeCache.txt"), /^WS_PLATFORM:/m))
    return ["cmake", "install", "stripped"].map((it) => join(folder, it));
  // Other tools leave no mark. Only releases without a list built without writing installed.json.
  const state = namesIn(stateDir(root));
  const wasBuilt = state.includes("build") && !state.includes("installed.json");
  return wasBuilt && holds(join(dir, "ws.yaml"), /buildWith/) ? [join(folder, "install")] : [];
}

/** A project may install the programs of other projects. */
function isInstall(root: string, folder: string): boolean {
  const bins = [".", ...readState(root).projects].map((it) =>
    resolve(root, it, "build", basename(folder), "bin"),
  );
  const [built, programs] = [bins.flatMap((it) => namesIn(it)), namesIn(folder, "bin")];
  return programs.length > 0 && programs.every((it) => built.includes(it));
}

function isTestResults(folder: string): boolean {
  const wasBuilt = lstatIfExists(join(folder, "..", "..", basename(folder), "obj"));
  return Boolean(wasBuilt) && pathsIn(folder).every((it) => holds(it, /<testsuites /));
}

/** The outputs that lie in the project in `dir`, of the workspace at `root`. */
export function recogniseOutputs(root: string, dir: string): string[] {
  const [build, bundle] = [join(dir, "build"), join(dir, BUNDLE_FOLDER)];
  const marked: [string, RegExp][] = [
    [join(build, "reports", "graph.html"), /<title>Dependencies of /],
    [join(build, "reports", "tests", "index.html"), /<title>Tests of /],
    [
      join(build, "publications", "ivy", "ivy.xml"),
      /<ivy-module version="2.0" xmlns:m="[^"]+" xmlns:e=/,
    ],
    [`${bundle}.zip`, /local_artifacts\/bundle\.json/],
  ];
  return [
    ...pathsIn(build).flatMap((it) => compiledOutputs(root, it)),
    ...pathsIn(build).flatMap((it) => externalOutputs(root, dir, it)),
    ...pathsIn(build, "install").filter((it) => isInstall(root, it)),
    ...pathsIn(build, "test-results").filter(isTestResults),
    ...marked.filter(([file, mark]) => holds(file, mark)).map(([file]) => file),
    ...pathsIn(dir, "packages").filter((it) => it.endsWith(".zip") && mayReplace(it)),
    ...(isBundle(bundle) ? BUNDLE_ENTRIES.map((it) => join(bundle, it)) : []),
  ].filter((path) => lstatIfExists(path));
}

/** Whether an unclaimed file in an output's very place is a product too, ours or Holy Gradle's. */
export function mayReplace(path: string): boolean {
  if (path.endsWith(".zip")) return holds(path, /build_info\//);
  const [, place] = /.*[/\\]build[/\\][^/\\]+[/\\](bin|lib|generated)[/\\]/.exec(path) ?? [];
  if (place) return holds(path, place === "generated" ? /^/ : /\0|^!<arch>/);
  return isOwnCompileCommands(path) || holds(path, /<ivy-module\b/);
}
