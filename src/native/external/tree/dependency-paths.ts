/** Rewrites the paths at which the builder had its dependencies, so that users find their own. */
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { cmakeName, cmakePath, quoted } from "../../../exports/cmake-syntax.ts";
import type { Variant } from "../../../model/configuration-set.ts";
import type { Project } from "../../../model/project.ts";
import { keyOf } from "../../../platform/digest.ts";
import { isFolder } from "../../../platform/fs/files.ts";
import { filesBelow } from "../../../platform/fs/mirror.ts";
import { realPath } from "../../../platform/fs/paths.ts";
import type { DependencyLocator } from "../../graph/dependency-locator.ts";
import { linkedTree } from "../../third-party/results.ts";
import { cmakeContextAt } from "./cmake-text.ts";
import type { PathPattern } from "./path-pattern.ts";
import type { LocalFolder } from "./relocate-elf.ts";
import type { TextFile } from "./text-file.ts";

export interface BuilderFolder extends LocalFolder {
  /** What it is, for a message. */
  readonly role: string;
  /** The name of the module whose files it holds, if that is a dependency. */
  readonly dependency?: string;
}

/** Of all that the project depends on, directly or not. Users get those, and no others. */
export function dependencyFolders(
  locator: DependencyLocator,
  user: Project,
  variant: Variant,
): BuilderFolder[] {
  return locator.allBehind(user).flatMap(({ module, project, dir }) => {
    const dependency = (module ?? project)?.id.name;
    if (!dir || !dependency) return [];
    const dirs = project?.thirdParty
      ? [linkedTree(project, variant) ?? dir, locator.sourceOf(project)?.tree ?? dir]
      : [dir];
    return dirs.map((it) => ({ dir: it, role: `the builder's copy of ${dependency}`, dependency }));
  });
}

type Folders = PathPattern<BuilderFolder>;

const FLAGS_FIELD = /^([ \t]*(?:Libs|Cflags)(\.private)?[ \t]*:)((?:\\\r?\n|.)*)/gim;
const WORD = String.raw`(?:\\.|"[^"]*"|[^\s\\"])+`;
/** With an option whose value is the next word. */
const FLAG = new RegExp(
  String.raw`[ \t]*(?:(?:-[IL]|-isystem|-Wl,-rpath(?:-link)?)[ \t]+)?${WORD}`,
  "g",
);
/** What may stand before a path in a flag that only says where files are. */
const SEARCH_OPTION = /^\s*"?(-[ILR]|-isystem|-Wl,-(rpath|rpath-link|R)[,=\s]+(-Wl,)?)?\s*"?$/;

/** A path in the workspace may lead to a dependency through a link. */
function dependencyAt(folder: BuilderFolder, rest: string, folders: Folders): string | undefined {
  return folder.dependency ?? folders.split(realPath(join(folder.dir, rest)))?.folder.dependency;
}

function withRequired(text: string, field: string, names: ReadonlySet<string>): string {
  if (names.size === 0) return text;
  const line = new RegExp(`^[ \\t]*${field.replace(".", "\\.")}[ \\t]*:(.*)`, "im");
  const [present, value = ""] = line.exec(text) ?? [];
  const added = [...names].filter((name) => !value.split(/[\s,]+/).includes(name));
  const whole = `${field}: ${[...added, value.trim()].filter(Boolean).join(", ")}`;
  return present ? text.replace(line, () => whole) : `${text.trimEnd()}\n${whole}\n`;
}

