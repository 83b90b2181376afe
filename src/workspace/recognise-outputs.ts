/**
 * Tells ws's outputs by their content, where no claim does: earlier releases kept no list, and
 * users delete `.ws/`.
 */
import { join, sep } from "node:path";
import { BUNDLE_FOLDER, BUNDLE_INDEX } from "../manifest/file-names.ts";
import { keyOf } from "../platform/digest.ts";
import { chunksOf, listFolder, lstatIfExists } from "../platform/fs/files.ts";
import { stateDir } from "./state.ts";

export const COMPILE_COMMANDS = "compile_commands.json";

/** All that a bundle has at its top. */
export const BUNDLE_ENTRIES = [
  BUNDLE_INDEX,
  "ivy",
  "maven",
  "sources",
  "build_info",
  "wsw",
  "wsw.cmd",
  ".wsw",
];

const VARIANT_FOLDERS = ["bin", "lib", "obj", "generated", "cmake", "install", "stripped"];

function holds(file: string, pattern: RegExp): boolean {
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

function outputsOfVariant(build: string, variant: string): string[] {
  const has = (...parts: string[]): boolean =>
    Boolean(lstatIfExists(join(build, variant, ...parts)));
  const isBuilt =
    has("cmake", "ws-configured.json") ||
    namesIn(build, variant, "obj").some((it) => has("obj", it, "headers.txt"));
  if (!isBuilt) return [];
  const installed = join(build, "install", variant);
  const results = join(build, "test-results", variant);
  const programs = namesIn(installed, "bin");
  const reports = namesIn(results);
  return [
    ...VARIANT_FOLDERS.map((it) => join(build, variant, it)),
    ...(programs.length > 0 && programs.every((it) => has("bin", it)) ? [installed] : []),
    ...(reports.every((it) => holds(join(results, it), /<testsuites /)) ? [results] : []),
  ];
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
  const hasReceipt = (zip: string): boolean =>
    Boolean(lstatIfExists(join(stateDir(root), "packages", `${keyOf(zip)}.json`)));
  return [
    ...namesIn(build).flatMap((variant) => outputsOfVariant(build, variant)),
    ...marked.filter(([file, mark]) => holds(file, mark)).map(([file]) => file),
    ...namesIn(dir, "packages")
      .map((it) => join(dir, "packages", it))
      .filter(hasReceipt),
    ...(isBundle(bundle) ? BUNDLE_ENTRIES.map((it) => join(bundle, it)) : []),
    ...[join(dir, COMPILE_COMMANDS)].filter(isOwnCompileCommands),
  ].filter((path) => lstatIfExists(path));
}

/** Whether an unclaimed path holds an output of ws, or a package or descriptor of Holy Gradle. */
export function mayReplace(root: string, dir: string, path: string): boolean {
  if (holds(path, path.endsWith(".zip") ? /build_info\// : /<ivy-module\b/)) return true;
  return recogniseOutputs(root, dir).some((it) => (path + sep).startsWith(it + sep));
}
