/**
 * What ws writes into a project, besides its dependencies. Whoever makes an output claims its path
 * first, in the project's `.ws/outputs.json`. Only claimed paths are hidden from git, cleaned, and
 * left out of sources and packages: the rest of `build/` and `packages/` is the user's.
 */
import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { BUNDLE_FOLDER } from "../manifest/file-names.ts";
import type { Project } from "../model/project.ts";
import { groupBy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import { listFolder, lstatIfExists, readVersioned, writeIfChanged } from "../platform/fs/files.ts";
import { Inputs } from "../platform/fs/inputs.ts";
import { portableRelative, upwardsFrom } from "../platform/fs/paths.ts";
import { excludeFromGit } from "./placement/git-exclude.ts";
import {
  holds,
  isBundle,
  isOwnCompileCommands,
  mayReplace,
  pathsIn,
  recogniseOutputs,
} from "./recognise-outputs.ts";
import { stateDir } from "./state.ts";

export const COMPILE_COMMANDS = "compile_commands.json";

export const IVY_FILE = "build/publications/ivy/ivy.xml";

export function packagesDir(project: Pick<Project, "dir">): string {
  return join(project.dir, "packages");
}

/** Ninja's files and logs. */
export function buildStateDir(root: string): string {
  return join(stateDir(root), "build");
}

/** The list is the project's own, since several workspaces may build one project. */
function listFile(dir: string): string {
  return join(stateDir(dir), "outputs.json");
}

function isClaimable(path: unknown): path is string {
  const place =
    /^((build|packages|local_artifacts)\/.+|local_artifacts\.zip|compile_commands\.json)$/;
  return typeof path === "string" && place.test(path) && !/[/\\]\.*([/\\]|$)/.test(path);
}

/**
 * Claims in a folder of `build/` are listed there once more, and count only while that copy exists.
 * So they end when the user deletes the folder, and outlast `.ws/`.
 */
const FOLDER_LIST = ".ws-outputs";

function folderListOf(dir: string, path: string): string | undefined {
  const [, name] =
    /^build\/(?!reports\/|publications\/)(.+?)\//.exec(portableRelative(dir, path)) ?? [];
  return name && join(dir, "build", name, FOLDER_LIST);
}

function readList(dir: string, file: string): string[] | undefined {
  const paths = readVersioned<{ version: 1; paths: unknown }>(file, 1)?.paths;
  return Array.isArray(paths) ? paths.filter(isClaimable).map((it) => join(dir, it)) : undefined;
}

function writeList(dir: string, file: string, paths: readonly string[]): void {
  const list = { version: 1, paths: paths.map((path) => portableRelative(dir, path)).sort() };
  writeIfChanged(file, `${JSON.stringify(list, undefined, 1)}\n`);
}

function findOutputs(root: string, dir: string): string[] {
  const lists = pathsIn(dir, "build").map((it) => join(it, FOLDER_LIST));
  return [
    ...lists.flatMap((file) => readList(dir, file) ?? []),
    ...recogniseOutputs(root, dir).filter((it) => !existsSync(folderListOf(dir, it) ?? "")),
    ...[join(dir, COMPILE_COMMANDS)].filter(isOwnCompileCommands),
  ];
}

/** The claimed paths of the project in `dir`. Some may not exist. */
export function outputsOf(root: string, dir: string): string[] {
  const listed = readList(dir, listFile(dir))?.filter((it) =>
    existsSync(folderListOf(dir, it) ?? dir),
  );
  const paths = listed ?? findOutputs(root, dir);
  // The user may have put their own file or folder in the place of these.
  const [commands, bundle] = [join(dir, COMPILE_COMMANDS), join(dir, BUNDLE_FOLDER)];
  return paths.filter((path) => {
    if (path === commands) return !lstatIfExists(path) || isOwnCompileCommands(path);
    if (dirname(path) === packagesDir({ dir })) return isVacant(path) || holds(path, /^PK/);
    return dirname(path) !== bundle || isBundle(bundle);
  });
}

/** Adds the folders, between `dir` and the outputs, that hold nothing but outputs. */
export function withTheirFolders(dir: string, outputs: readonly string[]): string[] {
  const all = new Set(outputs);
  for (const path of all) {
    const folder = dirname(path);
    if (folder === dir || lstatIfExists(folder)?.isSymbolicLink()) continue;
    if (listFolder(folder).every(({ name }) => all.has(join(folder, name)))) all.add(folder);
  }
  return [...all];
}

/** What no package takes unless it spells the path out. */
export function releaseOutputsOf(root: string, dir: string): string[] {
  return withTheirFolders(dir, outputsOf(root, dir)).filter((path) =>
    /^(packages|local_artifacts|build\/publications|.*\/\.ws-outputs$)/.test(
      portableRelative(dir, path),
    ),
  );
}

/** Makes these the project's outputs, and keeps exactly them out of `git status`. */
export function recordOutputs(dir: string, outputs: readonly string[], emit: Emit): void {
  const paths = [...new Set(outputs.flatMap((it) => [it, folderListOf(dir, it) ?? it]))];
  for (const [file, group] of groupBy(paths, (it) => folderListOf(dir, it)))
    if (file) writeList(dir, file, group);
  if (paths.length > 0 || lstatIfExists(listFile(dir))) {
    writeIfChanged(join(stateDir(dir), ".gitignore"), "*\n");
    writeList(dir, listFile(dir), paths);
  }
  const owner = packagesDir({ dir });
  excludeFromGit({ owner, paths, former: [owner] }, new Inputs({}), emit);
}

function isVacant(path: string): boolean {
  const stats = lstatIfExists(path);
  return !stats || (stats.isDirectory() && listFolder(path).length === 0);
}

/** Writes the list where there is none. Earlier releases hid all of build/ and packages/. */
export function migrateOutputs(root: string, dir: string, emit: Emit): void {
  if (!lstatIfExists(listFile(dir))) recordOutputs(dir, findOutputs(root, dir), emit);
}

/** To be called before `paths` are written. Throws if something of the user's is in the way. */
export function claimOutputs(
  root: string,
  dir: string,
  paths: readonly string[],
  emit: Emit,
  claimed: ReadonlySet<string> = new Set(outputsOf(root, dir)),
): void {
  const taken = paths.filter((it) => !claimed.has(it) && !isVacant(it) && !mayReplace(it));
  const own = new Set(taken.length > 0 ? recogniseOutputs(root, dir) : []);
  const path = taken.find((each) => !upwardsFrom(each).some((it) => own.has(it)));
  if (path) {
    throw new WsError("workspace.occupied", `${path} is in the way, and ws did not make it`, {
      hint: "move it away",
    });
  }
  recordOutputs(dir, [...claimed, ...paths], emit);
}

/**
 * Claims for those of `paths` that lie in the project's `build/<variant>/`. Tools leave further
 * files beside their results, so it takes the outermost folder there that is not the user's.
 */
export function claimBuildOutputs(
  root: string,
  dir: string,
  paths: readonly string[],
  emit: Emit,
): void {
  const build = join(dir, "build") + sep;
  const claimed = new Set(outputsOf(root, dir));
  const claims = new Set(claimed);
  for (const path of paths.filter((it) => it.startsWith(build))) {
    const names = path.slice(build.length).split(sep);
    const places = names.map((_, depth) => build + names.slice(0, depth + 1).join(sep)).slice(1);
    const free = places.find((it) => claims.has(it) || isVacant(it));
    if (free || !lstatIfExists(path)?.isDirectory()) claims.add(free ?? path);
  }
  claimOutputs(root, dir, [...claims], emit, claimed);
}