/** ws gives each module a .pc file of its name, so a `Requires` can stand for its flags. */
function rewritePkgConfig(text: string, folders: Folders): string {
  const [required, requiredPrivately] = [new Set<string>(), new Set<string>()];
  const rewritten = text.replace(FLAGS_FIELD, (_, field: string, isPrivate, flags: string) => {
    // A space in the builder's path, which few builds protect, must not end a flag.
    const matches = folders.matches(flags);
    const masked = matches.reduce(
      (all, { start, end }) => all.slice(0, start) + "/".repeat(end - start) + all.slice(end),
      flags,
    );
    const kept = masked.replace(FLAG, (flag, at: number) => {
      const match = matches.find(({ start }) => at <= start && start < at + flag.length);
      const whole = flags.slice(at, at + flag.length);
      if (!match || !SEARCH_OPTION.test(flags.slice(at, match.start))) return whole;
      const rest = whole.slice(match.end - at).replace(/"$/, "");
      const name = /[,:]/.test(rest) ? undefined : dependencyAt(match.folder, rest, folders);
      if (!name) return whole;
      (isPrivate ? requiredPrivately : required).add(name);
      return "";
    });
    return field + kept;
  });
  const withPublic = withRequired(rewritten, "Requires", required);
  return withRequired(withPublic, "Requires.private", requiredPrivately);
}

const PREFIX_PATH = "${CMAKE_PREFIX_PATH} ENV CMAKE_PREFIX_PATH";
const NOWHERE_ELSE = "NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH";

/** Where the prefix path does not lead to a file, ws's target for the whole module stands in. */
function orElse(variable: string, dependency: string, value: (target: string) => string): string[] {
  const name = cmakeName(dependency);
  return [
    `if(NOT ${variable})`,
    `  find_package(${quoted(dependency)} CONFIG REQUIRED)`,
    `  set(${variable} ${quoted(value(`${name}::${name}`))})`,
    "endif()",
  ];
}

function librarySearch(file: string, variable: string, dependency: string): string[] | undefined {
  if (!existsSync(file) || !/\.(a|lib|dylib|so[.\d]*)$/.test(file)) return undefined;
  return [
    `find_file(${variable} ${quoted(basename(file))} PATH_SUFFIXES lib lib64`,
    `  PATHS \${CMAKE_LIBRARY_PATH} ${PREFIX_PATH} ${NOWHERE_ELSE})`,
    ...orElse(variable, dependency, (target) => target),
  ];
}

/** The folder is known by the first header in it. */
function headerSearch(dir: string, variable: string, dependency: string): string[] | undefined {
  const headers = filesBelow(dir).filter((it) => /\.(h|hh|hpp|hxx)$/.test(it));
  const [header] = headers.sort();
  if (!header || isFolder(join(dir, "include"))) return undefined;
  const suffix = /^.*\/(include(\/.*)?)$/.exec(cmakePath(dir))?.[1] ?? "include";
  return [
    `find_path(${variable} ${quoted(header)} PATH_SUFFIXES ${quoted(suffix)}`,
    `  PATHS \${CMAKE_INCLUDE_PATH} ${PREFIX_PATH} ${NOWHERE_ELSE})`,
    ...orElse(
      variable,
      dependency,
      (it) => `$<TARGET_PROPERTY:${it},INTERFACE_INCLUDE_DIRECTORIES>`,
    ),
  ];
}

/** The searches come first in the file. They leave out the system's folders, and so its copy. */
function rewriteCmake(text: string, folders: Folders): string {
  const variables = new Map<string, string>();
  const lines: string[] = [];
  let [result, done] = ["", 0];
  for (const { folder, start, end } of folders.matches(text)) {
    if (start < done || cmakeContextAt(text, start) !== "file") continue;
    const rest = /^[^\s";>)]*/.exec(text.slice(end))?.[0] ?? "";
    const path = join(folder.dir, rest);
    const dependency = dependencyAt(folder, rest, folders);
    if (!dependency) continue;
    if (!variables.has(path)) {
      const variable = cmakeName(`_ws_${dependency}_${keyOf(rest, 8)}`);
      const search = (isFolder(path) ? headerSearch : librarySearch)(path, variable, dependency);
      if (!search) continue;
      variables.set(path, variable);
      // A result in the cache would outlive the version of the dependency.
      lines.push(`unset(${variable})`, `unset(${variable} CACHE)`, ...search);
    }
    result += `${text.slice(done, start)}\${${variables.get(path)}}`;
    done = end + rest.length;
  }
  return [...lines, result + text.slice(done)].join("\n");
}

/** What cannot be rewritten is left as it is. */
export function withoutDependencyPaths({ kind, text }: TextFile, folders: Folders): string {
  if (kind === "pkg-config") return rewritePkgConfig(text, folders);
  return kind === "cmake" ? rewriteCmake(text, folders) : text;
}
